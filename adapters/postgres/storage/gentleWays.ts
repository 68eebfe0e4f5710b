/** Decides which changes to large tables are made while those are in use. */
import type { Problem } from '../../../adapters-sdk/index.js';
import type { Product } from '../describe/product.js';
import { compare, createdBy, meetsRows } from '../migration/compare.js';
import type { Entries } from '../migration/entries.js';
import { canShadow } from '../migration/shadow.js';
import { keyOfRule } from '../migration/values.js';
import { findOutsiders } from '../plan/outsiders.js';
import { sizesOf } from '../plan/sizes.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { isHeavy } from '../rehearsal/isHeavy.js';
import { namesIn, nodesIn } from '../sql/parse.js';
import { type Item, itemKey } from '../structure/item.js';
import type { Draft } from './draft.js';

export async function chooseGentleWays(
  { space, scratch, product, settings, live }: PlanContext,
  draft: Draft,
  entries: Entries,
): Promise<{ draft: Draft; warnings: Problem[] }> {
  const { comparison, values } = draft;
  const { current, target } = comparison;
  const retypes = [...values.retypes.values()];
  const added = createdBy(comparison).filter((item) => item.kind === 'column' && meetsRows(comparison, item));
  const tables = [...retypes.map(({ before }) => before), ...added].flatMap(({ root }) => current.get(root) ?? []);
  const sizes = await sizesOf(space.admin, tables);
  const isLarge = ({ root }: Item) => (sizes.get(root)?.bytes ?? -1) >= settings.largeTableBytes;

  // A default that differs from row to row would have the new column rewrite the table.
  for (const { key, name, parent = '' } of added.filter(isLarge)) {
    const initial = target.get(itemKey('default', name, parent));
    if (initial?.isVolatile && !values.backfills.has(key))
      values.backfills.set(key, { table: parent, column: name, expression: initial.definition });
  }

  const outsiders = await findOutsiders(
    space.admin,
    retypes.map(({ before }) => before),
    live.items,
  );
  const shadowed = new Set<string>();
  const warnings: Problem[] = [];
  for (const retype of retypes) {
    const { before, after } = retype;
    retype.isHeavy = await isHeavy(scratch.db, comparison, retype);
    const isWantedInPlace = entries.listed.inPlace.some((entry) => keyOfRule(entry) === after.key);
    const isFree = outsiders.get(before.origin?.address ?? '')?.length === 0 && canShadow(comparison, retype);
    if (!retype.isHeavy || !isLarge(before) || isWantedInPlace || !isFree) continue;
    if (reliesOnOrder(product, after.parent ?? '')) {
      const message = `The ${after.key} is converted under a lock, since it must keep its place for an INSERT that names no columns`;
      warnings.push({
        message,
        solution: 'Name the columns in each INSERT of the workloads, and the table stays in use meanwhile.',
      });
      continue;
    }
    shadowed.add(after.key);
    warnings.push({
      message: `The ${after.key} is converted while its table is in use, and so moves to the end of that table`,
      solution: `If a client relies on the order of the columns, add to specific.migrate: { table: ${after.parent ?? ''}, column: ${after.name}, inPlace: true }.`,
    });
  }
  return { draft: shadowed.size > 0 ? { ...draft, comparison: compare(current, target, shadowed) } : draft, warnings };
}

function reliesOnOrder({ workloads }: Product, table: string): boolean {
  return workloads.some(({ statements }) =>
    statements.some(
      ({ tree, text }) => nodesIn(tree, 'InsertStmt').some(({ cols }) => !cols) && namesIn(text).has(table),
    ),
  );
}
