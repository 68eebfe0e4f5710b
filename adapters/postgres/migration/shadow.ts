/**
 * Changes the type of a column in a large table without holding its lock. A second column is filled beside it, in
 * batches and by a trigger, and then takes its place in one short transaction.
 */
import { literal } from '../names.js';
import { identifier, replaceColumns } from '../sql/parse.js';
import { typeWithCollation } from '../structure/definitions.js';
import { dependentsIn } from '../structure/graph.js';
import { itemKey } from '../structure/item.js';
import type { Comparison } from './compare.js';
import type { Retype } from './retype.js';
import { type Stage, type Step, stepOf } from './step.js';
import { addRowTrigger, dropRowTrigger, temporaryName } from './temporary.js';

export function shadowNameOf({ after, expression }: Retype): string {
  return temporaryName(after.key, after.definition, expression);
}

/** The new type must exist already, and all that hangs on the column must be fit to build while the table is in use. */
export function canShadow(
  { current, target, dropped, altered }: Comparison,
  { before, after, expression }: Retype,
): boolean {
  const table = current.get(before.root);
  const types = after.needs.filter((key) => key !== after.root);
  const isSettled = (key: string) => current.get(key)?.variety === 'enum' && !dropped.has(key) && !altered.has(key);
  const isInTheWay = dependentsIn(current)(before).some(
    ({ kind, variety, index }) =>
      kind === 'column' || variety === 'exclusion' || (table?.partitionBy && (index || variety === 'foreign key')),
  );
  const isNew = (name: string) =>
    target.has(itemKey('column', name, after.parent)) && !current.has(itemKey('column', name, after.parent));
  const usesNewColumn = replaceColumns(expression, (name) => (isNew(name) ? '' : undefined)) !== expression;
  const callsNewFunction = [...target.values()].some(
    ({ kind, key, name }) =>
      kind === 'function' &&
      (!current.has(key) || altered.has(key) || dropped.has(key)) &&
      expression.includes(name.replace(/\(.*/s, '(')),
  );
  return (
    before.expression === undefined && types.every(isSettled) && !isInTheWay && !usesNewColumn && !callsNewFunction
  );
}

/** These run before the renames, so they use the names of today. */
export function fillShadow({ current, target }: Comparison, retype: Retype, mayLose: boolean): Stage[] {
  const { before, after } = retype;
  const shadow = shadowNameOf(retype);
  const tableName = current.get(before.root)?.origin?.name ?? '';
  const table = identifier(tableName);
  const asToday = (sql: string, prefix = '') =>
    replaceColumns(sql, (name) => {
      const column = current.get(itemKey('column', name, before.parent))?.origin;
      return column && prefix + identifier(column.name);
    });
  const value = asToday(retype.expression);
  const required = itemKey('not null', before.name, before.parent);
  const proofs = [
    current.has(required) && target.has(required)
      ? `${shadow} IS NOT NULL`
      : `(${shadow} IS NULL) = (${value} IS NULL)`,
    ...(mayLose || !retype.loses ? [] : [`NOT (${asToday(retype.loses)})`]),
  ];
  const set = `${shadow} = ${value}`;
  const where = `${shadow} IS NULL AND ${value} IS NOT NULL`;

  return [
    [
      stepOf(after, `ALTER TABLE ${table} ADD COLUMN IF NOT EXISTS ${shadow} ${typeWithCollation(after)}`, {
        demands: [after],
        note: `Will take the place of ${before.name}, at the end of the table`,
      }),
      ...addRowTrigger(after, {
        name: shadow,
        table: tableName,
        assignment: `NEW.${shadow} := ${asToday(retype.expression, 'NEW.')}`,
        note: 'Converts what is written meanwhile',
      }),
      stepOf(
        after,
        `ALTER TABLE ${table} DROP CONSTRAINT IF EXISTS ${shadow}, ADD CONSTRAINT ${shadow} CHECK (${proofs.join(' AND ')}) NOT VALID`,
      ),
    ],
    [
      stepOf(after, `UPDATE ${table} SET ${set} WHERE ${where}`, {
        hazards: ['rewrites-table'],
        batches: { table: tableName, set, where },
        note: 'In batches, while the table is in use',
      }),
    ],
    [stepOf(after, `ALTER TABLE ${table} VALIDATE CONSTRAINT ${shadow}`)],
  ];
}

/** An identity's sequence goes with its column, so its next number is noted before anything is dropped. */
export function beforeSwap({ current }: Comparison, retype: Retype): Step[] {
  const { before, after } = retype;
  const shadow = shadowNameOf(retype);
  if (!current.has(itemKey('identity', before.name, before.parent))) return [dropRowTrigger(after, shadow)];
  const note = `SELECT set_config('meshwright.${shadow}', nextval(${sequenceOf(after)})::text, true)`;
  return [dropRowTrigger(after, shadow), stepOf(after, note)];
}

export function swap({ current, target }: Comparison, retype: Retype): Step[] {
  const { before, after } = retype;
  const shadow = shadowNameOf(retype);
  const alter = `ALTER TABLE ${identifier(after.parent ?? '')}`;
  const required = itemKey('not null', before.name, before.parent);
  const grants = current.get(before.root)?.grants?.filter(({ column }) => column === before.origin?.name) ?? [];
  return [
    ...(current.has(required) && target.has(required)
      ? [stepOf(after, `${alter} ALTER COLUMN ${shadow} SET NOT NULL`)]
      : []),
    stepOf(after, `${alter} DROP CONSTRAINT ${shadow}, DROP COLUMN ${identifier(before.name)}`, {
      note: `Its values are in ${shadow}`,
    }),
    stepOf(after, `${alter} RENAME COLUMN ${shadow} TO ${identifier(after.name)}`),
    ...grants.map(({ privilege, role }) =>
      stepOf(
        after,
        `GRANT ${privilege} (${identifier(after.name)}) ON ${identifier(after.parent ?? '')} TO ${identifier(role)}`,
        { isAboutRoles: true },
      ),
    ),
  ];
}

/** Has an identity that was made again go on where it was. */
export function resumeIdentity(retype: Retype): Step {
  const next = `current_setting('meshwright.${shadowNameOf(retype)}')::bigint`;
  return stepOf(retype.after, `SELECT setval(${sequenceOf(retype.after)}, ${next}, false)`);
}

export function sequenceOf({ parent = '', name }: { parent?: string; name: string }): string {
  return `pg_get_serial_sequence(${literal(identifier(parent))}, ${literal(name)})`;
}
