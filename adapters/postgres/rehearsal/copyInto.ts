import { attempt, runOne } from '../database/connect.js';
import type { Item } from '../structure/item.js';
import { creationsOf } from '../structure/statements.js';
import type { Scratch } from './scratch.js';

/**
 * Makes live items in the scratch schema, with no rows. Returns the keys of those that cannot be made there, such as
 * a foreign key into a schema that is closed to rehearsals.
 */
export async function copyInto({ db }: Scratch, live: Item[]): Promise<Set<string>> {
  const items = live.map((item) => ({ ...item, isPopulated: false }));
  const statementsOf = (some: Item[]) => creationsOf(some).map(({ statement }) => statement);
  const failed = new Set<string>();
  if (items.length === 0 || !(await attempt(db, () => db.query(statementsOf(items).join(';\n'))))) return failed;

  // With its columns alone, a table is not lost for the sake of one default.
  for (const {
    items: [item, ...parts],
  } of creationsOf(items)) {
    const columns = parts.filter(({ kind }) => kind === 'column');
    for (const group of [
      [item, ...columns],
      ...parts.filter((part) => !columns.includes(part)).map((part) => [part]),
    ]) {
      const [statement = ''] = statementsOf(group);
      const run = () => (item.kind === 'trigger' ? db.query(statement) : runOne(db, statement));
      if (await attempt(db, run)) for (const { key } of group) failed.add(key);
    }
  }
  return failed;
}
