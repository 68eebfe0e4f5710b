/**
 * People ask about the same few fields again and again, with other values. Entities that agree in those fields can be
 * counted as one row with a weight, and a company's 100,000 entities then come to a few hundred rows.
 */
import type { Filter } from '../../../core/catalog/filter.js';
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { Int, queryRows, Text } from '../../database/queryRows.js';
import type { Selection } from './conditions.js';
import { rememberedIfPopular } from './remembered.js';

const { sql, join } = Prisma;

const MOST_KEYS = 8;
const MOST_ROWS = 2_000;

const EVERY_ENTITY = sql`(SELECT *, 1 AS weight FROM "Entity") e`;

/** The rows `e` to count for a selection and for the facet with this key, each with its `weight`. */
export async function rowsToCount(
  context: Context,
  revision: string,
  { filter = { all: [] }, search, invalid, facet }: Selection & { facet?: string },
): Promise<Prisma.Sql> {
  const named = [...new Set([...keysIn(filter), facet ?? 'kind'])].sort();
  const keys = named.filter((key) => key !== undefined);
  if (search?.trim() || invalid || keys.length < named.length || keys.length > MOST_KEYS) return EVERY_ENTITY;

  // A tally reads every entity, which one question that an index answers would not repay.
  const tally = await rememberedIfPopular(revision, keys, () => tallyBy(context, keys));
  if (tally === undefined) return EVERY_ENTITY;
  return sql`jsonb_to_recordset(${tally}::jsonb) e (kind text, active boolean, fields jsonb, spelled jsonb, weight int)`;
}

/** `undefined` stands for a test that needs more than an entity's own fields. */
function keysIn(filter: Filter): (string | undefined)[] {
  if ('all' in filter) return filter.all.flatMap(keysIn);
  if ('any' in filter) return filter.any.flatMap(keysIn);
  if ('not' in filter) return keysIn(filter.not);
  if ('refs' in filter || filter.key === 'metadata.uid' || filter.key.startsWith('relations.')) return [undefined];
  return [filter.key];
}

/** As JSON. There is none if the entities differ too much in these fields. */
async function tallyBy({ db }: Context, keys: string[]): Promise<string | undefined> {
  const only = (column: Prisma.Sql) =>
    sql`jsonb_strip_nulls(jsonb_build_object(${join(keys.map((key) => sql`${key}::text, ${column} -> ${key}::text`))}))`;
  const [tally] = await queryRows(db, { json: Text, size: Int })`
    SELECT coalesce(json_agg(alike), '[]')::text AS json, count(*)::int AS size FROM (
      SELECT kind, active, ${only(sql`fields`)} AS fields, ${only(sql`spelled`)} AS spelled, count(*) AS weight
      FROM "Entity" WHERE active GROUP BY 1, 2, 3, 4 LIMIT ${MOST_ROWS + 1}
    ) alike`;
  return tally && tally.size <= MOST_ROWS ? tally.json : undefined;
}
