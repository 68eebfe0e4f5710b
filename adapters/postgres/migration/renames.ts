/** Which tables and columns get another name, before anything is compared. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { newNameOf, type Rename } from '../describe/migrate.js';
import { identifier } from '../sql/parse.js';
import { groupBy } from '../structure/graph.js';
import { type Item, itemKey, itemsOf, type Structure } from '../structure/item.js';
import type { StorageRecord } from './record.js';
import { type Step, stepOf } from './step.js';

interface Situation {
  /** The storage's own live items. */
  held: Structure;
  wanted: Structure;
  record: StorageRecord;
  /** All that `migrate` lists, and those of them that have not been applied. */
  listed: Rename[];
  fresh: Rename[];
}

export interface Renaming {
  steps: Step[];
  /** What is left to undo afterwards, oldest first. */
  history: Rename[];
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
  const { held, wanted, record, listed, fresh } = situation;
  const tables = tablesOf(held);
  const result: Renaming = { steps: [], history: [...record.renames], problems: [], warnings: [] };
  const find = ({ table, column }: Rename, name: string) =>
    column === undefined ? tables.get(name)?.item : tables.get(table)?.columns.get(name);
  const isWanted = ({ table, column }: Rename, name: string) =>
    wanted.has(column === undefined ? itemKey('table', name) : itemKey('column', name, table));
  const refuse = (message: string, solution: string) => void result.problems.push({ message, field, solution });

  function apply(rename: Rename, item: Item, note?: string): void {
    const { table, column, from } = rename;
    const holder = tables.get(column === undefined ? from : table);
    if (!holder) return;
    if (column !== undefined) {
      const statement = `ALTER TABLE ${identifier(table)} RENAME COLUMN ${identifier(from)} TO ${identifier(column)}`;
      result.steps.push(stepOf(item, statement, { note }));
      holder.columns.delete(from);
      holder.columns.set(column, item);
      return;
    }
    result.steps.push(stepOf(item, `ALTER TABLE ${identifier(from)} RENAME TO ${identifier(table)}`, { note }));
    tables.delete(from);
    tables.set(table, holder);
    result.history = result.history.map((it) => (it.column !== undefined && it.table === from ? { ...it, table } : it));
  }

  /** A description that has the old name again, and no word of the rename, is a rollback. */
  function undo(rename: Rename, earlier: Rename[]): void {
    const name = newNameOf(rename);
    const item = find(rename, name);
    const leadsBack =
      isWanted(rename, rename.from) || earlier.some((it) => newNameOf(it) === rename.from && isWanted(it, it.from));
    const isStillMeant =
      isWanted(rename, name) || listed.some((it) => isSame(it, rename)) || fresh.some(({ from }) => from === name);
    if (!item || !leadsBack || isStillMeant) return;
    if (find(rename, rename.from)) {
      return refuse(
        `"${rename.from}" was once renamed to "${name}", and both exist now, so it is not clear which holds the values that you mean`,
        `Keep that entry in migrate, or rename the present "${rename.from}" first.`,
      );
    }
    result.history = result.history.filter((it) => !isSame(it, rename));
    apply(reversed(rename), item, 'Undoes an earlier rename');
  }

  function carryOut(rename: Rename, later: Rename[]): void {
    const to = newNameOf(rename);
    const item = find(rename, rename.from);
    const rival = find(rename, to);
    const label =
      rename.column === undefined ? `table "${rename.from}"` : `column "${rename.from}" of "${rename.table}"`;
    result.history.push(rename);
    if (!item) {
      const isDeployed = rename.column === undefined ? tables.size > 0 : tables.has(rename.table);
      const message = `There is no ${label} to rename, so "${to}" starts empty`;
      if (isDeployed && !rival && isWanted(rename, to))
        result.warnings.push({ message, field, solution: 'Check renamedFrom.' });
    } else if (!isWanted(rename, to) && !later.some(({ from }) => from === to)) {
      refuse(
        `The ${label} is to be renamed to "${to}", which is not described`,
        'Correct the entry, or the description.',
      );
    } else if (!rival) {
      apply(rename, item);
    } else if (!isWanted(rename, rename.from)) {
      const solution = `Copy its values with a backfill in place of the rename, or first rename "${to}" to something else.`;
      refuse(`The ${label} cannot be renamed, since "${to}" exists too`, solution);
    }
  }

  for (const ofColumns of [false, true]) {
    const isDue = ({ column }: Rename) => (column !== undefined) === ofColumns;
    for (const { rename, item } of renamedByHand(situation, tables, ofColumns))
      apply(rename, item, 'It was renamed by hand');
    const past = result.history.filter(isDue);
    for (const [index, rename] of [...past.entries()].reverse()) undo(rename, past.slice(0, index));
    const due = fresh.filter(isDue);
    for (const [index, rename] of due.entries()) carryOut(rename, due.slice(index + 1));
  }
  return result;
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

function reversed({ table, column, from }: Rename): Rename {
  return column === undefined ? { table: from, from: table } : { table, column: from, from: column };
}

function isSame(a: Rename, b: Rename): boolean {
  return a.table === b.table && a.column === b.column && a.from === b.from;
}
