/** Where the values of converted and backfilled columns come from. */
import type { Problem } from '../../../adapters-sdk/index.js';
import type { ColumnRule, Migrate } from '../describe/migrate.js';
import { namesIn } from '../sql/parse.js';
import { itemKey } from '../structure/item.js';
import type { Comparison } from './compare.js';
import { asApplied, type Conversion, isAmong, type Journal, keyOfRule } from './journal.js';
import { castRetype, type Retype, statedRetype, undoingRetype } from './retype.js';

export interface Values {
  /** By the keys of their columns. */
  retypes: Map<string, Retype>;
  backfills: Map<string, ColumnRule>;
  /** The journal's, once these have run. */
  conversions: Conversion[];
  problems: Problem[];
  warnings: Problem[];
}

const field = 'specific.migrate';

export function valuesOf(
  comparison: Comparison,
  migrate: Migrate,
  { journal, kept }: { journal: Journal; kept: string[] },
): Values {
  const { current, target } = comparison;
  const values: Values = {
    retypes: new Map(),
    backfills: new Map(),
    conversions: journal.conversions,
    problems: [],
    warnings: [],
  };
  const warn = (message: string, solution: string) => values.warnings.push({ message, field, solution });
  const fresh = migrate.conversions.filter((rule) => !isAmong(journal.conversions, rule));

  for (const key of comparison.retyped) addRetype(values, comparison, { key, listed: migrate.conversions, fresh });
  values.conversions = [
    ...values.conversions,
    ...migrate.conversions.filter((rule) => !isAmong(values.conversions, rule)).map(asApplied),
  ];

  for (const rule of [...journal.unfilled, ...migrate.backfills]) {
    const key = keyOfRule(rule);
    const required = itemKey('not null', rule.column, rule.table);
    const hasNewGaps = !current.has(key) || kept.includes(key) || (target.has(required) && !current.has(required));
    const isDue = journal.unfilled.includes(rule)
      ? target.has(itemKey('default', rule.column, rule.table))
      : hasNewGaps || !isAmong(journal.backfills, rule);
    if (isDue && target.has(key) && current.has(itemKey('table', rule.table))) values.backfills.set(key, rule);
  }
  values.problems.push(...[...values.backfills.values()].flatMap((rule) => problemsOfSources(comparison, rule)));

  for (const key of [...fresh, ...migrate.backfills.filter((rule) => !isAmong(journal.backfills, rule))].map(
    keyOfRule,
  )) {
    if (!target.has(key))
      warn(
        `migrate names the ${key}, which is not described, so that entry does nothing`,
        'Correct the entry, or remove it.',
      );
  }
  for (const key of fresh.map(keyOfRule).filter((it) => current.has(it) && !comparison.retyped.has(it))) {
    warn(
      `The ${key} keeps its type, so its "using" does nothing, now or later`,
      'Change the type in the same deployment. To change only values, use a workload.',
    );
  }
  return values;
}

function addRetype(
  values: Values,
  comparison: Comparison,
  { key, listed, fresh }: { key: string; listed: ColumnRule[]; fresh: ColumnRule[] },
): void {
  const before = comparison.current.get(key);
  const after = comparison.target.get(key);
  if (!before || !after) return;
  const columns = { before, after };
  const stated = fresh.findLast((rule) => keyOfRule(rule) === key);
  const past = values.conversions.filter((it) => keyOfRule(it) === key && it.from !== undefined);
  const first = before.type === after.type ? -1 : past.findLastIndex(({ from }) => from === after.type);
  const undone = first < 0 ? [] : past.slice(first);
  values.conversions = values.conversions.filter((it) => !undone.includes(it));

  if (stated) {
    values.conversions = [...values.conversions, { ...asApplied(stated), from: before.type }];
    values.retypes.set(key, statedRetype(comparison, columns, stated.expression));
  } else if (undone.length > 0) {
    values.retypes.set(key, undoingRetype(comparison, columns, undone));
  } else {
    values.retypes.set(key, castRetype(comparison, columns));
    if (listed.some((rule) => keyOfRule(rule) === key)) {
      const message = `The "using" for the ${key} was listed in an earlier deployment and does nothing again, so this change is a plain cast`;
      values.warnings.push({ message, field, solution: 'To convert otherwise, write another expression.' });
    }
    if (!changesShape(comparison, columns)) return;
    const solution = `Say how with specific.migrate: { table: ${after.parent ?? ''}, column: ${after.name}, using: … }.`;
    values.problems.push({
      message: `The type of the ${key} changes its fields, and no cast can tell what becomes of their values`,
      field,
      solution,
    });
  }
}

/** Through text, a composite's values would go by their places, and lose what does not fit. */
function changesShape({ current, target }: Comparison, { before, after }: Pick<Retype, 'before' | 'after'>): boolean {
  const old = current.get(`type ${before.type?.replace('[]', '') ?? ''}`);
  const next = target.get(`type ${after.type?.replace('[]', '') ?? ''}`);
  return (
    [old, next].every((type) => type?.variety === 'composite' || type?.variety === 'range') &&
    old?.definition !== next?.definition
  );
}

/** What is written to a source while it is being copied would go with it. */
function problemsOfSources({ current, target }: Comparison, { table, column, expression }: ColumnRule): Problem[] {
  return [...namesIn(expression)]
    .map((name) => itemKey('column', name, table))
    .filter((key) => current.has(key) && !target.has(key))
    .map((key) => ({
      message: `The backfill of "${column}" reads the ${key}, which this deployment would drop`,
      field,
      solution: 'Deploy without --remove-data first, and drop it once nothing writes to it.',
    }));
}
