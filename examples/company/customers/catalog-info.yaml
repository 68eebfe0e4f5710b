apiVersion: backstage.io/v1alpha1
kind: System
metadata:
  name: sales.customers.1
  description: The cafés that buy from the shop
spec:
  type: dataproduct
  domain: domain:sales
  owner: group:sales-data
  mesh:
    name: Customers
    version: 1.0.0
    projectOwner: group:sales-data
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.customers.1.store
  description: The table customers
spec:
  type: storage
  lifecycle: production
  owner: group:sales-data
  system: system:sales.customers.1
  mesh:
    name: Store
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: customers
    dataContract:
      schema:
        - { name: id, dataType: BIGINT, constraint: PRIMARY_KEY }
        - { name: country, dataType: CHAR, dataLength: 2 }
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.customers.1.load
  description: Fills the table with sample customers
spec:
  type: workload
  lifecycle: production
  owner: group:sales-data
  system: system:sales.customers.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:sales:customers:1:store]
    readsFrom:
      - urn:dmb:rsr:web-shop
    trigger: { schedule: '*/15 * * * *' }
    specific:
      sql: |
        INSERT INTO customers (id, country) VALUES (1, 'IT'), (2, 'DE'), (3, 'FR') ON CONFLICT (id) DO NOTHING
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: sales.customers.1.all-customers
  description: One row for each customer
spec:
  type: outputport
  lifecycle: production
  owner: group:sales-data
  system: system:sales.customers.1
  mesh:
    name: All customers
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:sales:customers:1:store]
    specific:
      readers: [urn:dmb:dp:marketing:segments:1]
    sampleData:
      columns: [id, country]
      rows: [[1, IT], [2, DE]]
    dataContract:
      SLA: { timeliness: 1h }
      schema:
        - name: id
          description: The customer's number
          dataType: BIGINT
          businessTerms: [Customer]
        - name: country
          description: Where their goods go, as two letters
          dataType: CHAR
          dataLength: 2
          businessTerms: [Country]
