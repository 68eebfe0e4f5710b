/**
 * Ranking reads every match. But only few words match much of a catalog, and people seldom look past the best matches.
 * So those are kept for words that come again, and serve whatever filter and page they are enough for.
 */
import { Prisma } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { conditionOf, rankOf, wordsOf } from './conditions.js';
import { rememberedIfPopular, revisionOf } from './remembered.js';

const LEADERS = 200;

/** The best matches as rows `e`, which are none once the catalog has changed. Absent if they would save nothing. */
export async function leadersOf(context: Context, search: string | undefined): Promise<Prisma.Sql | undefined> {
  const rank = rankOf(search);
  if (!rank) return undefined;
  const revision = await revisionOf(context, undefined);
  const ids = await rememberedIfPopular(revision, { leaders: wordsOf(search) }, async () => {
    const rows = await queryRows(context.db, { id: Text })`
      SELECT e.id::text FROM "Entity" e WHERE ${conditionOf({ search })} ORDER BY ${rank} DESC, e.ref LIMIT ${LEADERS}`;
    return rows.length === LEADERS ? `{${rows.map(({ id }) => id).join(',')}}` : undefined;
  });
  if (ids === undefined) return undefined;
  // The OFFSET keeps it a lookup by key.
  return Prisma.sql`(
    SELECT * FROM "Entity"
    WHERE id = ANY(${ids}::text::uuid[]) AND ${revision}::uuid = (SELECT "catalogRevision" FROM "Installation") OFFSET 0
  ) e`;
}
