%SKELETON
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: finance.forecast.1.load
  description: Looks ${{ parameters.days }} days ahead
spec:
  type: workload
  lifecycle: production
  owner: group:finance-data
  system: system:finance.forecast.1
  mesh:
    name: Load
    version: 1.0.0
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: [urn:dmb:cmp:finance:forecast:1:store]
    readsFrom:
      - urn:dmb:cmp:finance:revenue:1:daily-revenue
    trigger:
      after: [urn:dmb:cmp:finance:revenue:1:daily-revenue]
    specific:
      sql: |
        DELETE FROM forecast;
        INSERT INTO forecast (day, amount)
        SELECT day + ${{ parameters.days }}, amount * ${{ env.growth | default(1) }} FROM daily_revenue
