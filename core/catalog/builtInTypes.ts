import type { Mapping } from '../yaml/data.js';
import { type Entity, entityOf } from './entity.js';

export const DEFAULT_DOMAIN_TYPE = 'domaintype:default/business-domain';

function type(kind: string, name: string, [displayName, description]: [string, string], spec: Mapping): Entity {
  return entityOf({ apiVersion: 'witboost.com/v2', kind, metadata: { name, displayName, description }, spec });
}

function componentType(name: string, words: [string, string], spec: Mapping = {}): Entity {
  return type('ComponentType', name, words, {
    resourceTypeId: name,
    partOfSystem: 'systemtype:default/dataproduct',
    ...spec,
  });
}

const readsPorts = { readsFrom: ['componenttype:default/outputport'] };

/** A data mesh to start with. A company's type takes the place of one with its name or its `resourceTypeId`. */
export const builtInTypes: readonly Entity[] = [
  type('Taxonomy', 'data-mesh-taxonomy', ['Data Mesh', 'Data as products, owned by domains'], { enabled: true }),
  type('DomainType', 'business-domain', ['Business Domain', 'An area of the business'], {
    partOfDomain: DEFAULT_DOMAIN_TYPE,
  }),
  type('SystemType', 'dataproduct', ['Data Product', 'What a team owns and deploys'], {
    resourceTypeId: 'dataproduct',
    belongsTo: 'taxonomy:default/data-mesh-taxonomy',
    partOfDomain: DEFAULT_DOMAIN_TYPE,
    partiallyDeployableIn: ['development', 'qa'],
  }),
  componentType('storage', ['Storage', 'Where a product keeps its data']),
  componentType('workload', ['Workload', 'What moves or changes data'], readsPorts),
  componentType('outputport', ['Output Port', 'What consumers read'], {
    consumable: true,
    shoppable: true,
    ...readsPorts,
  }),
  componentType('observability', ['Observability', 'Where a product reports on its health'], { consumable: true }),
  componentType('discovery', ['Discovery', 'Where a product describes itself'], { consumable: true }),
];
