apiVersion: scaffolder.backstage.io/v1beta3
kind: Template
metadata:
  name: postgres-view
  title: PostgreSQL view
  description: An output port that offers a table's rows, with its columns as the data contract.
  tags: [postgres]
spec:
  generates: componenttype:default/outputport
  parameters:
    - title: The view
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
          ui:placeholder: All returns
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
    - title: What it offers
      required: [table]
      properties:
        table:
          title: Table
          type: string
          ui:field: EntityComponentsPicker
          ui:fieldName: dataproduct
          ui:componentsFilter: storage
        columns:
          title: Columns
          description: They take the types that the table has now. One that the table renames keeps its name here, until you change that.
          type: array
          minItems: 1
          ui:field: ColumnPicker
          ui:fieldName: table
          ui:options: { sourcesField: sourceColumns }
        sourceColumns:
          title: Columns offered under another name
          type: object
          ui:field: ColumnSourcesPicker
          ui:fieldName: columns
          ui:widget: hidden
          ui:options: { mustBeRead: true }
        personalColumns:
          title: Columns with personal data
          description: They are tagged as PII.
          type: array
          ui:field: ColumnNamesPicker
          ui:fieldName: columns
        intervalOfChange:
          title: How often it changes
          type: string
          enum: [1h, 1d, 7d]
          enumNames: [Every hour, Every day, Every week]
          default: 1d
        isGuarded:
          title: A guardian will check its contract
          type: boolean
          default: false
  steps:
    - id: fetch
      name: Render the files
      action: fetch:template
      input:
        url: ./skeleton
        values:
          useCaseTemplateId: urn:dmb:utm:postgres-view:1.0.0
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
