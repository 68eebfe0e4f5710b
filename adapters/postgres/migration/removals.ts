/** The steps that take items away, for good or for a moment. */
import { identifier } from '../sql/parse.js';
import { subjectOf, typeWithCollation, withOptions, words } from '../structure/definitions.js';
import { inCreationOrder } from '../structure/graph.js';
import { holdsData, isRoot, type Item, itemsOf } from '../structure/item.js';
import { dropStatementOf } from '../structure/statements.js';
import type { Comparison } from './compare.js';
import { type Step, stepOf } from './step.js';
import { temporaryName } from './temporary.js';

export interface Removals {
  first: Step[];
  /** Types that have made way for others of their names, once no column has them. */
  afterRetypes: Step[];
  /** Columns go last, so that a conversion or a backfill can still read them. Their types follow. */
  last: Step[];
}

/** These say something about an object, and are no loss worth a name. */
const SETTINGS = ['not null', 'default', 'identity', 'sequence owner', 'comment'];

export function removalsOf(comparison: Comparison): Removals {
  const { current, target, dropped, detached } = comparison;
  const removals: Removals = { first: [], afterRetypes: [], last: [] };
  const lastTypes: Step[] = [];

  for (const item of inCreationOrder(itemsOf(current, ({ key }) => dropped.has(key) || detached.has(key))).reverse()) {
    const comesBack = target.has(item.key);
    if (detached.has(item.key)) {
      removals.first.push(detach(item));
    } else if (item.kind === 'type' && comesBack) {
      const aside = { ...item, name: temporaryName(item.key) };
      removals.first.push(stepOf(item, `ALTER ${subjectOf(item)} RENAME TO ${aside.name}`));
      removals.afterRetypes.push(stepOf(item, dropStatementOf(aside)));
    } else if (!goesAlong(comparison, item)) {
      const isLate = holdsData(item) && item.kind === 'column' && !comesBack;
      (item.kind === 'type' ? lastTypes : isLate ? removals.last : removals.first).push(
        drop(item, target.get(item.key)),
      );
    }
  }
  // A column or a type that goes last may have one of the types that have made way.
  const isTangled = [...removals.last, ...lastTypes].some(({ item }) =>
    item.needs.some((key) => dropped.has(key) && target.has(key)),
  );
  if (!isTangled) return { ...removals, last: [...removals.last, ...lastTypes] };
  return { first: removals.first, afterRetypes: [...removals.last, ...lastTypes, ...removals.afterRetypes], last: [] };
}

function drop(item: Item, successor: Item | undefined): Step {
  const losesData = holdsData(item) && !(successor && holdsData(successor));
  const isNamed = losesData || (!successor && !SETTINGS.includes(item.kind));
  return stepOf(item, dropStatementOf(item), {
    hazards: losesData && item.kind !== 'sequence' ? ['destroys-data'] : [],
    note:
      !successor && ['row security', 'policy'].includes(item.kind)
        ? 'Readers may then see rows that it has hidden'
        : undefined,
    isDrop: true,
    drops: isNamed ? [item.key] : undefined,
  });
}

/** Whether it goes with what it is a part of, and holds on to nothing else that goes. */
function goesAlong({ current, dropped, retyped }: Comparison, item: Item): boolean {
  if (item.kind === 'comment') return item.needs.some((key) => dropped.has(key));
  if (isRoot(item)) return false;
  if (item.kind === 'column') return dropped.has(item.root);
  const holdsOn = item.needs.some(
    (key) => (dropped.has(key) || retyped.has(key)) && current.get(key)?.root !== item.root,
  );
  return !holdsOn && dropped.has(item.root);
}

/** The view keeps its columns, and so its grants and the views on it, but reads nothing until it is put back. */
function detach(view: Item): Step {
  const blanks = (view.columns ?? []).map(
    (column) => `NULL::${typeWithCollation(column)} AS ${identifier(column.name)}`,
  );
  const statement = words(
    'CREATE OR REPLACE VIEW',
    identifier(view.name),
    withOptions(view.options),
    `AS SELECT ${blanks.join(', ')}`,
  );
  return stepOf(view, statement, { note: 'Lets go of its tables within this transaction. No reader sees it so' });
}
