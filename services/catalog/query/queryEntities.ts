import { boundFilter } from '../../../core/catalog/filter.js';
import type { CatalogEntity } from '../../../core/catalog/schemas.js';
import { InputError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { shorten } from '../../../core/redact.js';
import { fewFields } from '../../../core/requestLimits.js';
import type { Page, PageQuery } from '../../../core/schemas.js';
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { pageSize } from '../../paging.js';
import { conditionOf, rankOf, type Selection } from './conditions.js';
import { entitiesAt, STAMP } from './knownEntities.js';
import { leadersOf } from './leaders.js';

const { sql, join, raw } = Prisma;

export interface Query extends Selection, PageQuery {
  order?: { field: string; descending: boolean }[];
  offset?: number;
  /** Gives the page that ends before the cursor. */
  backwards?: boolean;
}

interface SortKey {
  value: Prisma.Sql;
  type: 'int' | 'text';
  descending: boolean;
}

/** A cursor holds the sort keys of an entity, so inserts and deletions between two pages cannot shift the rest. */
export async function queryEntities(
  context: Context,
  actor: Actor,
  query: Query,
): Promise<Page<CatalogEntity> & { cursors: string[] }> {
  authorize(actor, 'catalog.read');
  const { limits } = context.settings;
  if (query.filter) boundFilter(query.filter, limits);
  fewFields(
    limits,
    'The order',
    query.order?.map(({ field }) => field),
  );
  const size = pageSize(context, query);
  const isBestFirst = !query.order?.length && !query.backwards;
  const leaders = isBestFirst ? await leadersOf(context, query.search) : undefined;
  const best = leaders ? await rowsAmong(context, leaders, query, size + 1) : [];
  const rows = best.length > size ? best : await rowsAmong(context, sql`"Entity" e`, query, size + 1);
  const page = query.backwards ? rows.slice(0, size).reverse() : rows.slice(0, size);
  const entities = await entitiesAt(context, page);
  const cursors = page.map((row) => Buffer.from(row.keys).toString('base64url'));
  return {
    items: page.flatMap(({ id }) => entities.get(id) ?? []),
    cursors,
    nextCursor: rows.length > size ? cursors.at(query.backwards ? 0 : -1) : undefined,
  };
}

function rowsAmong({ db }: Context, entities: Prisma.Sql, query: Query, limit: number) {
  const keys = sortKeysOf(query).map((key) => (query.backwards ? { ...key, descending: !key.descending } : key));
  const names = keys.map((_key, index) => raw(`k${index}`));
  const order = join(keys.map(({ descending }, index) => raw(`k${index} ${descending ? 'DESC' : 'ASC'}`)));

  return queryRows(db, { id: Text, stamp: Text, keys: Text })`
    SELECT e.id::text, ${STAMP}, to_json(ARRAY[${join(names.map((name) => sql`to_json(${name})`))}])::text AS keys FROM (
      SELECT e.id, e."locationId", ${join(keys.map(({ value }, index) => sql`${value} AS ${names[index]}`))} FROM ${entities}
      WHERE ${conditionOf(query)} AND ${beyond(keys, query.cursor)}
      ORDER BY ${order} LIMIT ${limit} OFFSET ${query.offset ?? 0}
    ) e ORDER BY ${order}`;
}

function sortKeysOf({ order = [], search }: Query): SortKey[] {
  const rank = order.length === 0 ? rankOf(search) : undefined;
  const fields = order.flatMap(({ field, descending }): SortKey[] => {
    const value = field === 'metadata.uid' ? sql`e.id::text` : sql`(e.fields -> ${field.toLowerCase()}::text ->> 0)`;
    // Those without the field come last, in either direction.
    return [
      { value: sql`(${value} IS NULL)::int`, type: 'int', descending: false },
      { value: sql`coalesce(${value}, '') COLLATE "C"`, type: 'text', descending },
    ];
  });
  const best: SortKey[] = rank ? [{ value: rank, type: 'int', descending: true }] : [];
  return [...best, ...fields, { value: sql`e.ref`, type: 'text', descending: false }];
}

function beyond(keys: SortKey[], cursor: string | undefined): Prisma.Sql {
  if (cursor === undefined) return sql`true`;
  const values = valuesIn(cursor, keys);
  return (
    keys.reduceRight<Prisma.Sql | undefined>((rest, { value, type, descending }, index) => {
      const last = sql`${values[index]}::${raw(type)}`;
      const isPast = sql`${value} ${raw(descending ? '<' : '>')} ${last}`;
      return rest ? sql`(${isPast} OR (${value} = ${last} AND ${rest}))` : isPast;
    }, undefined) ?? sql`true`
  );
}

function valuesIn(cursor: string, keys: SortKey[]): unknown[] {
  const fits = (value: unknown, index: number) =>
    keys[index]?.type === 'int' ? value === (Number(value) | 0) : typeof value === 'string' && !value.includes('\0');
  try {
    const values = JSON.parse(Buffer.from(cursor, 'base64url').toString()) as unknown[];
    if (values.length === keys.length && values.every(fits)) return values;
  } catch {
    // It is refused below.
  }
  throw new InputError(`"${shorten(cursor, 200)}" is no cursor of this list`, {
    fix: 'Pass the nextCursor of the page before, with the same query.',
  });
}
