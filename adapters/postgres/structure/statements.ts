/** The plain SQL that makes and drops items. */
import { identifier } from '../sql/parse.js';
import { subjectOf, withOptions, words } from './definitions.js';
import { groupBy, inCreationOrder } from './graph.js';
import type { Item, Structure } from './item.js';

export interface Creation {
  statement: string;
  /** The item that it makes, and then the parts that it makes along with that. */
  items: [Item, ...Item[]];
}

/** Makes the items in an order that works. A table takes along those of its parts that need nothing later. */
export function creationsOf(items: Item[], existing: Structure = new Map()): Creation[] {
  const ordered = inCreationOrder(items, existing);
  const parts = groupBy(ordered, (item) => (isInline(item) ? [item.root] : []));
  const left = new Set(items.map(({ key }) => key));
  const creations: Creation[] = [];
  for (const item of ordered) {
    if (!left.delete(item.key)) continue;
    const inline: Item[] = [];
    for (const part of item.kind === 'table' && !item.partition && !existing.has(item.key)
      ? (parts.get(item.key) ?? [])
      : []) {
      if (part.kind !== 'column' && part.needs.some((key) => left.has(key))) continue;
      left.delete(part.key);
      inline.push(part);
    }
    const statement = item.kind === 'table' ? createTable(item, inline) : createStatementOf(item);
    creations.push({ statement, items: [item, ...inline] });
  }
  return creations;
}

function isInline({ kind, variety, isDormant }: Item): boolean {
  if (kind === 'constraint') return variety !== 'foreign key' && !isDormant;
  return ['column', 'default', 'not null', 'identity'].includes(kind);
}

function createTable({ name, isUnlogged, partition, partitionBy, options }: Item, parts: Item[]): string {
  const ofColumn = groupBy(parts, (part) => (part.kind === 'constraint' ? [] : [part.name]));
  const columns = parts
    .filter(({ kind }) => kind === 'column')
    .sort((a, b) => (a.position ?? 0) - (b.position ?? 0))
    .map((column) => columnClauseOf(column, ofColumn.get(column.name) ?? []));
  const constraints = parts
    .filter(({ kind }) => kind === 'constraint')
    .map((constraint) => `CONSTRAINT ${identifier(constraint.name)} ${constraint.definition}`);
  return words(
    'CREATE',
    isUnlogged && 'UNLOGGED',
    `TABLE ${identifier(name)}`,
    partition
      ? `PARTITION OF ${identifier(partition.of)} ${partition.bound}`
      : `(${[...columns, ...constraints].map((line) => `\n  ${line}`).join(',')}\n)`,
    partitionBy && `PARTITION BY ${partitionBy}`,
    withOptions(options),
  );
}

export function columnClauseOf(column: Item, parts: Item[]): string {
  const part = (wanted: Item['kind']) => parts.find(({ kind }) => kind === wanted);
  const initial = part('default');
  const identity = part('identity');
  return words(
    identifier(column.name),
    column.definition,
    initial && `DEFAULT ${initial.definition}`,
    identity && identityClauseOf(identity),
    part('not null') && 'NOT NULL',
  );
}

function identityClauseOf({ name, parent, sequence = '', options: [generated, ...settings] = [] }: Item): string {
  const isUsualName = sequence === `${parent ?? ''}_${name}_seq`;
  const stated = words(!isUsualName && `SEQUENCE NAME ${identifier(sequence)}`, ...withoutUsual(settings));
  return words(generated, 'AS IDENTITY', stated && `(${stated})`);
}

/** A rising sequence needs no word on what is PostgreSQL's default for it. */
function withoutUsual(settings: string[], type?: string): string[] {
  if (settings[0]?.includes('-') || settings[1] !== 'MINVALUE 1') return settings;
  const usual = ['INCREMENT BY 1', 'MINVALUE 1', 'START WITH 1', 'CACHE 1', 'NO CYCLE', 'MAXVALUE 9223372036854775807'];
  if (type === 'integer') usual.push('MAXVALUE 2147483647');
  return settings.filter((setting) => !usual.includes(setting));
}

export function createIndex(
  item: Item,
  { name = item.name, table = identifier(item.parent ?? ''), how = '' } = {},
): string {
  return words(
    'CREATE',
    item.index?.isUnique && 'UNIQUE',
    'INDEX',
    how,
    identifier(name),
    'ON',
    table,
    item.index?.using,
  );
}

export function createStatementOf(item: Item): string {
  const { kind, definition } = item;
  const name = identifier(item.name);
  const parent = identifier(item.parent ?? '');
  switch (kind) {
    case 'type':
    case 'view':
      return `CREATE ${subjectOf(item)} ${definition}`;
    case 'sequence':
      return words(
        `CREATE SEQUENCE ${name}`,
        item.type !== 'bigint' && `AS ${item.type ?? ''}`,
        ...withoutUsual(item.options ?? [], item.type),
      );
    case 'materialized view':
      return `CREATE ${subjectOf(item)} ${definition}${item.isPopulated ? '' : '\nWITH NO DATA'}`;
    case 'table':
      return createTable(item, []);
    case 'column':
      return `ALTER TABLE ${parent} ADD COLUMN ${name} ${definition}`;
    case 'not null':
      return `ALTER TABLE ${parent} ALTER COLUMN ${name} SET NOT NULL`;
    case 'default':
      return `ALTER TABLE ${parent} ALTER COLUMN ${name} SET DEFAULT ${definition}`;
    case 'identity':
      return `ALTER TABLE ${parent} ALTER COLUMN ${name} ADD ${identityClauseOf(item)}`;
    case 'sequence owner':
      return `ALTER SEQUENCE ${name} OWNED BY ${definition}`;
    case 'constraint':
      return `ALTER TABLE ${parent} ADD CONSTRAINT ${name} ${definition}`;
    case 'domain check':
      return `ALTER DOMAIN ${parent} ADD CONSTRAINT ${name} ${definition}`;
    case 'index':
      return createIndex(item);
    case 'row security':
      return `ALTER TABLE ${name} ENABLE ROW LEVEL SECURITY${definition === 'forced' ? ', FORCE ROW LEVEL SECURITY' : ''}`;
    case 'policy':
      return `CREATE ${subjectOf(item)} ${definition}`;
    case 'comment':
      return `COMMENT ON ${item.subject ?? ''} IS ${definition}`;
    case 'trigger':
      return item.isDormant ? `${definition};\nALTER TABLE ${parent} DISABLE TRIGGER ${name}` : definition;
    case 'function':
    case 'rule':
    case 'statistics':
      return definition;
  }
}

export function dropStatementOf(item: Item): string {
  const name = identifier(item.name);
  const parent = identifier(item.parent ?? '');
  switch (item.kind) {
    case 'column':
      return `ALTER TABLE ${parent} DROP COLUMN ${name}`;
    case 'not null':
    case 'default':
    case 'identity':
      return `ALTER TABLE ${parent} ALTER COLUMN ${name} DROP ${item.kind.toUpperCase()}`;
    case 'sequence owner':
      return `ALTER SEQUENCE ${name} OWNED BY NONE`;
    case 'constraint':
      return `ALTER TABLE ${parent} DROP CONSTRAINT ${name}`;
    case 'domain check':
      return `ALTER DOMAIN ${parent} DROP CONSTRAINT ${name}`;
    case 'row security':
      return `ALTER TABLE ${name} DISABLE ROW LEVEL SECURITY, NO FORCE ROW LEVEL SECURITY`;
    case 'comment':
      return `COMMENT ON ${item.subject ?? ''} IS NULL`;
    default:
      return `DROP ${subjectOf(item)}`;
  }
}

/** A whole structure as the text of a `ddl`. */
export function ddlOf(items: Item[]): string {
  return creationsOf(items)
    .map(({ statement }) => `${statement};\n`)
    .join('\n');
}
