/** Gives a value to the rows that have none, while the table is in use. */
import { identifier } from '../sql/parse.js';
import type { Item } from '../structure/item.js';
import { type Stage, stepOf } from './step.js';
import { addRowTrigger, dropRowTrigger, temporaryName } from './temporary.js';

/** `after` runs once the column's constraints are in force. */
export function backfill(column: Item, expression: string): { fill: Stage[]; after: Stage[] } {
  const { name, parent: table = '' } = column;
  const set = `${identifier(name)} = (${expression})`;
  const where = `${identifier(name)} IS NULL`;
  const update = stepOf(column, `UPDATE ${identifier(table)} SET ${set} WHERE ${where}`, {
    demands: [column],
    batches: { table, set, where },
    note: "In batches, while the table is in use. The table's triggers do not fire",
  });
  const helper = temporaryName('backfill', column.key);
  const value = `(SELECT ${expression} FROM (SELECT NEW.*) AS ${identifier(table)})`;
  const trigger = addRowTrigger(column, {
    name: helper,
    table,
    assignment: `IF NEW.${identifier(name)} IS NULL THEN NEW.${identifier(name)} := ${value}; END IF`,
    note: 'Fills what is written meanwhile',
  });
  return { fill: [trigger, [update]], after: [[dropRowTrigger(column, helper)]] };
}
