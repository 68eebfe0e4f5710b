apiVersion: witboost.com/v2
kind: EditTemplate
metadata:
  name: edit-postgres-table
  title: Edit the table
spec:
  useCaseTemplateRef: [template:default/postgres-table]
  parameters:
    - title: The table
      required: [description, columns]
      properties:
        description:
          title: Description
          type: string
          ui:widget: textarea
        table:
          title: Name in the database
          description: A new name renames the table, with its rows. Without one, it is called after the end of its identifier.
          type: string
          maxLength: 63
          ui:options: { mustBeRead: true }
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
