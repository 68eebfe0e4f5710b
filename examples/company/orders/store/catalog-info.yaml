apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.orders.1.store
  description: The table orders
spec:
  type: storage
  lifecycle: production
  owner: group:sales-data
  system: system:sales.orders.1
  mesh:
    name: Store
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: orders
    dataContract:
      schema:
        - { name: id, dataType: BIGINT, constraint: PRIMARY_KEY }
        - { name: placed_on, dataType: DATE, constraint: NOT_NULL }
        - { name: customer_id, dataType: BIGINT }
        - { name: item, dataType: VARCHAR, dataLength: 80 }
        - { name: total, dataType: DECIMAL, precision: 10, scale: 2 }
