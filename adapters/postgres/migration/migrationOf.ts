/** Puts the steps of a comparison into stages. */
import { inCreationOrder } from '../structure/graph.js';
import { isView, type Item, itemKey, type Structure } from '../structure/item.js';
import { additionsOf } from './additions.js';
import { backfill } from './backfills.js';
import type { Comparison } from './compare.js';
import { removalsOf } from './removals.js';
import { beforeSwap, fillShadow } from './shadow.js';
import type { Migration, Step } from './step.js';
import type { Values } from './values.js';

export interface MigrationOptions {
  values?: Values;
  /** The renames after which `comparison.current` holds. */
  prelude?: Step[];
  mayLose?: (column: Item) => boolean;
  /** Grants, which come with the tables that they are on. */
  access?: Step[];
}

const NO_VALUES: Values = { retypes: new Map(), backfills: new Map(), conversions: [], problems: [], warnings: [] };

export function migrationOf(comparison: Comparison, options: MigrationOptions = {}): Migration {
  const { values = NO_VALUES, prelude = [], mayLose = () => false, access = [] } = options;
  const shadows = [...values.retypes.values()].filter(({ after }) => comparison.shadowed.has(after.key));
  const removals = removalsOf(comparison);
  const additions = additionsOf(comparison, values, mayLose);
  const backfills = [...values.backfills].flatMap(([key, { expression }]) => {
    const column = comparison.target.get(key);
    return column ? backfill(column, expression) : [];
  });
  const afterwards = [
    ...backfills.flatMap(({ fill }) => fill),
    ...additions.afterwards,
    ...backfills.flatMap(({ after }) => after),
  ];
  const isMadeLater = ({ item }: Step) =>
    additions.afterwards.some((stage) => stage.some((step) => step.item.key === item.key));

  const main = [
    ...prelude,
    ...shadows.flatMap((retype) => beforeSwap(comparison, retype)),
    ...removals.first,
    ...additions.main,
    ...removals.afterRetypes,
    ...(afterwards.length === 0 ? removals.last : []),
    ...access.filter((step) => !isMadeLater(step)),
  ];
  const stages = [
    ...shadows.flatMap((retype) => fillShadow(comparison, retype, mayLose(retype.after))),
    ...additions.ahead,
    main,
    ...afterwards,
    [...(afterwards.length > 0 ? removals.last : []), ...access.filter(isMadeLater)],
  ];
  return { stages: stages.filter((stage) => stage.length > 0), main, locks: locksOf(comparison.current, main) };
}

/** Views come first, the outermost before the others, since that is the order in which a reader takes its locks. */
function locksOf(current: Structure, steps: Step[]): Item[] {
  const byOrigin = new Map([...current.values()].map((item) => [item.origin?.key, item]));
  const keys = steps.flatMap(({ item, isAboutRoles }) => {
    if (isAboutRoles || item.kind === 'comment') return [];
    const others = [item.references?.table, item.partition?.of].flatMap((name) => (name ? itemKey('table', name) : []));
    return [byOrigin.get(item.origin?.root ?? '')?.key ?? item.root, ...others];
  });
  const relations = [...new Set(keys)]
    .flatMap((key) => current.get(key) ?? [])
    .filter((item) => item.kind === 'table' || isView(item));
  return inCreationOrder(relations)
    .reverse()
    .flatMap(({ origin }) => origin ?? []);
}
