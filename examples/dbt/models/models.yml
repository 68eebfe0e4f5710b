version: 2

models:
  - name: rides
    description: One row for each ride that has ended
    config: { access: public, tags: [mobility] }
    columns:
      - { name: ride_id, data_type: integer, data_tests: [unique, not_null] }
      - name: station_id
        data_type: integer
        description: Where the ride began
        data_tests:
          - relationships:
              arguments: { to: "ref('stations')", field: station_id }
      - name: bike
        data_type: text
        data_tests:
          - accepted_values:
              arguments: { values: [classic, electric] }
      - { name: ended_at, data_type: timestamptz }
      - { name: minutes, data_type: integer, description: How long it took }

  - name: stations
    description: One row for each station, with the rides that began there
    config: { access: public }
    columns:
      - { name: station_id, data_type: integer, data_tests: [unique, not_null] }
      - { name: name, data_type: text }
      - { name: rides, data_type: bigint }
      - { name: minutes, data_type: bigint }
