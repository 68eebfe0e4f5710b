# Production gets no sample rows.
specific:
  sql: SELECT 1
