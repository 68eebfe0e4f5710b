/** Which tables and columns get another name, before anything is compared. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { newNameOf, type Rename } from '../describe/migrate.js';
import { fitName } from '../names.js';
import { identifier } from '../sql/parse.js';
import { groupBy } from '../structure/graph.js';
import { type Item, itemKey, itemsOf, type Structure } from '../structure/item.js';
import { afterRename, type Journal } from './journal.js';
import type { StorageRecord } from './record.js';
import { type Step, stepOf } from './step.js';

interface Situation {
  /** The storage's own live items. */
  held: Structure;
  wanted: Structure;
  record: StorageRecord;
  /** Those in `migrate`, with each column's table under its described name. */
  listed: Rename[];
  /** In a rollback: how many of the journal's renames there were when this description was deployed. */
  mark: number | undefined;
}

export interface Renaming {
  steps: Step[];
  /** As it is after them. */
  journal: Journal;
  problems: Problem[];
  warnings: Problem[];
}

/** A live table as the renames so far leave it. */
interface Table {
  item: Item;
  columns: Map<string, Item>;
}

const field = 'specific.migrate';

export function resolveRenames(situation: Situation): Renaming {
  const { held, wanted, record, listed, mark } = situation;
  const tables = tablesOf(held);
  const result: Renaming = { steps: [], journal: record.journal, problems: [], warnings: [] };
  const find = ({ table, column }: Rename, name: string) =>
    column === undefined ? tables.get(name)?.item : tables.get(table)?.columns.get(name);
  const isWanted = ({ table, column }: Rename, name: string) =>
    wanted.has(column === undefined ? itemKey('table', name) : itemKey('column', name, table));
  const refuse = (message: string, solution: string) => void result.problems.push({ message, field, solution });
  const setRenames = (renames: Rename[]) => (result.journal = { ...result.journal, renames });

  function apply(rename: Rename, item: Item, note?: string): void {
    const { table, column, from } = rename;
    const holder = tables.get(column === undefined ? from : table);
    if (!holder) return;
    result.journal = afterRename(result.journal, rename);
    if (column === undefined) {
      result.steps.push(stepOf(item, `ALTER TABLE ${identifier(from)} RENAME TO ${identifier(table)}`, { note }));
      tables.delete(from);
      tables.set(table, holder);
      return;
    }
    const statement = `ALTER TABLE ${identifier(table)} RENAME COLUMN ${identifier(from)} TO ${identifier(column)}`;
    result.steps.push(stepOf(item, statement, { note }));
    holder.columns.delete(from);
    holder.columns.set(column, item);
  }

  /** Without a rollback, a rename is undone if the description has the old name again, and no word of the new one. */
  function isTakenBack(rename: Rename, earlier: Rename[]): boolean {
    const name = newNameOf(rename);
    const leadsBack =
      isWanted(rename, rename.from) || earlier.some((it) => newNameOf(it) === rename.from && isWanted(it, it.from));
    const isStillMeant = isWanted(rename, name) || listed.some((it) => isSame(it, rename) || it.from === name);
    return leadsBack && !isStillMeant && find(rename, name) !== undefined && !find(rename, rename.from);
  }

  function undo(index: number): void {
    const { renames } = result.journal;
    const rename = renames[index];
    if (!rename) return;
    setRenames(renames.toSpliced(index, 1));
    const item = find(rename, newNameOf(rename));
    if (!item) return;
    const newer = find(rename, rename.from);
    if (newer)
      apply(to(rename, rename.from, freeName(rename)), newer, 'Makes way for the one that had this name before');
    apply(to(rename, newNameOf(rename), rename.from), item, 'Undoes an earlier rename');
  }

  function freeName(rename: Rename): string {
    const nameAt = (number: number) => fitName(`${rename.from}_rolled_back${number > 1 ? `_${number}` : ''}`);
    let number = 1;
    while (find(rename, nameAt(number))) number++;
    return nameAt(number);
  }

  function carryOut(rename: Rename, later: Rename[]): void {
    const name = newNameOf(rename);
    const item = find(rename, rename.from);
    const rival = find(rename, name);
    const label =
      rename.column === undefined ? `table "${rename.from}"` : `column "${rename.from}" of "${rename.table}"`;
    const isFirstDeployment = record.described.length === 0;
    if (!item) {
      const message = `There is no ${label} to rename, so "${name}" starts empty`;
      const isDeployed = rename.column === undefined ? tables.size > 0 : tables.has(rename.table);
      if (isDeployed && !rival && isWanted(rename, name))
        result.warnings.push({ message, field, solution: 'Check renamedFrom.' });
    } else if (!isWanted(rename, name) && !later.some(({ from }) => from === name)) {
      refuse(
        `The ${label} is to be renamed to "${name}", which is not described`,
        'Correct the entry, or the description.',
      );
    } else if (!rival) {
      apply(rename, item);
    } else if (!isFirstDeployment || !isWanted(rename, rename.from)) {
      refuse(
        `The ${label} cannot be renamed, since "${name}" exists too`,
        `Rename "${name}" to something else in an entry before this one.`,
      );
    }
    setRenames([...result.journal.renames, rename]);
  }

  const lastFirst = () => [...result.journal.renames.entries()].reverse();
  if (mark !== undefined) for (const [index] of lastFirst()) if (index >= mark) undo(index);
  // A column's table must have its described name first.
  for (const ofColumns of [false, true]) {
    const isDue = ({ column }: Rename) => (column !== undefined) === ofColumns;
    for (const { rename, item } of renamedByHand(situation, tables, ofColumns))
      apply(rename, item, 'It was renamed by hand');
    for (const [index, rename] of lastFirst()) {
      if (isDue(rename) && isTakenBack(rename, result.journal.renames.slice(0, index))) undo(index);
    }
    const due = notAmong(result.journal.renames, listed).filter(isDue);
    for (const [index, rename] of due.entries()) carryOut(rename, due.slice(index + 1));
  }
  return result;
}

/** An entry may stand twice, as when a column gets an old name back and loses it again. */
function notAmong(done: Rename[], listed: Rename[]): Rename[] {
  const unclaimed = [...done];
  return listed.filter((rename) => {
    const index = unclaimed.findIndex((it) => isSame(it, rename));
    if (index >= 0) unclaimed.splice(index, 1);
    return index < 0;
  });
}

/** What was deployed and is missing, while something unknown has its place in the catalog. */
function renamedByHand({ wanted, record }: Situation, tables: Map<string, Table>, ofColumns: boolean) {
  const live = [...tables.values()].flatMap(({ item, columns }) => (ofColumns ? [...columns.values()] : [item]));
  const byAddress = new Map(live.map((item) => [item.address, item]));
  return record.deployed.flatMap(({ key, kind, name, parent, address }) => {
    const item = byAddress.get(address);
    const isMissing = parent === undefined ? !tables.has(name) : tables.get(parent)?.columns.has(name) === false;
    if (item?.kind !== kind || !isMissing || !wanted.has(key)) return [];
    if (wanted.has(itemKey(kind, item.name, parent)) || record.described.includes(item.key)) return [];
    const rename: Rename =
      parent === undefined ? { table: name, from: item.name } : { table: parent, column: name, from: item.name };
    return { item, rename };
  });
}

function tablesOf(held: Structure): Map<string, Table> {
  const columns = groupBy(held.values(), ({ kind, root }) => (kind === 'column' ? [root] : []));
  return new Map(
    itemsOf(held, ({ kind }) => kind === 'table').map((item) => [
      item.name,
      { item, columns: new Map(columns.get(item.key)?.map((column) => [column.name, column])) },
    ]),
  );
}

/** A rename of the same sort, and in the same table. */
function to({ table, column }: Rename, from: string, name: string): Rename {
  return column === undefined ? { table: name, from } : { table, column: name, from };
}

function isSame(a: Rename, b: Rename): boolean {
  return a.table === b.table && a.column === b.column && a.from === b.from;
}
