apiVersion: backstage.io/v1alpha1
kind: System
metadata:
  name: sales.orders.1
  description: Orders from the web shop
spec:
  type: dataproduct
  domain: domain:sales
  owner: group:sales-data
  mesh:
    name: Orders
    version: 1.0.0
    projectOwner: group:sales-data
