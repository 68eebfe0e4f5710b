/** What callers learn of lineage by column. */
import { type Static, Type } from 'typebox';
import { Name } from '../schemas.js';

const Text = Type.String();
const Maybe = Type.Optional(Text);
const RelationId = Type.String({ description: "A port's id, or a product's id, a slash and a table's name" });
const ColumnName = Type.String({ description: '`*` stands for the table or the port as a whole' });

const How = Type.Enum(['copied', 'computed', 'uses'], {
  description: 'With `uses`, the source only filters, joins, groups or sorts rows',
});
export type How = Static<typeof How>;

const ColumnRef = Type.Object({ relation: RelationId, column: ColumnName });
export type ColumnRef = Static<typeof ColumnRef>;

const Link = Type.Object({
  ...ColumnRef.properties,
  how: How,
  by: Type.String({ description: 'The component that carries it over' }),
});
export type Link = Static<typeof Link>;

const Column = Type.Object({
  name: ColumnName,
  type: Type.Optional(Type.String({ description: 'As its adapter has it' })),
  dataType: Type.Optional(Type.String({ description: 'As its contract has it' })),
  tags: Type.Optional(Type.Array(Text)),
  from: Type.Array(Link),
  unknown: Type.Optional(Type.String({ description: 'Why it may have more sources' })),
});
export type Column = Static<typeof Column>;

const Relation = Type.Object({
  id: RelationId,
  name: Text,
  kind: Type.Enum(['port', 'table']),
  component: Type.Optional(Type.String({ description: 'The one that makes it, if any has said so' })),
  columns: Type.Array(Column),
});
export type Relation = Static<typeof Relation>;

/** A component that may read or write more than is known. */
const Gap = Type.Object({
  component: Text,
  reason: Text,
  reads: Type.Array(Text, { description: 'What its `readsFrom` and `dependsOn` name' }),
  readsTables: Type.Boolean({ description: 'Whether it may read any table of its product' }),
  writesTables: Type.Boolean(),
  ofColumns: Type.Optional(Type.Boolean({ description: 'Whether it only fills columns that are marked as unknown' })),
});
export type Gap = Static<typeof Gap>;

/** All that is known of one product in one environment. */
export const ProductLineage = Type.Object({
  product: Text,
  name: Text,
  relations: Type.Array(Relation),
  gaps: Type.Array(Gap),
});
export type ProductLineage = Static<typeof ProductLineage>;

export const ColumnQuery = Type.Object({
  environment: Name,
  id: Type.String({ minLength: 1, maxLength: 1300, description: "A port's id, a table's or a product's" }),
  table: Type.Optional(Type.String({ description: 'With a product: one of its tables, or the name of a port' })),
  column: Type.Optional(Type.String({ description: 'Without it, all columns' })),
  direction: Type.Optional(Type.Enum(['upstream', 'downstream'], { default: 'downstream' })),
  depth: Type.Optional(Type.Integer({ minimum: 1 })),
  limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 100_000, description: 'By default, the nearest 1,000' })),
});
export type ColumnQuery = Static<typeof ColumnQuery>;

const ReachedColumn = Type.Object({
  ...ColumnRef.properties,
  product: Text,
  owner: Maybe,
  depth: Type.Integer(),
  how: How,
  by: Link.properties.by,
  via: Type.Object(ColumnRef.properties, { description: 'The column before it on a shortest way' }),
});
export type ReachedColumn = Static<typeof ReachedColumn>;

/** A place where lineage ends without an answer. */
const Unknown = Type.Object({ product: Text, owner: Maybe, component: Maybe, reason: Text });
export type Unknown = Static<typeof Unknown>;

export const ColumnTrace = Type.Object({
  items: Type.Array(ReachedColumn, { description: 'The nearest first' }),
  total: Type.Integer({ description: 'How many columns it reaches, listed or not' }),
  owners: Type.Array(Text, { description: 'Of all those columns' }),
  unknown: Type.Array(Unknown, { description: 'Unless this is empty, there may be more' }),
});
export type ColumnTrace = Static<typeof ColumnTrace>;

const ColumnChange = Type.Object({
  ...ColumnRef.properties,
  change: Type.String({ description: 'Such as "is dropped"' }),
});
export type ColumnChange = Static<typeof ColumnChange>;

/** The columns that a plan drops or changes, each with what lies downstream. Those with nothing there are left out. */
export const ColumnImpact = Type.Object({
  changes: Type.Array(Type.Object({ ...ColumnChange.properties, ...ColumnTrace.properties })),
  omitted: Type.Optional(Type.Integer({ description: 'How many more changes were not followed' })),
});
export type ColumnImpact = Static<typeof ColumnImpact>;
