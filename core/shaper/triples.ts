/** The model and the instances in the ontology of the Data Platform Shaper's paper. */
import { kindIn, nameIn, urnOf } from '../catalog/refs.js';
import { iri, literal, type Properties, segment, type Term, triplesOf } from '../graph/triples.js';
import { type Data, type Mapping, NumberLiteral, valueAt } from '../yaml/data.js';
import { writeJson } from '../yaml/json.js';
import type { Instance, InstanceLink } from './instance.js';
import { allTraits, attributesOf, idOfMapping } from './model.js';
import { MAPPED_TO, withInverse } from './relationships.js';
import type { Attribute, Kind, MappingDefinition, Model } from './schemas.js';

const ONTOLOGY = 'https://w3id.org/agile-dm/ontology/';

/** Each kind's class in the ontology, and the datatype of its literals. */
const KINDS: Record<Kind, [className: string, datatype?: string]> = {
  String: ['StringAttributeType'],
  Integer: ['IntAttributeType', 'xsd:integer'],
  Long: ['LongAttributeType', 'xsd:integer'],
  Float: ['FloatAttributeType', 'xsd:double'],
  Double: ['DoubleAttributeType', 'xsd:double'],
  Bool: ['BooleanAttributeType', 'xsd:boolean'],
  Date: ['DateAttributeType', 'xsd:date'],
  Timestamp: ['TimestampAttributeType', 'xsd:dateTime'],
  Json: ['JsonAttributeType', 'rdf:JSON'],
  Struct: ['StructType'],
};

/** Users' names share the ontology's namespace, as they do in the original. */
function named(...names: string[]): string {
  return ONTOLOGY + names.map(segment).join('/');
}

function term(...names: string[]): Term {
  return iri(named(...names));
}

export function triplesOfModel(model: Model): string[] {
  const traits = allTraits(model).flatMap(({ name, inheritsFrom }) =>
    triplesOf(term(name), {
      'rdf:type': term('Trait'),
      'rdfs:label': literal(name),
      'rdfs:subClassOf': inheritsFrom === undefined ? undefined : term(inheritsFrom),
    }),
  );
  const links = model.relationships
    .flatMap(({ subject, relationship, object }) => withInverse({ source: subject, relationship, target: object }))
    .flatMap(tripleOfLink);
  const types = model.entityTypes.flatMap(({ name, traits: own, schema, fatherName }) => [
    ...triplesOf(term(name), {
      'rdf:type': term('EntityType'),
      'rdfs:label': literal(name),
      [named('typeName')]: literal(name),
      [named('hasATrait')]: own.map((trait) => term(trait)),
      [named('inheritsFrom')]: fatherName === undefined ? undefined : term(fatherName),
    }),
    ...triplesOfAttributes([name], schema),
  ]);
  return [...new Set([...traits, ...links, ...types, ...model.mappingDefinitions.flatMap(triplesOfMapping)])];
}

function triplesOfAttributes(owner: string[], attributes: Attribute[]): string[] {
  return attributes.flatMap(({ name, typeName, mode, constraints, attributeTypes = [] }) => [
    ...triplesOf(term(...owner), { [named('hasAttributeType')]: term(...owner, name) }),
    ...triplesOf(term(...owner, name), {
      'rdf:type': [term('AttributeType'), term(KINDS[typeName][0])],
      'rdfs:label': literal(name),
      [named('mode')]: term(mode),
      [named('constraints')]: literal(constraints),
    }),
    ...triplesOfAttributes([...owner, name], attributeTypes),
  ]);
}

function triplesOfMapping({ mappingKey, mapper, additionalSourcesReferences }: MappingDefinition): string[] {
  const way = [MAPPED_TO, ...idOfMapping(mappingKey).split('/')];
  const source = term(mappingKey.sourceEntityTypeName);
  const target = term(mappingKey.targetEntityTypeName);
  return [
    ...triplesOf(source, { [named(MAPPED_TO)]: target }),
    ...triplesOf(term(...way), {
      'rdfs:label': literal(mappingKey.mappingName),
      'rdfs:subPropertyOf': term(MAPPED_TO),
      'rdfs:domain': source,
      'rdfs:range': target,
      'rdf:value': literal(JSON.stringify(mapper), 'rdf:JSON'),
    }),
    ...Object.entries(additionalSourcesReferences).flatMap(([alias, path]) => [
      ...triplesOf(term(...way), { [named('withNamedInstanceReferenceExpression')]: term(...way, alias) }),
      ...triplesOf(term(...way, alias), {
        'rdf:type': term('NamedInstanceReferenceExpression'),
        [named('instanceReferenceName')]: literal(alias),
        [named('instanceReferenceExpression')]: literal(path),
      }),
    ]),
  ];
}

/** `links` are those that start at it. The link from its source belongs to it too, so the two come and go together. */
export function triplesOfInstance(model: Model, instance: Instance, links: InstanceLink[]): string[] {
  const { id, typeName, values, origin, keeper } = instance;
  const entity = keeper && !origin ? iri(urnOf(kindIn(keeper.entity), nameIn(keeper.entity))) : undefined;
  const lines = [
    ...triplesOf(term(id), {
      'rdf:type': term('Entity'),
      [named('isClassifiedBy')]: term(typeName),
      'prov:wasDerivedFrom': entity,
    }),
    ...triplesOfValues([id], values, attributesOf(model, typeName)),
    ...links.flatMap(tripleOfLink),
    ...(origin ? tripleOfLink({ source: origin.sourceId, relationship: MAPPED_TO, target: id }) : []),
  ];
  return [...new Set(lines)];
}

function tripleOfLink({ source, relationship, target }: InstanceLink): string[] {
  return triplesOf(term(source), { [named(relationship)]: term(target) });
}

function triplesOfValues(owner: string[], values: Mapping, attributes: Attribute[]): string[] {
  const properties: Properties = {};
  const inner: string[][] = [];
  for (const { name, typeName, mode, attributeTypes } of attributes) {
    const given = valueAt(values, name) ?? null;
    if (given === null) continue;
    properties[named(name)] = (mode === 'Repeated' ? (given as Data[]) : [given]).map((value, index) => {
      if (!attributeTypes) return literalOf(value, typeName);
      const struct = mode === 'Repeated' ? [...owner, name, String(index)] : [...owner, name];
      inner.push(triplesOf(term(...struct), { 'rdf:type': term('Struct') }));
      inner.push(triplesOfValues(struct, value as Mapping, attributeTypes));
      return term(...struct);
    });
  }
  return [...triplesOf(term(...owner), properties), ...inner.flat()];
}

function literalOf(value: Data, kind: Kind): Term {
  const isScalar = kind !== 'Json' && (typeof value !== 'object' || value instanceof NumberLiteral);
  const text = isScalar ? String(value) : writeJson(value);
  // An xsd:dateTime has seconds, and no name of a zone.
  const spelled = kind === 'Timestamp' ? text.replace(/\[.*/, '').replace(/(T\d\d:\d\d)(?!:)/, '$1:00') : text;
  return literal(spelled, KINDS[kind][1]);
}
