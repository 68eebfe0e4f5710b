/** Reads a structure from PostgreSQL's catalog: no row, and nobody's code. */
import { queryRows, TextOrNull } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { literal, pathOf } from '../names.js';
import { identifier } from '../sql/parse.js';
import { definitionOf, subjectOf } from './definitions.js';
import { type Item, itemKey, type Kind, structureOf } from './item.js';
import { SNAPSHOT_QUERY } from './snapshotQuery.js';

export interface SnapshotOptions {
  schemas: string[];
  /** Further schemas whose objects are spelled by their bare names. */
  alsoVisible?: string[];
  /** Reads these relations alone, with their parts. */
  relations?: string[];
  /** Where PostgreSQL has to name the first schema, this name stands in its place. */
  alias?: string;
}

type Row = Omit<Item, 'key' | 'root' | 'needs' | 'outside' | 'definition'> & {
  definition?: string;
  /** Other addresses by which it is referred to, such as a table's row type. */
  aliases?: string[];
  refersTo?: string[];
  alsoRefersTo?: string[];
  comment?: string;
  columnComments?: Record<string, string>;
  generated?: 's' | 'v';
  default?: Pick<Row, 'address' | 'refersTo' | 'definition' | 'isVolatile'>;
  identity?: Pick<Row, 'address' | 'sequence' | 'options'>;
};

/** `db` must have only pg_catalog on its search path. In a transaction, it leaves another path behind. */
export async function snapshot(db: Db, options: SnapshotOptions): Promise<Map<string, Item>> {
  const { schemas, alsoVisible = [], relations, alias } = options;
  const values = [pathOf([...schemas, ...alsoVisible]), schemas, relations ?? null];
  const rows = await queryRows(db, { items: TextOrNull }, { name: 'snapshot', text: SNAPSHOT_QUERY, values });
  const text = rows[0]?.items ?? '[]';
  return assemble(JSON.parse(alias === undefined ? text : text.replaceAll(schemas[0] ?? '', alias)) as Row[]);
}

function assemble(found: Row[]): Map<string, Item> {
  const rows = found.flatMap((row) => [...splitUp(row), ...commentsOn(row)]);
  const roots = new Map(
    rows.filter(({ parent }) => parent === undefined).map((row) => [namespaceOf(row) + row.name, row]),
  );
  const rootOf = (row: Row) => (row.parent === undefined ? row : (roots.get(namespaceOf(row) + row.parent) ?? row));
  const keys = new Map<string, string>();
  for (const row of rows) for (const address of [row.address, ...(row.aliases ?? [])]) keys.set(address, keyOf(row));

  // A partition's columns are those of the table at the top.
  const parentOf = (table: string | undefined) => roots.get(`relation ${table ?? ''}`)?.partition?.of;
  const topOf = (table: string): string => (parentOf(table) === undefined ? table : topOf(parentOf(table) ?? ''));
  for (const { kind, address, name, parent = '' } of rows) {
    if (kind === 'column') keys.set(address, itemKey('column', name, topOf(parent)));
  }
  const definitions = new Map(rows.map((row) => [keyOf(row), row.definition]));
  const isInherited = ({ kind, name, parent, definition }: Row) =>
    parentOf(parent) !== undefined &&
    (kind === 'column' ||
      (['default', 'not null'].includes(kind) &&
        definitions.get(itemKey(kind, name, parentOf(parent))) === definition));

  const items = rows
    .filter((row) => !isInherited(row))
    .map((row): Item => {
      const { aliases, refersTo = [], alsoRefersTo = [], comment, columnComments, generated, ...fields } = row;
      const key = keyOf(row);
      const root = keyOf(rootOf(row));
      const addresses = [...refersTo, ...alsoRefersTo].flatMap((address) => [address, address.replace(/:\d+$/, ':0')]);
      const implied = row.variety === 'primary key' ? row.keyColumns : row.kind === 'identity' ? [row.name] : [];
      const needs = new Set([
        root,
        ...addresses.flatMap((address) => keys.get(address) ?? []),
        ...(implied ?? []).map((column) => itemKey('not null', column, topOf(row.parent ?? ''))),
      ]);
      needs.delete(key);
      const outside = [...new Set(addresses.filter((address) => address.endsWith(':0') && !keys.has(address)))];
      return { ...fields, key, root, needs: [...needs], outside, definition: definitionOf(fields, generated) };
    });
  return linkParts(structureOf(items));
}

function keyOf({ kind, name, parent }: Row): string {
  return itemKey(kind, name, kind === 'sequence owner' || kind === 'row security' ? undefined : parent);
}

function namespaceOf({ kind }: Row): string {
  if (kind === 'function' || kind === 'comment') return `${kind} `;
  return kind === 'type' || kind === 'domain check' ? 'type ' : 'relation ';
}

/** What can change apart from a column or a sequence becomes an item of its own. */
function splitUp({ default: initial, identity, ...row }: Row): Row[] {
  const { kind, name, parent, address, schema, owner, refersTo = [] } = row;
  const partOf = (part: Kind) => ({ kind: part, name, parent, schema, owner, address: `${part} of ${address}` });
  if (kind === 'sequence') {
    const column = refersTo.find((other) => !other.endsWith(':0'));
    const ownership = { ...partOf('sequence owner'), parent: name, refersTo, definition: '' };
    return [{ ...row, refersTo: [] }, ...(column ? [ownership] : [])];
  }
  if (kind !== 'column') return [row];

  const computed = row.generated && {
    expression: initial?.definition,
    alsoRefersTo: initial?.refersTo,
    aliases: [initial?.address ?? ''],
  };
  return [
    { ...row, ...computed },
    ...(row.isRequired ? [{ ...partOf('not null'), refersTo: [address], definition: 'NOT NULL' }] : []),
    ...(initial && !computed ? [{ ...partOf('default'), ...initial }] : []),
    ...(identity ? [{ ...partOf('identity'), ...identity, refersTo: [address] }] : []),
  ];
}

function commentsOn(row: Row): Row[] {
  const { address, schema, owner, comment, columnComments = {} } = row;
  const commentOf = (name: string, subject: string, text: string): Row => ({
    kind: 'comment',
    name: `on ${name}`,
    schema,
    owner,
    address: `comment of ${address} ${subject.startsWith('COLUMN') && row.kind !== 'column' ? name : ''}`,
    refersTo: [address],
    subject,
    definition: literal(text).trim(),
  });
  const ofColumns = Object.entries(columnComments).map(([column, text]) =>
    commentOf(itemKey('column', column, row.name), `COLUMN ${identifier(row.name)}.${identifier(column)}`, text),
  );
  return comment === undefined ? ofColumns : [commentOf(keyOf(row), subjectOf(row), comment), ...ofColumns];
}

/** Fills in what only the other items can tell: whose part a comment is, and which column owns a sequence. */
function linkParts(structure: Map<string, Item>): Map<string, Item> {
  for (const item of structure.values()) {
    const needed = item.needs.flatMap((key) => structure.get(key) ?? []);
    if (item.kind === 'comment') item.root = needed.at(-1)?.root ?? item.root;
    if (item.kind !== 'sequence owner') continue;
    const column = needed.find(({ kind }) => kind === 'column');
    item.definition = column ? `${identifier(column.parent ?? '')}.${identifier(column.name)}` : 'NONE';
  }
  return structure;
}
