apiVersion: witboost.com/v2
kind: EditTemplate
metadata:
  name: edit-postgres-workload
  title: Edit the workload
spec:
  useCaseTemplateRef: [template:default/postgres-workload]
  parameters:
    - title: The workload
      required: [description, sql]
      properties:
        description:
          title: Description
          type: string
          ui:widget: textarea
        sql:
          title: SQL
          description: It runs in one transaction at each deployment, so it must be safe to repeat.
          type: string
          ui:widget: textarea
          ui:options: { rows: 8, language: sql }
