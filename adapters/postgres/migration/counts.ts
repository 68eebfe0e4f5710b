/** The queries that tell how many live rows would break a new constraint or conversion. */
import { literal } from '../names.js';
import { identifier, namesIn, replaceColumns } from '../sql/parse.js';
import { columnsOf, type Item, itemKey, itemsOf } from '../structure/item.js';
import type { Comparison } from './compare.js';
import type { Retype } from './retype.js';
import { describeLoss } from './retypeSteps.js';
import type { Values } from './values.js';

export interface Count {
  /** What is counted, such as `the constraint customer.email_key`. */
  subject: string;
  /** It is undefined where no query can tell. */
  query: string | undefined;
  /** For a conversion, whose query fails at the first bad value: the rows, and what to try on each row `r`. */
  rowByRow?: { from: string; value: string };
  /** The key of the column whose values would be cut. That is allowed with `removeData`. */
  cuts?: string;
  message: (rows: string) => string;
  solution: string;
}

export interface Change {
  comparison: Comparison;
  values: Values;
}

export function countsFor(change: Change, item: Item): Count[] {
  const { key, kind, variety, name, parent = '', expression = '' } = item;
  const retype = change.values.retypes.get(key);
  const count = (query: string | undefined, message: Count['message'], solution: string) => [
    { subject: `the ${key}`, query, message, solution },
  ];
  const where = (condition: string, table = parent) => {
    const rows = futureRows(change, table, condition);
    return rows && `SELECT count(*) FROM ${rows} WHERE ${condition}`;
  };
  const breaks = (rows: string) => `${rows} would break the ${key}`;
  const MEND = 'Mend those rows in an earlier deployment, or loosen the rule.';

  if (retype) return conversionCounts(change, retype);
  if (kind === 'column') {
    const rows = futureRows(change, parent, identifier(name));
    const fails = count(
      rows && `SELECT 0 * count(${identifier(name)}) FROM ${rows}`,
      (some) => `The backfill of the ${key} would fail on ${some}`,
      'Correct it in specific.migrate.',
    );
    return fails.map((it) => ({ ...it, subject: `the backfill of ${key}` }));
  }
  if (kind === 'not null') {
    const solution = `Give it a value with specific.migrate: { table: ${parent}, column: ${name}, backfill: … }.`;
    return count(
      where(`${identifier(name)} IS NULL`),
      (rows) => `${rows} of "${parent}" would have no value in "${name}", which is NOT NULL`,
      solution,
    );
  }
  if (variety === 'check') return count(where(`NOT (${expression})`), breaks, MEND);
  if (variety === 'foreign key') return count(orphans(change, item), breaks, MEND);
  if (variety === 'exclusion') return count(undefined, breaks, MEND);
  if (item.index?.isUnique)
    return count(duplicates(change, item), (rows) => `${rows} would repeat a value of the ${key}`, MEND);
  if (kind === 'domain check' || kind === 'type') {
    const users = itemsOf(
      change.comparison.current,
      (it) => it.kind === 'column' && it.type === identifier(kind === 'type' ? name : parent),
    );
    const test = (column: string) =>
      kind === 'type'
        ? `${column} IS NULL`
        : `NOT (${replaceColumns(expression, (it) => (it === 'value' ? column : undefined))})`;
    return users.flatMap((column) => count(where(test(identifier(column.name)), column.parent), breaks, MEND));
  }
  return item.partition ? partitionCounts(change, item) : [];
}

function conversionCounts({ comparison }: Change, retype: Retype): Count[] {
  const { before, after, isStated } = retype;
  const { expression, loses } = retype.beforehand;
  const rows = presentRows(comparison, after.parent ?? '');
  if (!rows) return [];
  const subject = `the conversion of ${after.key}`;
  const name = identifier(before.name);
  const labels = comparison.target.get(`type ${after.type ?? ''}`)?.labels;
  const value = isStated ? `${expression}::${after.type ?? ''}` : expression;
  const sized = /^(?:character|bit).*\((\d+)\)$/.exec(after.type ?? '')?.[1];
  const isTooLong = isStated && sized ? `length(${expression}::text) > ${sized}` : 'false';
  const ofRow = replaceColumns(value, (it) =>
    comparison.current.has(itemKey('column', it, after.parent)) ? `r.${identifier(it)}` : undefined,
  );

  const failures: Count = {
    subject,
    query: labels
      ? `SELECT count(*) FROM ${rows} WHERE ${isStated ? expression : name}::text <> ALL (ARRAY[${labels.map(literal).join(', ')}]::text[])`
      : `SELECT count(*) FILTER (WHERE ${isTooLong}) + 0 * count(${value}) FROM ${rows}`,
    rowByRow: labels ? undefined : { from: rows, value: ofRow },
    message: (counted) =>
      `Changing "${after.parent ?? ''}"."${after.name}" from ${before.type ?? ''} to ${after.type ?? ''} would fail on stored values, in ${counted}${labels ? `, which would be none of: ${labels.join(', ')}` : ''}`,
    solution: isStated
      ? 'Correct its "using" in specific.migrate.'
      : `Say how to convert them with specific.migrate: { table: ${after.parent ?? ''}, column: ${after.name}, using: … }.`,
  };
  const losses: Count = {
    subject,
    query: `SELECT count(*) FROM ${rows} WHERE ${loses ?? ''}`,
    cuts: after.key,
    message: (counted) => `${describeLoss(retype)}, in ${counted}`,
    solution:
      'Keep the type, say how to convert them with "using" in specific.migrate, or accept the loss with --remove-data.',
  };
  if (loses !== undefined && retype.undoes !== undefined) {
    const message = (counted: string) =>
      `The ${after.key} was converted with ${retype.undoes ?? ''}, and a cast does not take that back, in ${counted}`;
    const solution =
      'Deploy the earlier description with a "using" that converts back. With an "undo" beside each "using", a rollback does that by itself.';
    return [failures, { ...losses, cuts: undefined, message, solution }];
  }
  return loses === undefined ? [failures] : [failures, losses];
}

function duplicates(change: Change, { index, parent = '', definition }: Item): string | undefined {
  const { keys = [], predicate = 'true' } = index ?? {};
  const filled = definition.includes('NULLS NOT DISTINCT') ? [] : keys.map((key) => `(${key}) IS NOT NULL`);
  const rows = futureRows(change, parent, [...keys, predicate].join(' '));
  const groups = `SELECT count(*) AS n FROM ${rows ?? ''} WHERE ${[predicate, ...filled].join(' AND ')} GROUP BY ${keys.map((key) => `(${key})`).join(', ')}`;
  return rows && `SELECT coalesce(sum(n - 1), 0) FROM (${groups} HAVING count(*) > 1) repeated`;
}

function orphans(change: Change, { parent = '', keyColumns = [], references }: Item): string | undefined {
  const own = keyColumns.map(identifier);
  const theirs = (references?.columns ?? []).map(identifier);
  const rows = futureRows(change, parent, own.join(' '));
  const known = futureRows(change, references?.table ?? '', theirs.join(' '));
  const filled = own.map((column) => `child.${column} IS NOT NULL`).join(' AND ');
  const match = own.map((column, index) => `child.${column} = parent.${theirs[index] ?? ''}`).join(' AND ');
  const unmatched = known ? ` AND NOT EXISTS (SELECT FROM (SELECT * FROM ${known}) parent WHERE ${match})` : '';
  return rows && `SELECT count(*) FROM (SELECT * FROM ${rows}) child WHERE ${filled}${unmatched}`;
}

/** A table that becomes a partition must fit its bounds. A new one must not claim rows of the default partition. */
function partitionCounts(change: Change, { key, name, partition }: Item): Count[] {
  const { current } = change.comparison;
  const condition = partition?.condition;
  const fallback = itemsOf(current, (it) => it.partition?.of === partition?.of && it.partition?.bound === 'DEFAULT')[0];
  const table = (current.get(key) ?? fallback)?.origin;
  if (!table || !condition || condition.includes('satisfies_hash_partition')) return [];
  return [
    {
      subject: `the bounds of "${name}"`,
      query: `SELECT count(*) FROM ${identifier(table.name)} WHERE (${condition}) IS ${current.has(key) ? 'NOT TRUE' : 'TRUE'}`,
      message: (rows) =>
        current.has(key)
          ? `${rows} of "${name}" would lie outside its bounds`
          : `${rows} of "${table.name}" would belong in "${name}"`,
      solution: 'Move those rows in an earlier deployment, or change the bounds.',
    },
  ];
}

/** The live rows, under the names that they have after the renames. It is undefined for a table that is new. */
function presentRows({ current }: Comparison, table: string): string | undefined {
  const root = current.get(itemKey('table', table)) ?? current.get(itemKey('materialized view', table));
  if (!root?.origin) return undefined;
  const renamed = columnsOf(current, table).map(
    ({ name, origin, type = '' }) => `${origin ? identifier(origin.name) : `NULL::${type}`} AS ${identifier(name)}`,
  );
  return `(SELECT ${renamed.join(', ') || '*'} FROM ${identifier(root.origin.name)}) AS ${identifier(table)}`;
}

/** The live rows as they will be, in the columns that `usage` names: converted, then filled, then computed. */
function futureRows({ comparison, values }: Change, table: string, usage: string): string | undefined {
  const { current, target } = comparison;
  let rows = presentRows(comparison, table);
  const columns = columnsOf(target, table);
  if (!rows || columns.length === 0) return rows;
  const derived = columns.map(({ key, expression }) => values.backfills.get(key)?.expression ?? expression ?? '');
  const used = namesIn([usage, ...derived].join(' '));
  // A type that is new does not exist yet.
  const typeOf = ({ type = '', needs }: Item) =>
    needs.every((key) => current.has(key)) ? type : (target.get(`type ${type}`)?.type ?? 'text');
  const layer = (valueOf: (column: Item) => string | undefined) => {
    const list = columns.map((column) => `${valueOf(column) ?? identifier(column.name)} AS ${identifier(column.name)}`);
    const spare = columnsOf(current, table)
      .filter(({ key }) => !target.has(key))
      .map(({ name }) => identifier(name));
    rows = `(SELECT ${[...list, ...spare].join(', ')} FROM ${rows ?? ''}) AS ${identifier(table)}`;
  };

  layer((column) => {
    const { key, name } = column;
    const retype = values.retypes.get(key);
    if (retype && used.has(name))
      return typeOf(column) === column.type
        ? `${retype.expression}::${column.type}`
        : `${retype.isStated ? retype.expression : identifier(name)}::${typeOf(column)}`;
    if (current.has(key)) return undefined;
    const initial = target.get(itemKey('default', name, table));
    const isNumbered = target.has(itemKey('identity', name, table)) || initial?.definition.startsWith('nextval');
    const value = isNumbered
      ? 'row_number() OVER ()'
      : initial && used.has(name) && !values.backfills.has(key)
        ? initial.definition
        : 'NULL';
    return `(${value})::${typeOf(column)}`;
  });
  layer((column) => {
    const expression = used.has(column.name) ? values.backfills.get(column.key)?.expression : undefined;
    return (
      expression &&
      `coalesce(${identifier(column.name)}, (${expression.startsWith('nextval') ? 'row_number() OVER ()' : expression})::${typeOf(column)})`
    );
  });
  layer(({ name, expression }) => (used.has(name) ? expression : undefined));
  return rows;
}
