/** The marketplace's own views. They are text, because users download them to start from. */

function about(facts: string): string {
  return `- type: card
  label: About
  children:
    - { type: markdown, path: description }
    - type: grid
      children:
        - { type: entity_link, label: Domain, path: _computedInfo.listing.domain, kind: domain }
        - { type: entity_link, label: Owner, path: _computedInfo.listing.owner, kind: group }
        - { type: string, label: Version, path: version }
${facts}
        - { type: tags, label: Tags, path: tags }
`;
}

const CONNECTION = `- type: card
  label: How to connect
  children:
    - { type: info, path: info.publicInfo }
`;

const SCHEMA = `- type: card
  label: Schema
  children:
    - { type: schema, path: dataContract.schema }
`;

const PROMISES = `- type: card
  label: Service levels
  children:
    - { type: entries, path: dataContract.SLA }
    - { type: entries, path: dataContract.slaProperties }
- type: card
  label: Sharing agreement
  children:
    - { type: entries, path: dataSharingAgreement }
`;

const COMPONENT = `- include: marketplace_component_general
${SCHEMA}- type: card
  label: Sample data
  children:
    - { type: sample_data, path: sampleData }
${PROMISES}${CONNECTION}- type: card_sequence
  label: Subcomponents
  path: components
  children:
    - { type: component_link, path: id, text: '{{ name }}' }
    - { type: string, value: '{{ description | truncate(300) }}' }
    - { type: tags, path: tags }
`;

const SEARCH_RESULT = `- { type: string, value: '{{ descriptor.description | truncate(300) }}' }
- type: group
  showWhen: expanded
  children:
    - { type: string, label: Version, path: descriptor.version }
    - { type: entity_link, label: Owner, path: _computedInfo.listing.owner, kind: group }
    - { type: date, label: Published, path: _computedInfo.published_at }
- { type: tags, path: descriptor.tags }
`;

export const marketplaceViews = {
  marketplace_system: `- include: marketplace_system_general
${CONNECTION}- type: listings
`,
  marketplace_system_general: about(`        - { type: string, label: Contact, path: email }
        - { type: string, label: Maturity, path: maturity }`),
  marketplace_component: COMPONENT,
  marketplace_component_general: about(`        - { type: string, label: Technology, path: technology }
        - { type: string, label: Terms, path: dataContract.termsAndConditions }`),
  marketplace_subcomponent_drawer: COMPONENT,
  marketplace_data_contract_drawer: `- include: marketplace_component_general
- type: contract_health
${SCHEMA}${PROMISES}`,
  marketplace_search_system: SEARCH_RESULT,
  marketplace_search_component: SEARCH_RESULT,
  marketplace_zoom_in_system: `- include: marketplace_system_general
- type: card
  label: Components
  children:
    - type: table
      path: _components
      children:
        - { type: component_link, label: Name, path: id, text: '{{ name }}' }
        - { type: string, label: Description, value: '{{ description | truncate(160) }}' }
`,
  marketplace_zoom_in_component: `- { type: markdown, path: description }
- type: grid
  children:
    - { type: string, label: Version, path: version }
    - { type: string, label: Technology, path: technology }
    - { type: status, label: Contract, path: _dataContractStatus.status }
    - { type: tags, label: Tags, path: tags }
- { type: schema, path: dataContract.schema }
`,
};
