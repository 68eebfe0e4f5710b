site_name: Orders
nav:
  - Overview: index.md
  - Querying: querying.md
