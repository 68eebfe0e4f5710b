/** How one column gets its new type. The SQL names columns as they are called after the renames. */
import { identifier, replaceCasts, replaceColumns } from '../sql/parse.js';
import type { Item, Structure } from '../structure/item.js';
import type { Comparison } from './compare.js';
import type { Conversion } from './journal.js';

export interface Retype extends Formula {
  before: Item;
  after: Item;
  /** Whether `migrate` gave the expression. */
  isStated: boolean;
  /** The conversions that it takes back with a mere cast. No loss can be accepted then, since values would stay converted. */
  undoes?: string;
  /** The same with each domain's base and text for an enum, since a changed type does not exist while a plan counts. */
  beforehand: Formula;
  /** Whether it takes a pass over all rows. Until a rehearsal has tried it, that is assumed. */
  isHeavy: boolean;
}

interface Formula {
  /** The new value. */
  expression: string;
  /** True of a row whose value would not survive. A value of an enum either fits, or fails. */
  loses: string | undefined;
}

type Columns = Pick<Retype, 'before' | 'after'>;

export function statedRetype({ target }: Comparison, { before, after }: Columns, stated: string): Retype {
  const formulaOf = (value: string) => ({
    expression: `(${value})`,
    loses: `${identifier(before.name)} IS NOT NULL AND (${value}) IS NULL`,
  });
  const type = target.get(`type ${after.type ?? ''}`);
  if (!type?.labels)
    return { before, after, ...formulaOf(stated), beforehand: formulaOf(stated), isStated: true, isHeavy: true };
  const beforehand = formulaOf(replaceCasts(stated, type.name, 'text'));
  return {
    before,
    after,
    ...formulaOf(`(${stated})::text::${after.type ?? ''}`),
    beforehand,
    isStated: true,
    isHeavy: true,
  };
}

/** A value survives if the way back gives it again. That is a cast too, unless `redo` gives it. */
export function castRetype(
  { current, target }: Comparison,
  { before, after }: Columns,
  redo = (value: string) => value,
): Retype {
  const name = identifier(before.name);
  const via = hasOwnType(current, before) || hasOwnType(target, after) ? '::text' : '';
  function formulaOf(from: string, to: string): Formula {
    const expression = `${name}${via}::${to}`;
    // Values are compared as text, since not every type has an equality. But 1.5 is 1.50.
    const asText = baseOf(current, from).startsWith('numeric') ? '' : '::text';
    const loses = `${redo(expression)}${via}::${from}${asText} IS DISTINCT FROM ${name}${asText}`;
    return { expression, loses: hasOwnType(target, after) ? undefined : loses };
  }
  const from = baseOf(current, before.type ?? '');
  const type = after.type ?? '';
  return {
    before,
    after,
    ...formulaOf(from, type),
    beforehand: formulaOf(from, baseOf(target, type)),
    isStated: false,
    isHeavy: true,
  };
}

/** Takes back conversions, oldest first: by their `undo`, or else by a cast that they would turn into today's values again. */
export function undoingRetype(comparison: Comparison, columns: Columns, undone: Conversion[]): Retype {
  const { name } = columns.before;
  const inTurn = (expressions: string[], start: string) =>
    expressions.reduce(
      (value, expression) => `(${replaceColumns(expression, (it) => (it === name ? value : undefined))})`,
      start,
    );
  const undos = undone.flatMap(({ undo }) => undo ?? []);
  if (undos.length === undone.length)
    return statedRetype(comparison, columns, inTurn(undos.toReversed(), identifier(name)));
  const expressions = undone.map(({ expression }) => expression);
  return {
    ...castRetype(comparison, columns, (value) => inTurn(expressions, value)),
    undoes: expressions.join(', then '),
  };
}

function baseOf(structure: Structure, type: string): string {
  const base = structure.get(`type ${type}`)?.type;
  return base === undefined ? type : baseOf(structure, base);
}

/** An enum, composite or range of the product's has no casts, other than through text. */
function hasOwnType(structure: Structure, { needs }: Item): boolean {
  return needs.some((key) => ['enum', 'composite', 'range'].includes(structure.get(key)?.variety ?? ''));
}
