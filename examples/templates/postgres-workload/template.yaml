apiVersion: scaffolder.backstage.io/v1beta3
kind: Template
metadata:
  name: postgres-workload
  title: PostgreSQL workload
  description: SQL that fills or changes a table at each deployment.
  tags: [postgres]
spec:
  generates: componenttype:default/workload
  parameters:
    - title: The workload
      required: [dataproduct, name, description, identifier]
      properties:
        dataproduct:
          title: Data product
          type: string
          ui:field: EntityPicker
          ui:options: { allowedKinds: [System], allowArbitraryValues: false }
        name:
          title: Name
          type: string
          pattern: ^[A-Za-z][A-Za-z0-9 -]*$
          maxLength: 40
          ui:placeholder: Load
        description:
          title: Description
          type: string
          ui:widget: textarea
        identifier:
          title: Identifier
          type: string
          ui:field: ComponentIdentifierPicker
        team:
          type: string
          ui:field: EntitySelectionPicker
          ui:fieldName: dataproduct
          ui:property: spec.owner
          ui:widget: hidden
    - title: What it does
      required: [table, sql]
      properties:
        table:
          title: Table
          type: string
          ui:field: EntityComponentsPicker
          ui:fieldName: dataproduct
          ui:componentsFilter: storage
        sql:
          title: SQL
          description: It runs in one transaction at each deployment, so it must be safe to repeat.
          type: string
          ui:widget: textarea
          ui:options: { rows: 8, language: sql }
  steps:
    - id: fetch
      name: Render the files
      action: fetch:template
      input:
        url: ./skeleton
        values:
          useCaseTemplateId: urn:dmb:utm:postgres-workload:1.0.0
          name: ${{ parameters.name }}
          description: ${{ parameters.description }}
    - id: publish
      name: Publish the repository
      action: publish:gitlab
      input:
        repoUrl: local?owner=${{ parameters.identifier.split('.')[0] }}&repo=${{ parameters.identifier.split('.').slice(1).join('-') }}
        description: ${{ parameters.description }}
    - id: register
      name: Add it to the catalog
      action: catalog:register
      input:
        repoContentsUrl: ${{ steps.publish.output.repoContentsUrl }}
  output:
    links:
      - title: Repository
        url: ${{ steps.publish.output.remoteUrl }}
      - title: In the catalog
        entityRef: ${{ steps.register.output.entityRef }}
