apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.orders.1.load
  description: Fills the table with sample orders
spec:
  type: workload
  lifecycle: production
  owner: group:sales-data
  system: system:sales.orders.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:sales:orders:1:store]
    readsFrom:
      - urn:dmb:rsr:web-shop
    specific:
      sql: |
        INSERT INTO orders (id, placed_on, customer_id, item, total) VALUES
          (1, '2026-03-02', 1, 'Espresso machine', 349.00),
          (2, '2026-03-02', 2, 'Grinder', 129.50),
          (3, '2026-03-03', 3, 'Filter papers', 6.90),
          (4, '2026-03-03', 1, 'Milk jug', 18.00),
          (5, '2026-03-04', 2, 'Kettle', 74.95)
        ON CONFLICT (id) DO NOTHING
