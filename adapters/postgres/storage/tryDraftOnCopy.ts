/** Two things only PostgreSQL can tell: which displaced objects fit again, and which differences are mere spelling. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { tentatively } from '../database/connect.js';
import type { Migrate } from '../describe/migrate.js';
import { compare } from '../migration/compare.js';
import { migrationOf } from '../migration/migrationOf.js';
import { valuesOf } from '../migration/values.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { tryComebacks } from '../rehearsal/comebacks.js';
import { withFactsOf } from '../rehearsal/renameCopy.js';
import { trySteps } from '../rehearsal/trySteps.js';
import { dependentsIn, reach } from '../structure/graph.js';
import { holdsData, type Item, itemsOf } from '../structure/item.js';
import type { Draft } from './draft.js';

export async function tryDraftOnCopy(
  context: PlanContext,
  draft: Draft,
  { migrate, uncopied }: { migrate: Migrate; uncopied: Set<string> },
): Promise<{ draft: Draft; problem?: Problem }> {
  const { scratch, product } = context;
  const { wanted, comparison, record } = draft;
  const { current, dropped, detached } = comparison;
  const target = new Map(draft.target.structure);
  const isForeign = (item: Item) => target.has(item.key) && !wanted.has(item.key) && !holdsData(item);
  const displaced = itemsOf(current, (item) => isForeign(item) && (dropped.has(item.key) || detached.has(item.key)));
  const foreign = reach(displaced, dependentsIn(current)).filter(isForeign);
  const differing = itemsOf(
    wanted,
    ({ key, definition }) => current.has(key) && current.get(key)?.definition !== definition,
  );
  if (foreign.length + differing.length === 0) return { draft };

  const owners = new Set([context.space.owner, context.space.runner, ...itemsOf(wanted).map(({ owner }) => owner)]);
  const without = new Map(target);
  for (const { key } of foreign) without.delete(key);
  const bare = compare(current, without);

  return tentatively(scratch.db, async () => {
    const problem = await trySteps(
      scratch.db,
      migrationOf(bare, { values: valuesOf(bare, migrate, record) }).stages.flat(),
      uncopied,
    );
    if (problem) return { draft, problem };
    // Nobody else's object can be made again in their name.
    await tryComebacks(
      scratch,
      foreign.filter(({ owner }) => owners.has(owner)),
      { ports: product.ports, runner: context.space.runner },
    );
    const after = await scratch.snapshot();

    for (const item of foreign) {
      const back = after.get(item.key);
      if (back) target.set(item.key, withFactsOf(item, back));
      else if (!uncopied.has(item.key) || !owners.has(item.owner)) target.delete(item.key);
    }
    // PostgreSQL does not always spell a definition again as it has spelled it before.
    for (const { key, kind, variety } of differing) {
      const before = current.get(key);
      const hasExpression = kind !== 'table' && variety !== 'enum' && variety !== 'composite';
      if (before && hasExpression && !before.isDormant && after.get(key)?.definition === before.definition)
        target.set(key, before);
    }
    const settled = compare(current, target);
    return { draft: { ...draft, comparison: settled, values: valuesOf(settled, migrate, record) } };
  });
}
