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
    tags: [{ tagFQN: Sales }]
    sampleData:
      columns: [id, placed_on, customer_id, item, total]
      rows:
        - [1, '2026-03-02', 1, Espresso machine, 349.00]
        - [2, '2026-03-02', 2, Grinder, 129.50]
    __dataContractEnabled: true
    dataContract:
      SLA: { intervalOfChange: 1m, timeliness: 5m, upTime: 99.9% }
      schema:
        - name: id
          description: The order's number in the web shop
          dataType: BIGINT
          constraint: PRIMARY_KEY
          businessTerms: [Order]
        - name: placed_on
          description: The day on which it was placed, in UTC
          dataType: DATE
          businessTerms: [Order date]
        - name: customer_id
          description: Who placed it, as in All customers
          dataType: BIGINT
          businessTerms: [Customer]
          tags: [{ tagFQN: PII }]
        - name: item
          description: The article, by its name in the shop
          dataType: VARCHAR
          dataLength: 80
          constraint: NOT_NULL
          businessTerms: [Article]
        - name: total
          description: What was paid, in euros with tax
          dataType: DECIMAL
          precision: 10
          scale: 2
          businessTerms: [Order value]
      quality:
        - { type: library, metric: rowCount, mustBeGreaterThan: 0 }
