%SKELETON
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: ${{ parameters.identifier }}
  description: ${{ parameters.description | dump }}
spec:
  type: outputport
  lifecycle: production
  owner: ${{ parameters.team }}
  system: ${{ parameters.dataproduct }}
  mesh:
    name: ${{ parameters.name | dump }}
    version: ${{ parameters.identifier.split('.')[2] }}.0.0
    useCaseTemplateId: ${{ values.useCaseTemplateId }}
    infrastructureTemplateId: urn:dmb:itm:postgres:1
    dependsOn: ['${{ parameters.table }}']
    __dataContractEnabled: ${{ parameters.isGuarded | default(false) }}
    dataContract:
      SLA:
        intervalOfChange: ${{ parameters.intervalOfChange }}
      schema: {% for column in parameters.columns %}
        - tags: [{% if column.name in parameters.personalColumns | default([]) %}{ tagFQN: PII }{% endif %}]
          {%- for key, value in column %}{% if key != 'tags' %}
          ${{ key }}: ${{ value | dump }}
          {%- endif %}{% endfor %}
      {%- else %}[]{% endfor %}
    {%- if parameters.query or parameters.sourceColumns | length %}
    specific:
      {%- if parameters.query %}
      query: ${{ parameters.query | dump }}
      {%- endif %}
      {%- if parameters.sourceColumns | length %}
      columns: ${{ parameters.sourceColumns | dump }}
      {%- endif %}
    {%- endif %}
