/** A schema's structure, as small items that are each made, compared and dropped by themselves. */
import { identifier } from '../sql/parse.js';

export const KINDS = [
  'type',
  'sequence',
  'function',
  'domain check',
  'table',
  'column',
  'not null',
  'default',
  'identity',
  'sequence owner',
  'constraint',
  'index',
  'view',
  'materialized view',
  'trigger',
  'row security',
  'policy',
  'rule',
  'statistics',
  'comment',
] as const;
export type Kind = (typeof KINDS)[number];

/** No component can describe these. */
export const UNDESCRIBABLE: Kind[] = ['row security', 'policy', 'rule', 'statistics'];

export interface Item {
  /** Such as `column customer.email`. It is the same in every schema, and fit to show. */
  key: string;
  kind: Kind;
  /** A function's includes the types of its arguments. The parts of a column have the column's. */
  name: string;
  /** The name of the table, view or domain that it is a part of. */
  parent?: string;
  /** The key of that, or its own. */
  root: string;
  /** As PostgreSQL spells it, with bare names. Two items are alike if their definitions are. */
  definition: string;
  /** The keys of what must exist before it. */
  needs: string[];
  /** The addresses of what it needs outside the snapshot. */
  outside: string[];
  /** Its place in `pg_depend`, which outlasts a change of name. */
  address: string;
  schema: string;
  owner: string;

  /** What sort of type, function or constraint it is. A collation is changed like a type, and so counts as one. */
  variety?: Variety;
  /** Of a column, or the base of a domain. */
  type?: string;
  collation?: string;
  /** What a generated column computes, a check tests, or a domain has as its default. */
  expression?: string;
  position?: number;
  isVolatile?: boolean;
  isRequired?: boolean;
  labels?: string[];
  /** Of a view or a composite type. */
  columns?: Attribute[];
  /** Of a view. */
  query?: string;
  isPopulated?: boolean;
  /** The `WITH (…)` of a table or view, or the settings of an identity's sequence. */
  options?: string[];
  /** The name of an identity's sequence. */
  sequence?: string;
  /** What `CREATE OR REPLACE` cannot change about a function. */
  header?: string;
  isDefiner?: boolean;
  isUnlogged?: boolean;
  partitionBy?: string;
  partition?: { of: string; bound: string; condition?: string };
  /** Of an index or a key. */
  index?: { isUnique: boolean; using: string; keys: string[]; predicate?: string };
  /** The columns of a key, in its order. */
  keyColumns?: string[];
  references?: { table: string; columns: string[] };
  /** A constraint that is not validated, an index whose build failed, or a trigger that is off. */
  isDormant?: boolean;
  /** What a comment is on, as `COMMENT ON` names it. */
  subject?: string;
  grants?: Grant[];
  /** What it is in the live schema today, perhaps under another name. */
  origin?: Item;
}

type Variety =
  | 'enum'
  | 'domain'
  | 'composite'
  | 'range'
  | 'collation'
  | 'function'
  | 'procedure'
  | 'aggregate'
  | 'primary key'
  | 'unique'
  | 'foreign key'
  | 'check'
  | 'exclusion';

export interface Attribute {
  name: string;
  type: string;
  collation?: string;
}

export interface Grant {
  role: string;
  privilege: string;
  column?: string;
}

export type Structure = ReadonlyMap<string, Item>;

/** What a deployment makes for the while, and takes away again, starts with this. */
export const TEMPORARY = 'mw_tmp_';

export function itemKey(kind: Kind, name: string, parent?: string): string {
  if (kind === 'function' || kind === 'comment') return `${kind} ${name}`;
  return `${kind} ${parent === undefined ? '' : `${identifier(parent)}.`}${identifier(name)}`;
}

export function structureOf(items: Iterable<Item>): Map<string, Item> {
  return new Map([...items].map((item) => [item.key, item]));
}

export function itemsOf(structure: Structure, test: (item: Item) => boolean = () => true): Item[] {
  return [...structure.values()].filter(test);
}

export function isRoot(item: Item): boolean {
  return item.root === item.key;
}

export function isView({ kind }: Item): boolean {
  return kind === 'view' || kind === 'materialized view';
}

export function isRelation(item: Item): boolean {
  return item.kind === 'table' || item.kind === 'sequence' || isView(item);
}

export function isKey({ variety }: Item): boolean {
  return variety === 'primary key' || variety === 'unique';
}

/** Whether dropping it loses what no definition can bring back. */
export function holdsData({ kind, expression }: Item): boolean {
  return kind === 'table' || kind === 'sequence' || (kind === 'column' && expression === undefined);
}

export function isTemporary({ name }: Item): boolean {
  return /^~?mw_tmp_[0-9a-f]{10}(?:\(\))?$/.test(name);
}

export function columnsOf(structure: Structure, table: string): Item[] {
  return itemsOf(structure, ({ kind, parent }) => kind === 'column' && parent === table).sort(
    (a, b) => (a.position ?? 0) - (b.position ?? 0),
  );
}

/** The name by which SQL creates it, which for a function is without its arguments. */
export function bareNameOf({ kind, name }: Item): string {
  if (kind !== 'function') return name;
  const [, quoted, plain = ''] = /^(?:[^"(]+\.)?(?:"((?:[^"]|"")+)"|([^(]+))\(/.exec(name) ?? [];
  return quoted?.replaceAll('""', '"') ?? plain;
}
