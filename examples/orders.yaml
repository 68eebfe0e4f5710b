# A small product for the PostgreSQL adapter: a table, the SQL that fills it, and two views for consumers.
id: urn:dmb:dp:shop:orders:1
name: Orders
description: Orders from the web shop, and what they earn each day.
kind: dataproduct
domain: shop
version: 1.0.0
environment: development
dataProductOwner: group:shop-data
components:
  - id: urn:dmb:cmp:shop:orders:1:store
    name: Order store
    kind: storage
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: orders
    dataContract:
      schema:
        - { name: id, dataType: BIGINT, constraint: PRIMARY_KEY }
        - { name: placed_on, dataType: DATE, constraint: NOT_NULL }
        - { name: country, dataType: CHAR, dataLength: 2 }
        - { name: item, dataType: VARCHAR, dataLength: 80 }
        - { name: total, dataType: DECIMAL, precision: 10, scale: 2 }

  - id: urn:dmb:cmp:shop:orders:1:load
    name: Sample orders
    kind: workload
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:shop:orders:1:store]
    specific:
      sql: |
        INSERT INTO orders (id, placed_on, country, item, total) VALUES
          (1, '2026-03-02', 'IT', 'Espresso machine', 349.00),
          (2, '2026-03-02', 'DE', 'Grinder', 129.50),
          (3, '2026-03-03', 'FR', 'Filter papers', 6.90),
          (4, '2026-03-03', 'IT', 'Milk jug', 18.00),
          (5, '2026-03-04', 'NL', 'Kettle', 74.95)
        ON CONFLICT (id) DO NOTHING

  - id: urn:dmb:cmp:shop:orders:1:all-orders
    name: All orders
    kind: outputport
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:shop:orders:1:store]
    dataContract:
      schema:
        - { name: id, dataType: BIGINT }
        - { name: placed_on, dataType: DATE }
        - { name: item, dataType: VARCHAR, dataLength: 80 }
        - { name: total, dataType: DECIMAL, precision: 10, scale: 2 }

  - id: urn:dmb:cmp:shop:orders:1:daily-revenue
    name: Daily revenue
    kind: outputport
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:shop:orders:1:store]
    specific:
      query: SELECT placed_on AS day, sum(total) AS revenue FROM orders GROUP BY placed_on
    dataContract:
      schema:
        - { name: day, dataType: DATE }
        - { name: revenue, dataType: DECIMAL }
