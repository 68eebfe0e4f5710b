/** A deployed product in DCAT and DPROD. It names each field that it takes, so nothing private can slip in. */
import { listOf } from '../catalog/entity.js';
import { urnOf } from '../catalog/refs.js';
import { columnsOf } from '../contracts/columnsOf.js';
import type { Part } from '../descriptors/descriptor.js';
import { keyOf, productOfComponent } from '../urn.js';
import { type Mapping, textOf, valueAt } from '../yaml/data.js';
import { entityIri } from './describeEntities.js';
import { childrenOf, isIri, tagsOf } from './tags.js';
import { iri, literal, type Properties, segment, type Term, triplesOf } from './triples.js';

export interface ListedPart {
  /** As it is deployed in the last of its environments. */
  part: Part;
  environments: string[];
  /** The reference of its type. */
  type: string | undefined;
  isDeprecated: boolean;
}

export interface ListedProduct {
  system: ListedPart;
  /** Only those that the marketplace lists. */
  components: ListedPart[];
  /** The keys of what its components, listed or not, take data from outside it. */
  inputs: string[];
  owner: string | undefined;
  domain: string | undefined;
}

/** The IRIs of the concepts that a tag stands for. */
export type ConceptsOf = (tag: string) => string[];

export function describeProduct(product: ListedProduct, conceptsOf: ConceptsOf): string[] {
  const { system, components, inputs, owner, domain } = product;
  const ports = components.filter(({ part }) => isPort(part));
  const own = triplesOf(iri(system.part.key), {
    ...commonOf(system, conceptsOf),
    'rdf:type': [iri('dprod:DataProduct'), iri('dcat:Resource')],
    'dprod:dataProductOwner': owner === undefined ? undefined : entityIri(owner),
    'dprod:domain': domain === undefined ? undefined : iri(urnOf('domain', domain)),
    'dprod:outputPort': ports.map(({ part }) => iri(part.key)),
    'dprod:outputDataset': ports.map(({ part }) => iri(datasetOf(part))),
    'dprod:inputPort': inputs.map(iri),
    'prov:wasDerivedFrom': inputs.map((key) => iri(productOfComponent(key) ?? key)),
  });
  return [...own, ...components.flatMap((component) => describeComponent(component, system.part, conceptsOf))];
}

function isPort({ kind, fields }: Part): boolean {
  return kind?.toLowerCase() === 'outputport' || fields.dataContract != null;
}

/** The IRI of the port, with a fragment. An id that is no IRI is given one first. */
export function datasetOf({ key }: Pick<Part, 'key'>): string {
  return `${iri(key).slice(1, -1)}#dataset`;
}

function describeComponent(component: ListedPart, system: Part, conceptsOf: ConceptsOf): string[] {
  const { part } = component;
  const { key, parentKey, name, fields } = part;
  const dataset = datasetOf(part);
  const own = triplesOf(iri(key), {
    ...commonOf(component, conceptsOf),
    'rdf:type': iri(isPort(part) ? 'dcat:DataService' : 'dcat:Resource'),
    'dct:isPartOf': iri(parentKey ?? system.key),
    'dcat:servesDataset': isPort(part) ? iri(dataset) : undefined,
    'mw:technology': literal(textOf(fields.technology)),
    'mw:readsFrom': listOf(fields.readsFrom).flatMap((entry) => {
      const source = textOf(entry);
      return source === undefined ? [] : iri(keyOf(source));
    }),
  });
  if (!isPort(part)) return own;

  const columns = describeColumns(columnsOf(fields, 'unknown'), { dataset, parent: dataset, conceptsOf });
  const purpose = valueAt(fields, 'dataSharingAgreement', 'purpose');
  const about = {
    'rdf:type': iri('dcat:Dataset'),
    'dct:title': literal(name),
    'dprod:purpose': literal(textOf(purpose)),
  };
  return [...own, ...triplesOf(iri(dataset), about), ...columns];
}

/** A dataset has all its columns, however deep, so that a query needs no path to reach them. */
function describeColumns(
  columns: Mapping[],
  { dataset, parent, conceptsOf }: { dataset: string; parent: string; conceptsOf: ConceptsOf },
): string[] {
  return columns.flatMap((column, index) => {
    const name = textOf(column.name);
    if (name === undefined) return [];
    const own = `${parent}/${segment(name)}`;
    return [
      ...triplesOf(iri(dataset), { 'mw:column': iri(own) }),
      ...triplesOf(iri(own), {
        'rdf:type': iri('mw:Column'),
        'dct:title': literal(name),
        'dct:description': literal(textOf(column.description)),
        'dct:isPartOf': iri(parent),
        'mw:dataType': literal(textOf(column.dataType)),
        'mw:position': literal(index + 1),
        ...topicsOf(column, conceptsOf),
      }),
      ...describeColumns(childrenOf(column), { dataset, parent: own, conceptsOf }),
    ];
  });
}

function commonOf({ part, environments, type, isDeprecated }: ListedPart, conceptsOf: ConceptsOf): Properties {
  const { id, name, fields } = part;

  return {
    'dct:identifier': literal(id),
    'dct:title': literal(name),
    'rdfs:label': literal(name),
    'dct:description': literal(textOf(fields.description)),
    'dct:type': type === undefined ? undefined : entityIri(type),
    'dcat:version': literal(textOf(fields.version)),
    'mw:environment': environments.map((environment) => literal(environment)),
    'owl:deprecated': isDeprecated ? literal(true) : undefined,
    ...topicsOf(fields, conceptsOf),
  };
}

function topicsOf(fields: Mapping, conceptsOf: ConceptsOf): Record<string, Term[]> {
  const tags = tagsOf(fields);
  return {
    'dcat:keyword': tags.filter((tag) => !isIri(tag)).map((tag) => literal(tag)),
    'dct:subject': tags.flatMap((tag) => (isIri(tag) ? [iri(tag)] : conceptsOf(tag).map((it): Term => `<${it}>`))),
  };
}
