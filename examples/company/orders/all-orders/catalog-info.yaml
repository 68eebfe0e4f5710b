apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.orders.1.all-orders
  description: One row for each order
spec:
  type: outputport
  lifecycle: production
  owner: group:sales-data
  system: system:sales.orders.1
  mesh:
    name: All orders
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:sales:orders:1:store]
    specific:
      readers: [urn:dmb:dp:finance:revenue:1, urn:dmb:dp:marketing:segments:1]
    dataContract:
      schema:
        - { name: id, dataType: BIGINT }
        - { name: placed_on, dataType: DATE }
        - { name: customer_id, dataType: BIGINT }
        - { name: item, dataType: VARCHAR, dataLength: 80 }
        - { name: total, dataType: DECIMAL, precision: 10, scale: 2 }
