name: bike_hire
version: 1.0.0
profile: bike_hire

models:
  bike_hire:
    +materialized: table
    staging:
      +materialized: view
      +schema: staging

seeds:
  bike_hire:
    raw_rides:
      +column_types: { started_at: timestamptz, ended_at: timestamptz }
