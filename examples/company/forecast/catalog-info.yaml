apiVersion: backstage.io/v1alpha1
kind: System
metadata:
  name: finance.forecast.1
  description: The revenue to expect
spec:
  type: dataproduct
  domain: domain:finance
  owner: group:finance-data
  mesh:
    name: Forecast
    version: 1.0.0
    projectOwner: group:finance-data
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.forecast.1.store
  description: The table forecast
spec:
  type: storage
  lifecycle: production
  owner: group:finance-data
  system: system:finance.forecast.1
  mesh:
    name: Store
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: forecast
    dataContract:
      schema:
        - { name: day, dataType: DATE, constraint: PRIMARY_KEY }
        - { name: amount, dataType: DECIMAL, precision: 10, scale: 2 }
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.forecast.1.expected-revenue
  description: One row for each day ahead
spec:
  type: outputport
  lifecycle: production
  owner: group:finance-data
  system: system:finance.forecast.1
  mesh:
    name: Expected revenue
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:finance:forecast:1:store]
    dataContract:
      SLA: { timeliness: 15m }
      schema:
        - name: day
          description: A day ahead
          dataType: DATE
        - name: amount
          description: What that day should earn, in euros
          dataType: DECIMAL
          precision: 10
          scale: 2
          businessTerms: [Expected revenue]
