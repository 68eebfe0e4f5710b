import type { Facets } from '../../../core/catalog/schemas.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { Context } from '../../context.js';
import { Int, queryRows, Text } from '../../database/queryRows.js';
import { conditionOf, type Selection } from './conditions.js';
import { remembered, revisionOf } from './remembered.js';
import { quickTotal, rowsToCount, tallyFor } from './tally.js';

export async function countEntities(context: Context, actor: Actor, selection: Selection): Promise<number> {
  authorize(actor, 'catalog.read');
  const revision = await revisionOf(context, undefined);
  const { filter, search, invalid } = selection;
  return remembered(revision, { filter, search, invalid }, async () => {
    const tally = await tallyFor(context, revision, selection);
    const total = tally && quickTotal(tally, filter);
    if (total !== undefined) return total;
    const [row] = await queryRows(context.db, { count: Int })`
      SELECT coalesce(sum(weight), 0)::int AS count FROM ${rowsToCount(tally)} WHERE ${conditionOf(selection)}`;
    return row?.count ?? 0;
  });
}

/** For each field, its commonest values among the selected entities. Spellings that differ in case count as one. */
export async function countFacets(
  context: Context,
  actor: Actor,
  { filter, search, invalid }: Selection,
  fields: string[],
): Promise<Facets> {
  authorize(actor, 'catalog.read');
  const revision = await revisionOf(context, undefined);
  const facets = new Map<string, Facets[string]>();
  for (const field of fields) {
    const question = { filter, search, invalid, facet: field.toLowerCase() };
    facets.set(field, await remembered(revision, question, () => countFacet(context, revision, question)));
  }
  return Object.fromEntries(facets);
}

async function countFacet(context: Context, revision: string, question: Selection & { facet: string }) {
  const { facet } = question;
  const rows = rowsToCount(await tallyFor(context, revision, question));
  return queryRows(context.db, { value: Text, count: Int })`
    SELECT min(value COLLATE "C") AS value, sum(count)::int AS count FROM (
      SELECT coalesce(e.spelled -> ${facet}::text, e.fields -> ${facet}::text) AS list, sum(weight) AS count
      FROM ${rows} WHERE ${conditionOf(question)} GROUP BY 1
    ) alike, jsonb_array_elements_text(list) value
    GROUP BY lower(value) ORDER BY 2 DESC, 1 LIMIT ${context.settings.limits.pageSize}`;
}
