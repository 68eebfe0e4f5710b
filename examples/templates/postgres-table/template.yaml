apiVersion: scaffolder.backstage.io/v1beta3
kind: Template
metadata:
  name: postgres-table
  title: PostgreSQL table
  description: Where a product keeps its rows. Paste a CREATE TABLE statement, or list the columns.
  tags: [postgres]
spec:
  generates: componenttype:default/storage
  parameters:
    - title: The table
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
          ui:placeholder: Returns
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
    - title: Columns
      required: [columns]
      properties:
        columns:
          title: Columns
          type: array
          minItems: 1
          ui:field: ColumnEditor
          ui:options: { migrateField: migrate, tableField: table, keysField: unique }
        migrate:
          title: Renames, backfills and conversions
          type: array
          ui:widget: hidden
          ui:options: { mustBeRead: true }
  steps:
    - id: fetch
      name: Render the files
      action: fetch:template
      input:
        url: ./skeleton
        values:
          useCaseTemplateId: urn:dmb:utm:postgres-table:1.0.0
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
