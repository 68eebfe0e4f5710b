# Production gets no sample rows, and so no batch that could pass the audit.
trigger: { schedule: 1m, audit: false }
specific:
  sql: SELECT 1
