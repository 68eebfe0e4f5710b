import type { Finding } from '../../findings.js';
import { type Answers, isAnswers } from '../form.js';
import type { Surroundings } from '../pickers/picker.js';
import { findingAt, type ShownField } from '../shownFields.js';
import { answerAt, listFrom, textFrom } from '../values.js';
import { originOf, rowsIn } from './columnOrigins.js';
import { migrateFieldOf } from './columnTable.js';

/** The code of a finding that a change to any row may settle. */
export const BETWEEN_ROWS = 'form.columns';

interface Table {
  rows: Answers[];
  stored: Answers[];
  /** What earlier edits have recorded. */
  entries: Answers[];
  isNew: boolean;
}

type Problem = Pick<Finding, 'message' | 'fix'> & { severity?: Finding['severity'] };

/** What is wrong between the rows of a `ColumnEditor`. Each finding lies at a row's name. */
export function checkColumns({ field, path, value, label }: ShownField, around: Surroundings): Finding[] {
  if (field.holdsColumns !== true) return [];
  const migrateField = migrateFieldOf(field);
  const table = {
    rows: rowsIn(value),
    stored: rowsIn(answerAt(around.stored, path)),
    entries: migrateField === undefined ? [] : rowsIn(around.answers[migrateField] ?? around.stored?.[migrateField]),
    isNew: around.stored === undefined,
  };
  const earlier = new Map<string, string>();
  return listFrom(value).flatMap((row, index) => {
    const name = textFrom(answerAt(row, ['name']));
    if (!isAnswers(row) || name === undefined) return [];
    const key = name.trim().toLowerCase();
    const problem = checkDuplicate(name, earlier.get(key), table) ?? checkChange(row, name, table);
    earlier.set(key, name);
    if (!problem) return [];
    const { message, ...more } = problem;
    return findingAt({ label: `Name (${label} ${index + 1})`, path: [...path, index, 'name'] }, message, {
      code: BETWEEN_ROWS,
      ...more,
    });
  });
}

/** Names that differ only in case are a slip, unless the table has both already. */
function checkDuplicate(name: string, twin: string | undefined, { stored }: Table): Problem | undefined {
  if (twin === undefined) return undefined;
  if (twin !== name && [name, twin].every((it) => stored.some((row) => row.name === it))) return undefined;
  return { message: `cannot be "${name}": the table has a column "${twin}" already`, fix: 'Rename or remove one.' };
}

function checkChange(row: Answers, name: string, { rows, stored, entries, isNew }: Table): Problem | undefined {
  const renamedFrom = textFrom(row.renamedFrom);
  if (isNew && (renamedFrom ?? row.backfill ?? row.using) !== undefined)
    return {
      message: 'is in a new table, which has no rows to migrate',
      fix: 'Leave out renamedFrom, backfill and using.',
    };

  const isStored = (it: string) => stored.some((other) => other.name === it);
  if (renamedFrom !== undefined && renamedFrom !== name) {
    const isRepeated = isStored(name) && entries.some((it) => it.column === name && it.renamedFrom === renamedFrom);
    if (!isStored(renamedFrom) && !isRepeated) {
      const fix = `Name one of: ${stored.map((it) => textFrom(it.name)).join(', ')}.`;
      return { message: `cannot be renamed from "${renamedFrom}", which is no column of the table`, fix };
    }
    if (rows.some((other) => other !== row && other.renamedFrom === renamedFrom))
      return { message: `cannot be renamed from "${renamedFrom}", since another row is that column`, fix: 'Keep one.' };
    if (isStored(renamedFrom) && isStored(name)) {
      const message = `cannot become "${name}" while the table has that column. Free the name first, and deploy that`;
      return { message, fix: 'Make it two edits.' };
    }
  }

  const origin = originOf(row, rows, stored);
  if (!origin && row.using !== undefined)
    return {
      message: `"${name}" is a new column, so it has no values to convert`,
      fix: 'Give a backfill in place of "using".',
    };
  const former = entries.find((it) => it.column === origin?.name && it.using !== undefined);
  if (!origin || !former || row.using !== undefined || origin.dataType === row.dataType) return undefined;
  return {
    severity: 'warning',
    message: `"${name}" changes its type again, so its earlier conversion is dropped: ${textFrom(former.using) ?? ''}`,
    fix: 'Deploy the earlier change to every environment first, or give a new conversion.',
  };
}
