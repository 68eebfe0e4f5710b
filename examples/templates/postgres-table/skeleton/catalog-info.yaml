%SKELETON
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: ${{ parameters.identifier }}
  description: ${{ parameters.description | dump }}
spec:
  type: storage
  lifecycle: production
  owner: ${{ parameters.team }}
  system: ${{ parameters.dataproduct }}
  mesh:
    name: ${{ parameters.name | dump }}
    version: ${{ parameters.identifier.split('.')[2] }}.0.0
    useCaseTemplateId: ${{ values.useCaseTemplateId }}
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dataContract:
      schema: ${{ parameters.columns | dump }}
    {%- if parameters.table or parameters.unique | length or parameters.migrate | length %}
    specific:
      {%- if parameters.table %}
      table: ${{ parameters.table | dump }}
      {%- endif %}
      {%- if parameters.unique | length %}
      unique: ${{ parameters.unique | dump }}
      {%- endif %}
      {%- if parameters.migrate | length %}
      migrate: ${{ parameters.migrate | dump }}
      {%- endif %}
    {%- endif %}
