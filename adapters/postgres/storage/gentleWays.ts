/** Decides which changes to large tables are made while those are in use. */
import type { Problem } from '../../../adapters-sdk/index.js';
import type { ColumnRule, Migrate } from '../describe/migrate.js';
import { compare, type Comparison, createdBy, meetsRows } from '../migration/compare.js';
import { keyOfRule } from '../migration/journal.js';
import type { Retype } from '../migration/retype.js';
import { canShadow } from '../migration/shadow.js';
import { findOutsiders } from '../plan/outsiders.js';
import { sizesOf } from '../plan/sizes.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { isHeavy } from '../rehearsal/isHeavy.js';
import { type Item, itemKey } from '../structure/item.js';
import type { Draft } from './draft.js';
import { findRelianceOnOrder } from './findRelianceOnOrder.js';

export async function chooseGentleWays(
  context: PlanContext,
  draft: Draft,
  { inPlace }: Migrate,
): Promise<{ draft: Draft; warnings: Problem[] }> {
  const { space, scratch, settings, live } = context;
  const { comparison, values } = draft;
  const { current, target } = comparison;
  const retyped = [...values.retypes.values()].map(({ before }) => before);
  const added = createdBy(comparison).filter((item) => item.kind === 'column' && meetsRows(comparison, item));
  const sizes = await sizesOf(
    space.admin,
    [...retyped, ...added].flatMap(({ root }) => current.get(root) ?? []),
  );
  const isLarge = ({ root }: Item) => (sizes.get(root)?.bytes ?? -1) >= settings.largeTableBytes;
  const outsiders = await findOutsiders(space.admin, retyped, live.items);

  const retypes = new Map<string, Retype>();
  const shadowed = new Set<string>();
  const warnings: Problem[] = [];
  for (const [key, assumed] of values.retypes) {
    const retype = { ...assumed, isHeavy: await isHeavy(scratch.db, comparison, assumed) };
    const { before, after } = retype;
    retypes.set(key, retype);
    const isFree = outsiders.get(before.origin?.address ?? '')?.length === 0 && canShadow(comparison, retype);
    if (!retype.isHeavy || !isLarge(before) || !isFree || inPlace.some((entry) => keyOfRule(entry) === key)) continue;
    const reliance = findRelianceOnOrder(context, target, after);
    if (reliance === undefined) shadowed.add(key);
    warnings.push(reliance === undefined ? movesToEnd(after) : keepsPlace(after, reliance));
  }

  const backfills = new Map([...fillsByDefault(comparison, added.filter(isLarge)), ...values.backfills]);
  const gentle = shadowed.size > 0 ? compare(current, target, shadowed) : comparison;
  return { draft: { ...draft, comparison: gentle, values: { ...values, retypes, backfills } }, warnings };
}

/** A default that differs from row to row would have its new column rewrite the table. */
function fillsByDefault({ target }: Comparison, columns: Item[]): [string, ColumnRule][] {
  return columns.flatMap(({ key, name, parent = '' }): [string, ColumnRule][] => {
    const initial = target.get(itemKey('default', name, parent));
    return initial?.isVolatile ? [[key, { table: parent, column: name, expression: initial.definition }]] : [];
  });
}

function movesToEnd({ key, name, parent = '' }: Item): Problem {
  return {
    message: `The ${key} is converted while its table is in use, and so moves to the end of that table`,
    solution: `If a client relies on the order of the columns, add to specific.migrate: { table: ${parent}, column: ${name}, inPlace: true }.`,
  };
}

function keepsPlace({ key }: Item, reliance: string): Problem {
  return {
    message: `The ${key} is converted under a lock, since ${reliance} may rely on the order of its table's columns`,
    solution: 'Name the columns there, in place of * and in each INSERT, and the table stays in use meanwhile.',
  };
}
