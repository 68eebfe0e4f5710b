parameters:
  days: 7
environmentParameters:
  development:
    growth: 1.5
  production:
    growth: 1.02
