import { originOf, rowsIn } from '../forms/columns/columnOrigins.js';
import { migrateFieldOf } from '../forms/columns/columnTable.js';
import { type Answers, type FormSchema, optionsOf } from '../forms/form.js';
import { textFrom } from '../forms/values.js';

export interface ColumnEdit {
  /** The column editor. */
  field: FormSchema;
  before: { answers: Answers; columns: unknown };
  /** Its rows still say what they were renamed from. */
  after: { answers: Answers; columns: unknown };
}

const SQL_CELLS = ['backfill', 'using'];

/** The answers that record what no comparison of two tables can guess: renames, backfills and conversions. */
export function recordMigration({ field, before, after }: ColumnEdit): Answers {
  const migrateField = migrateFieldOf(field);
  if (migrateField === undefined) return {};
  const oldTable = tableNameIn(before.answers, field);
  const table = tableNameIn(after.answers, field);
  const rows = rowsIn(after.columns);
  const stored = rowsIn(before.columns);
  const origins = new Map(rows.map((row) => [row, originOf(row, rows, stored)]));
  const successors = new Map(rows.map((row) => [origins.get(row)?.name, row]));

  /** An earlier backfill or conversion follows its column, and gives way to a newer one. */
  function carryOver(entry: Answers): Answers[] {
    if (entry.column === undefined || entry.table !== oldTable) return [entry];
    const cell = SQL_CELLS.find((name) => entry[name] !== undefined);
    const isAboutStored = stored.some(({ name }) => name === entry.column);
    if (cell === undefined || entry.renamedFrom !== undefined || !isAboutStored) return [{ ...entry, table }];
    const row = successors.get(entry.column);
    if (!row) return [];
    const isRetyped = cell === 'using' && origins.get(row)?.dataType !== row.dataType;
    const isOutdated = row[cell] === undefined ? isRetyped : row[cell] !== entry[cell];
    return isOutdated ? [] : [{ ...entry, table, column: row.name }];
  }

  const entries = rowsIn(after.answers[migrateField]).flatMap(carryOver);
  if (table !== oldTable) entries.push({ table, renamedFrom: oldTable });
  for (const [row, origin] of origins) {
    const column = row.name;
    if (origin && origin.name !== column) entries.push({ table, column, renamedFrom: origin.name });
    for (const cell of SQL_CELLS.filter((name) => textFrom(row[name]) !== undefined)) {
      const isRecorded = entries.some((it) => it.table === table && it.column === column && it[cell] === row[cell]);
      if (!isRecorded) entries.push({ table, column, [cell]: row[cell] });
    }
  }

  const recorded: Answers = { [migrateField]: entries.length > 0 ? entries : undefined };
  const keysField = textFrom(optionsOf(field).keysField);
  const keys = keysField === undefined ? undefined : after.answers[keysField];
  if (keysField === undefined || !Array.isArray(keys)) return recorded;
  // As in SQL, a key goes with any of its columns.
  const renamed = keys.map((key) => [key].flat().map((name) => successors.get(name)?.name));
  return { ...recorded, [keysField]: renamed.filter((key) => !key.includes(undefined)) };
}

/** A table without a name of its own is called after the end of its component's identifier. */
function tableNameIn(answers: Answers, field: FormSchema): string | undefined {
  const own = textFrom(answers[textFrom(optionsOf(field).tableField) ?? '']);
  return own ?? textFrom(answers.identifier)?.split('.').at(-1)?.replaceAll('-', '_');
}
