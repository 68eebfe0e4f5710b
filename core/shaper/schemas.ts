/** The Data Platform Shaper's definitions, under the names of its own API, and the shapes of ours. */
import { type Static, Type } from 'typebox';
import { closed, FindingSchema, Name, PageQuery, Uuid } from '../schemas.js';

const KINDS = ['String', 'Integer', 'Long', 'Float', 'Double', 'Bool', 'Date', 'Timestamp', 'Json', 'Struct'] as const;
export type Kind = (typeof KINDS)[number];

const MODES = ['Required', 'Repeated', 'Nullable'] as const;

export interface Attribute {
  name: string;
  typeName: Kind;
  mode: (typeof MODES)[number];
  /** A CUE expression. */
  constraints?: string;
  attributeTypes?: Attribute[];
}

/** One level of an attribute. `readType` descends into the next. */
export const AttributeLevel = Type.Object({
  name: Name,
  typeName: Type.Enum([...KINDS]),
  mode: Type.Enum([...MODES], { default: 'Required' }),
  constraints: Type.Optional(Type.String({ maxLength: 10_000 })),
  attributeTypes: Type.Optional(Type.Array(Type.Unknown())),
});

const Fields = Type.Record(Type.String(), Type.Unknown());

export const Trait = Type.Object({ name: Name, inheritsFrom: Type.Optional(Name) });
export type Trait = Static<typeof Trait>;

export const TraitLink = Type.Object({ subject: Name, relationship: Name, object: Name });
export type TraitLink = Static<typeof TraitLink>;

export const EntityType = Type.Object({
  name: Name,
  traits: Type.Array(Name, { default: [] }),
  schema: Type.Array(Type.Unsafe<Attribute>(AttributeLevel)),
  fatherName: Type.Optional(Name),
});
export type EntityType = Static<typeof EntityType>;

export const MappingKey = Type.Object({ mappingName: Name, sourceEntityTypeName: Name, targetEntityTypeName: Name });
export type MappingKey = Static<typeof MappingKey>;

export const MappingDefinition = Type.Object({
  mappingKey: MappingKey,
  mapper: Fields,
  additionalSourcesReferences: Type.Record(Type.String(), Type.String(), { default: {} }),
});
export type MappingDefinition = Static<typeof MappingDefinition>;

/** All that architects have defined, oldest first. Treat it as immutable. */
export const Model = Type.Object({
  traits: Type.Array(Trait),
  relationships: Type.Array(TraitLink),
  entityTypes: Type.Array(EntityType),
  mappingDefinitions: Type.Array(MappingDefinition),
});
export type Model = Static<typeof Model>;

const File = Type.Object({ file: Type.Optional(Name), text: Type.String({ description: 'YAML or JSON' }) }, closed);
export type File = Static<typeof File>;

export const Files = Type.Object({ files: Type.Array(File, { minItems: 1 }) }, closed);

export const ModelChange = Type.Object({
  status: Type.Enum(['added', 'changed', 'unchanged']),
  kind: Type.Enum(['trait', 'relationship', 'type', 'mapping']),
  id: Type.String(),
});
export type ModelChange = Static<typeof ModelChange>;

export const Applied = Type.Object({
  status: Type.Enum(['applied', 'valid']),
  changes: Type.Array(ModelChange),
  findings: Type.Array(FindingSchema),
});
export type Applied = Static<typeof Applied>;

export const ModelOverview = Type.Object({
  ...Model.properties,
  counts: Type.Array(Type.Object({ type: Type.String(), instances: Type.Integer() })),
  bindings: Type.Array(Type.Object({ type: Type.String(), catalogType: Type.String() }), {
    description: "The catalog's types that name a type of the Shaper",
  }),
});
export type ModelOverview = Static<typeof ModelOverview>;

export const InstanceView = Type.Object({
  id: Uuid,
  status: Type.Enum(['written', 'derived', 'kept'], { description: 'A kept one stands for an entity of the catalog' }),
  type: Type.String(),
  title: Type.String(),
  values: Fields,
  yaml: Type.String({ description: 'The values with every digit of their numbers' }),
  entity: Type.Optional(Type.String({ description: 'The entity of the catalog that it comes from' })),
  origin: Type.Optional(Type.Object({ rootId: Uuid, sourceId: Uuid, mappingName: Type.String() })),
});
export type InstanceView = Static<typeof InstanceView>;

export const InstanceDetail = Type.Object({
  ...InstanceView.properties,
  sources: Type.Array(InstanceView, { description: 'What it was derived from, the root first' }),
  derived: Type.Array(InstanceView, { description: 'What was derived from it, down the whole chain' }),
  links: Type.Array(Type.Object({ relationship: Type.String(), instance: InstanceView }), {
    description: 'At most limits.pageSize',
  }),
});
export type InstanceDetail = Static<typeof InstanceDetail>;

export const InstanceQuery = Type.Object({
  ...PageQuery.properties,
  type: Type.Optional(Name),
  query: Type.Optional(Type.String({ description: "Such as: size / rows > 100 AND name <> 'HR'. It needs a type" })),
  search: Type.Optional(Type.String({ description: 'Only those whose title holds this text, in any case' })),
  entity: Type.Optional(Type.String({ description: 'Only those that come from this entity of the catalog' })),
});
export type InstanceQuery = Static<typeof InstanceQuery>;
