/**
 * People ask about the same few fields again and again, with other values. Entities that agree in those fields can be
 * counted as one row with a weight, and a company's 100,000 entities then come to a few hundred rows.
 */
import type { Filter } from '../../../core/catalog/filter.js';
import type { Fields } from '../../../core/catalog/indexEntity.js';
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { Int, queryRows, Text } from '../../database/queryRows.js';
import type { Selection } from './conditions.js';
import { rememberedIfPopular } from './remembered.js';

const { sql, join } = Prisma;

const MOST_KEYS = 8;
const MOST_ROWS = 2_000;
const MOST_BYTES = 2 * 1024 * 1024;
/** The length of a filter times that of a tally. */
const QUICK_WORK = 10_000_000;

interface Alike {
  kind: string;
  fields: Fields;
  weight: number;
}

interface Tally {
  json: string;
  groups: Alike[];
}

/** The tally that serves a selection and the facet with this key, if there is one. */
export async function tallyFor(
  context: Context,
  revision: string,
  { filter = { all: [] }, search, invalid, facet }: Selection & { facet?: string },
): Promise<Tally | undefined> {
  const named = [...new Set([...keysIn(filter), facet ?? 'kind'])].sort();
  const keys = named.filter((key) => key !== undefined);
  if (search?.trim() || invalid || keys.length < named.length || keys.length > MOST_KEYS) return undefined;
  // A tally reads every entity, which one question that an index answers would not repay.
  return rememberedIfPopular(revision, keys, () => tallyBy(context, keys));
}

/** The rows `e` to count, each with its `weight`. */
export function rowsToCount(tally: Tally | undefined): Prisma.Sql {
  if (!tally) return sql`(SELECT *, 1 AS weight FROM "Entity") e`;
  return sql`jsonb_to_recordset(${tally.json}::jsonb) e (kind text, active boolean, fields jsonb, spelled jsonb, weight int)`;
}

/** The total with no statement, unless that would hold up the process. */
export function quickTotal({ json, groups }: Tally, filter: Filter = { all: [] }): number | undefined {
  if (JSON.stringify(filter).length * json.length > QUICK_WORK) return undefined;
  return groups.reduce((sum, row) => (matches(filter, row) ? sum + row.weight : sum), 0);
}

/** As `conditionOf`, for the filters that a tally serves. */
function matches(filter: Filter, row: Alike): boolean {
  if ('all' in filter) return filter.all.every((part) => matches(part, row));
  if ('any' in filter) return filter.any.some((part) => matches(part, row));
  if ('not' in filter) return !matches(filter.not, row);
  if ('refs' in filter) throw new Error('A tally holds no references');

  const { key, value, prefix, contains } = filter;
  if (key === 'kind' && value !== undefined) return row.kind === value.toLowerCase();
  const values = Object.hasOwn(row.fields, key) ? row.fields[key] : undefined;
  if (!values) return false;
  if (prefix !== undefined) return values.some((it) => it.startsWith(prefix.toLowerCase()));
  if (contains !== undefined) return values.some((it) => it.includes(contains.toLowerCase()));
  return value === undefined || values.includes(value.toLowerCase());
}

/** `undefined` stands for a test that needs more than an entity's own fields. */
function keysIn(filter: Filter): (string | undefined)[] {
  if ('all' in filter) return filter.all.flatMap(keysIn);
  if ('any' in filter) return filter.any.flatMap(keysIn);
  if ('not' in filter) return keysIn(filter.not);
  if ('refs' in filter || filter.key === 'metadata.uid' || filter.key.startsWith('relations.')) return [undefined];
  return [filter.key];
}

/** There is none if the entities differ too much in these fields. */
async function tallyBy({ db }: Context, keys: string[]): Promise<Tally | undefined> {
  const only = (column: Prisma.Sql) =>
    sql`jsonb_strip_nulls(jsonb_build_object(${join(keys.map((key) => sql`${key}::text, ${column} -> ${key}::text`))}))`;
  const [tally] = await queryRows(db, { json: Text, size: Int })`
    SELECT coalesce(json_agg(alike), '[]')::text AS json, count(*)::int AS size FROM (
      SELECT kind, active, ${only(sql`fields`)} AS fields, ${only(sql`spelled`)} AS spelled, count(*) AS weight
      FROM "Entity" WHERE active GROUP BY 1, 2, 3, 4 LIMIT ${MOST_ROWS + 1}
    ) alike`;
  if (!tally || tally.size > MOST_ROWS || tally.json.length > MOST_BYTES) return undefined;
  return { json: tally.json, groups: JSON.parse(tally.json) as Alike[] };
}
