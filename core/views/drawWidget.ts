import type { Block, Subject } from './blocks.js';

/** The components that know by themselves what to show. Each is left out of a page on which it has no meaning. */
export const WIDGETS = {
  listings: ({ listings = [] }) => (listings.length > 0 ? { type: 'listings', listings } : undefined),
  component_picker: ({ components: options = [] }) =>
    options.length > 0 ? { type: 'component_picker', options } : undefined,
  questions: ({ id, listings }) => (listings ? { type: 'questions', id } : undefined),
  contract_health: ({ contract: id, environment }) =>
    id && environment ? { type: 'contract_health', id, environment } : undefined,
  policy_results: ({ product, environment }) =>
    product ? { type: 'policy_results', product, environment } : undefined,
  environments: ({ product, isInCatalog = false }) =>
    product ? { type: 'environments', product, isInCatalog } : undefined,
  component_diagram: ({ product, isInCatalog }) =>
    product && isInCatalog ? { type: 'component_diagram', product } : undefined,
  owners: ({ product }) => (product ? { type: 'owners', product } : undefined),
} satisfies Record<string, (subject: Subject) => Block | undefined>;
