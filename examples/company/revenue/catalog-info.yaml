apiVersion: backstage.io/v1alpha1
kind: System
metadata:
  name: finance.revenue.1
  description: What the orders earn each day
spec:
  type: dataproduct
  domain: domain:finance
  owner: group:finance-data
  mesh:
    name: Revenue
    version: 1.0.0
    projectOwner: group:finance-data
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.revenue.1.store
  description: The table revenue
spec:
  type: storage
  lifecycle: production
  owner: group:finance-data
  system: system:finance.revenue.1
  mesh:
    name: Store
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: revenue
    dataContract:
      schema:
        - { name: day, dataType: DATE, constraint: PRIMARY_KEY }
        - { name: amount, dataType: DECIMAL, precision: 10, scale: 2 }
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.revenue.1.load
  description: Sums up the orders
spec:
  type: workload
  lifecycle: production
  owner: group:finance-data
  system: system:finance.revenue.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:finance:revenue:1:store]
    readsFrom:
      - urn:dmb:cmp:sales:orders:1:all-orders
    trigger:
      after: [urn:dmb:cmp:sales:orders:1:all-orders]
      audit: true
    specific:
      sql: |
        -- It sums up only the days of the run's window, the day before for late orders, and days that it lacks.
        INSERT INTO revenue (day, amount)
        SELECT placed_on, sum(total) FROM all_orders
        WHERE placed_on BETWEEN (:window_from AT TIME ZONE 'UTC')::date - 1 AND (:window_to AT TIME ZONE 'UTC')::date
          OR placed_on NOT IN (SELECT day FROM revenue)
        GROUP BY placed_on
        ON CONFLICT (day) DO UPDATE SET amount = excluded.amount;

        DELETE FROM revenue WHERE day NOT IN (SELECT placed_on FROM all_orders)
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.revenue.1.daily-revenue
  description: One row for each day
spec:
  type: outputport
  lifecycle: production
  owner: group:finance-data
  system: system:finance.revenue.1
  mesh:
    name: Daily revenue
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:finance:revenue:1:store]
    specific:
      readers: [urn:dmb:dp:finance:forecast:1]
    dataContract:
      SLA: { timeliness: 10m }
      schema:
        - name: day
          description: In UTC
          dataType: DATE
        - name: amount
          description: All that was paid on that day, in euros with tax
          dataType: DECIMAL
          precision: 10
          scale: 2
          minimum: 0
          businessTerms: [Revenue]
