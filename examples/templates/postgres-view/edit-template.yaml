apiVersion: witboost.com/v2
kind: EditTemplate
metadata:
  name: edit-postgres-view
  title: Edit the view
spec:
  useCaseTemplateRef: [template:default/postgres-view]
  parameters:
    - title: The view
      required: [description]
      properties:
        description:
          title: Description
          type: string
          ui:widget: textarea
        table:
          type: string
          ui:widget: hidden
          ui:disabled: true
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
        query:
          title: Query
          description: A SELECT that gives the columns. Leave it empty to offer all rows of the table.
          type: string
          ui:widget: textarea
          ui:options: { mustBeRead: true }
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
