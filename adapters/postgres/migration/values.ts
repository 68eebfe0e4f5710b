/** Where the values of converted and backfilled columns come from. */
import type { Problem } from '../../../adapters-sdk/index.js';
import type { ColumnRule } from '../describe/migrate.js';
import { identifier } from '../sql/parse.js';
import { type Item, itemKey, type Structure } from '../structure/item.js';
import type { Comparison } from './compare.js';
import type { Entries } from './entries.js';
import type { Conversion, StorageRecord } from './record.js';

/** How one column gets its new type. The SQL names columns as they are called after the renames. */
export interface Retype {
  before: Item;
  after: Item;
  /** The new value. */
  expression: string;
  /** Whether `migrate` gave that. */
  isStated: boolean;
  /** True of a row whose value would not survive. Nothing can be lost on the way through text. */
  loses: string | undefined;
  /** Whether it takes a pass over all rows. Until a rehearsal has tried it, that is assumed. */
  isHeavy: boolean;
}

export interface Values {
  /** By the keys of their columns. */
  retypes: Map<string, Retype>;
  backfills: Map<string, ColumnRule>;
  /** What is left to undo afterwards. */
  conversions: Conversion[];
  warnings: Problem[];
}

const field = 'specific.migrate';

export function valuesOf(comparison: Comparison, { listed, fresh }: Entries, record: StorageRecord): Values {
  const { current, target, retyped } = comparison;
  const values: Values = {
    retypes: new Map(),
    backfills: new Map(),
    conversions: [...record.conversions],
    warnings: [],
  };
  const warn = (message: string, solution: string) => values.warnings.push({ message, field, solution });

  for (const key of retyped) {
    const before = current.get(key);
    const after = target.get(key);
    if (!before || !after) continue;
    const stated = fresh.conversions.findLast((rule) => keyOfRule(rule) === key);
    const undone = values.conversions.findLast(
      (it) => keyOfRule(it) === key && it.from === after.type && it.to === before.type,
    );
    values.conversions = values.conversions.filter((it) => it !== undone);
    if (stated) values.conversions.push({ ...stated, from: before.type ?? '', to: after.type ?? '' });
    const given = stated?.expression ?? undone?.undo;
    values.retypes.set(
      key,
      given ? statedRetype(before, after, given) : castRetype(comparison, { before, after }, undone),
    );
    if (!stated && listed.conversions.some((rule) => keyOfRule(rule) === key)) {
      warn(
        `The "using" for the ${key} has been applied before, so this change is a plain cast`,
        'To convert otherwise, write a new one.',
      );
    }
  }

  for (const rule of [...record.unfilled, ...listed.backfills]) {
    const key = keyOfRule(rule);
    const required = itemKey('not null', rule.column, rule.table);
    const isNeededAgain = !current.has(key) || (target.has(required) && !current.has(required));
    const isDue = record.unfilled.includes(rule) || fresh.backfills.includes(rule) || isNeededAgain;
    if (isDue && target.has(key) && current.has(itemKey('table', rule.table))) values.backfills.set(key, rule);
  }

  for (const rule of [...fresh.conversions, ...fresh.backfills]) {
    const key = keyOfRule(rule);
    if (!target.has(key))
      warn(
        `migrate names the ${key}, which is not described, so that entry does nothing`,
        'Correct the entry, or remove it.',
      );
  }
  for (const key of fresh.conversions.map(keyOfRule).filter((it) => current.has(it) && !retyped.has(it))) {
    warn(
      `The ${key} keeps its type, so its "using" does nothing, now or later`,
      'Change the type in the same deployment. To change only values, use a workload.',
    );
  }
  return values;
}

function statedRetype(before: Item, after: Item, expression: string): Retype {
  const loses = `${identifier(before.name)} IS NOT NULL AND (${expression}) IS NULL`;
  return { before, after, expression: `(${expression})`, isStated: true, loses, isHeavy: true };
}

/** A value survives if the way back gives it again. After a `using`, that expression is the way back. */
function castRetype(
  { current, target }: Comparison,
  { before, after }: Pick<Retype, 'before' | 'after'>,
  undone: Conversion | undefined,
): Retype {
  const name = identifier(before.name);
  const isThroughText = hasOwnType(current, before) || hasOwnType(target, after);
  const expression = `${name}${isThroughText ? '::text' : ''}::${after.type ?? ''}`;
  const back = undone ? `(SELECT ${undone.expression} FROM (SELECT ${expression} AS ${name}) earlier)` : expression;
  const loses = hasOwnType(target, after)
    ? undefined
    : differs(`${back}${isThroughText ? '::text' : ''}`, before, name);
  return { before, after, expression, isStated: false, loses, isHeavy: true };
}

/** Values are compared as text, since not every type has an equality. But 1.5 is 1.50. */
function differs(value: string, { type = '' }: Item, column: string): string {
  const asText = type.startsWith('numeric') ? '' : '::text';
  return `${value}::${type}${asText} IS DISTINCT FROM ${column}${asText}`;
}

/** An enum, composite or range of the product's has no casts, other than through text. */
function hasOwnType(structure: Structure, { needs }: Item): boolean {
  return needs.some((key) => ['enum', 'composite', 'range'].includes(structure.get(key)?.variety ?? ''));
}

export function keyOfRule({ table, column }: { table: string; column: string }): string {
  return itemKey('column', column, table);
}
