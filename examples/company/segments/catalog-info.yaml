apiVersion: backstage.io/v1alpha1
kind: System
metadata:
  name: marketing.segments.1
  description: Customers by how much they spend
spec:
  type: dataproduct
  domain: domain:marketing
  owner: group:marketing-data
  mesh:
    name: Segments
    version: 1.0.0
    projectOwner: group:marketing-data
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: marketing.segments.1.store
  description: The table segments
spec:
  type: storage
  lifecycle: production
  owner: group:marketing-data
  system: system:marketing.segments.1
  mesh:
    name: Store
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    specific:
      table: segments
    dataContract:
      schema:
        - { name: customer_id, dataType: BIGINT, constraint: PRIMARY_KEY }
        - { name: country, dataType: CHAR, dataLength: 2 }
        - { name: segment, dataType: TEXT }
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: marketing.segments.1.load
  description: Joins customers with their orders
spec:
  type: workload
  lifecycle: production
  owner: group:marketing-data
  system: system:marketing.segments.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:marketing:segments:1:store]
    readsFrom:
      - urn:dmb:cmp:sales:orders:1:all-orders
      - urn:dmb:cmp:sales:customers:1:all-customers
    trigger:
      after: [urn:dmb:cmp:sales:orders:1:all-orders, urn:dmb:cmp:sales:customers:1:all-customers]
    specific:
      sql: |
        DELETE FROM segments;
        INSERT INTO segments (customer_id, country, segment)
        SELECT c.id, c.country, CASE WHEN max(o.total) > 200 THEN 'large' ELSE 'small' END
        FROM all_customers c LEFT JOIN all_orders o ON o.customer_id = c.id GROUP BY c.id, c.country
---
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: marketing.segments.1.customer-segments
  description: One row for each customer
spec:
  type: outputport
  lifecycle: production
  owner: group:marketing-data
  system: system:marketing.segments.1
  mesh:
    name: Customer segments
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:marketing:segments:1:store]
    dataContract:
      schema:
        - name: customer_id
          description: As in All customers
          dataType: BIGINT
          businessTerms: [Customer]
        - name: country
          description: Where their goods go
          dataType: CHAR
          dataLength: 2
          businessTerms: [Country]
        - name: segment
          description: By what they have spent in all
          dataType: TEXT
          businessTerms: [Customer segment]
