# A made-up company that sells coffee gear. Its five products are in the folders beside this file.
apiVersion: backstage.io/v1alpha1
kind: Domain
metadata:
  name: sales
  description: What the shop sells, and to whom
spec:
  owner: group:sales-data
  mesh:
    name: Sales
---
apiVersion: backstage.io/v1alpha1
kind: Group
metadata:
  name: sales-data
spec:
  type: team
  profile:
    displayName: Sales data team
  children: []
---
apiVersion: backstage.io/v1alpha1
kind: Domain
metadata:
  name: finance
  description: What the company earns
spec:
  owner: group:finance-data
  mesh:
    name: Finance
---
apiVersion: backstage.io/v1alpha1
kind: Group
metadata:
  name: finance-data
spec:
  type: team
  profile:
    displayName: Finance data team
  children: []
---
apiVersion: backstage.io/v1alpha1
kind: Domain
metadata:
  name: marketing
  description: Whom the company talks to
spec:
  owner: group:marketing-data
  mesh:
    name: Marketing
---
apiVersion: backstage.io/v1alpha1
kind: Group
metadata:
  name: marketing-data
spec:
  type: team
  profile:
    displayName: Marketing data team
  children: []
---
apiVersion: backstage.io/v1alpha1
kind: Resource
metadata:
  name: web-shop
  description: The shop's own database, which Meshwright does not manage
spec:
  type: database
  owner: group:sales-data
  mesh:
    name: Web shop
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: sales-lead
spec:
  profile:
    displayName: Sales lead
  memberOf: [sales-data]
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: sales-engineer
spec:
  profile:
    displayName: Sales engineer
  memberOf: [sales-data]
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: finance-lead
spec:
  profile:
    displayName: Finance lead
  memberOf: [finance-data]
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: analyst
spec:
  profile:
    displayName: Analyst
  memberOf: []
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: steward
spec:
  profile:
    displayName: Data steward
  memberOf: []
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: architect
spec:
  profile:
    displayName: Architect
  memberOf: []
---
apiVersion: backstage.io/v1alpha1
kind: User
metadata:
  name: operator
spec:
  profile:
    displayName: Operator
  memberOf: []
