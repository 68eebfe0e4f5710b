/** Counting reads every entity that matches, so each process keeps its counts until the catalog changes. */
import { LRUCache } from 'lru-cache';
import { sha256 } from '../../../clients/sha256.js';
import type { Facets } from '../../../core/catalog/schemas.js';
import type { Columns, RowOf } from '../../../core/checkRows.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { PREPARED } from '../../database/connect.js';
import { share } from '../../database/gather.js';
import { Int, queryRows, Text } from '../../database/queryRows.js';
import { conditionOf, type Selection } from './conditions.js';

const answers = new LRUCache<string, Promise<unknown>>({ max: 200 });

export async function countEntities(context: Context, actor: Actor, selection: Selection): Promise<number> {
  authorize(actor, 'catalog.read');
  const query = Prisma.sql`SELECT count(*)::int FROM "Entity" e WHERE ${conditionOf(selection)}`;
  const [row] = await remembered(context, { count: Int }, query);
  return row?.count ?? 0;
}

/** For each field, its commonest values among the selected entities. Spellings that differ in case count as one. */
export async function countFacets(
  context: Context,
  actor: Actor,
  selection: Selection,
  fields: string[],
): Promise<Facets> {
  authorize(actor, 'catalog.read');
  const facets = new Map<string, Facets[string]>();
  for (const field of fields) {
    const key = field.toLowerCase();
    const query = Prisma.sql`
      SELECT min(value COLLATE "C") AS value, sum(count)::int AS count FROM (
        SELECT coalesce(e.spelled -> ${key}::text, e.fields -> ${key}::text) AS list, count(*)
        FROM "Entity" e WHERE ${conditionOf(selection)} GROUP BY 1
      ) alike, jsonb_array_elements_text(list) value
      GROUP BY lower(value) ORDER BY 2 DESC, 1 LIMIT ${context.settings.limits.pageSize}`;
    facets.set(field, await remembered(context, { value: Text, count: Int }, query));
  }
  return Object.fromEntries(facets);
}

/** The revision is read first, so an answer is never older than the revision that it is kept under. */
async function remembered<Shape extends Columns>(
  context: Context,
  columns: Shape,
  query: Prisma.Sql,
): Promise<RowOf<Shape>[]> {
  const key = sha256(JSON.stringify([await revisionOf(context, undefined), query.sql, query.values]));
  const answer =
    answers.get(key) ??
    queryRows(context.db, columns)`${query}`.catch((error: unknown) => {
      answers.delete(key);
      throw error;
    });
  answers.set(key, answer);
  return answer as Promise<RowOf<Shape>[]>;
}

const revisionOf = share<undefined, unknown>(
  ({ db }) => queryRows(db, { catalogRevision: Text })`${PREPARED} SELECT "catalogRevision"::text FROM "Installation"`,
);
