/** The catalog's own views. They are text, because users download them to start from. */

function general(facts: string): string {
  return `- type: card
  label: General
  path: entity
  children:
    - type: grid
      children:
        - { type: string, label: Name, path: metadata.name, style: code }
${facts}
        - { type: tags, label: Tags, path: metadata.tags }
`;
}

export const builderViews = {
  builder_system: `- type: environments
- type: card
  label: Components
  showWhen: entity
  children:
    - type: component_diagram
    - type: table
      path: components
      empty: It has no components yet
      children:
        - type: entity_link
          label: Name
          path: ref
          text: '{{ spec.mesh.name or metadata.displayName or metadata.title or metadata.name }}'
        - { type: tags, label: Type, value: '{{ (spec.type or kind) | words }}' }
        - { type: string, label: Description, value: '{{ metadata.description | truncate(160) }}' }
        - { type: status, label: State, path: state }
- type: columns
  children:
    - include: builder_system_general
    - type: owners
`,
  builder_system_general: general(`        - { type: entity_link, label: Domain, path: spec.domain, kind: domain }
        - { type: entity_link, label: Type, path: spec.instanceOf, kind: systemtype }`),
  builder_component: `- include: builder_component_general
- type: card
  label: Data contract
  children:
    - { type: schema, path: entity.spec.mesh.dataContract.schema }
`,
  builder_component_general: general(`        - { type: entity_link, label: Product, path: spec.system, kind: system }
        - { type: entity_link, label: Type, path: spec.instanceOf, kind: componenttype }
        - { type: entity_link, label: Owner, path: spec.owner, kind: group }
        - { type: string, label: Lifecycle, path: spec.lifecycle }
        - { type: string, label: Tech adapter, path: spec.mesh.infrastructureTemplateId, style: code }`),
  builder_entity_content: general(`        - { type: string, label: Kind, path: kind }
        - { type: string, label: Type, path: spec.type }
        - { type: entity_link, label: Owner, path: spec.owner, kind: group }`),
  practice_shaper_content:
    general(`        - { type: string, label: Resource type, path: spec.resourceTypeId, style: code }
        - { type: string, label: Landscape, path: parent.taxonomyLabel }
        - { type: string, label: Enabled, value: '{{ spec.enabled | yesno }}' }
        - { type: string, label: Consumable, value: '{{ spec.consumable | yesno }}' }
        - { type: string, label: Shoppable, value: '{{ spec.shoppable | yesno }}' }
        - { type: entity_link, label: Part of, path: spec.partOfSystem, kind: systemtype }
        - { type: entity_link, label: Part of, path: spec.partOfDomain, kind: domaintype }
        - { type: tags, label: Reads from, path: spec.readsFrom }
        - { type: tags, label: Deployable in part in, path: spec.partiallyDeployableIn }`),
};
