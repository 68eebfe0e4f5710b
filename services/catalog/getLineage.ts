import type { Lineage } from '../../core/catalog/schemas.js';
import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { getEntity } from './entities.js';

/**
 * What an entity reads from, or what reads from it, directly or not, each once. What any component of a product reads
 * is taken to feed all of that product.
 */
export async function getLineage(
  context: Context,
  actor: Actor,
  query: { ref: string; direction?: 'upstream' | 'downstream' },
): Promise<Lineage> {
  const { ref, kind } = await getEntity(context, actor, query.ref);
  const isDownstream = query.direction === 'downstream';
  const [from, to] = isDownstream ? (['target', 'source'] as const) : (['source', 'target'] as const);
  let frontier = isDownstream && kind.toLowerCase() === 'component' ? [ref] : await wholeProducts(context, [ref]);
  const seen = new Set(frontier);
  const lineage: Lineage = [];
  for (let depth = 1; frontier.length > 0; depth++) {
    const links = await context.db.relation.findMany({ where: { [from]: { in: frontier }, type: 'readsFrom' } });
    const found = [...new Set(links.map((link) => link[to]))].filter((next) => !seen.has(next)).sort();
    for (const next of found) {
      seen.add(next);
      lineage.push({ ref: next, depth });
    }
    frontier = await wholeProducts(context, found);
  }
  return lineage;
}

async function wholeProducts({ db }: Context, refs: string[]): Promise<string[]> {
  const parts = await queryRows(db, { source: Text })`
    SELECT source FROM "Relation" WHERE type = 'partOf' AND starts_with(target, 'system:')
    AND target = ANY(${refs}::text[] || ARRAY(SELECT target FROM "Relation" WHERE type = 'partOf' AND source = ANY(${refs}::text[])))`;
  return [...refs, ...parts.map(({ source }) => source)];
}
