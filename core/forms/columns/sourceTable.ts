/** The table of another component, from which a `ColumnPicker` chooses. */
import { columnsOf } from '../../contracts/columnsOf.js';
import type { Mapping } from '../../yaml/data.js';
import { type Answers, type FormSchema, isAnswers, optionsOf } from '../form.js';
import type { Surroundings } from '../pickers/picker.js';
import { refKey } from '../pickers/references.js';
import { answerAt, listFrom, textFrom } from '../values.js';

export interface SourceTable {
  columns: Answers[];
  /** The column that has this name, or had it before it was renamed. */
  find: (name: unknown) => Answers | undefined;
}

/** `undefined` while it is not chosen or not loaded, and if it lists no columns. */
export function sourceTableOf(field: FormSchema, { answers, stored, entityAt }: Surroundings): SourceTable | undefined {
  const source = textFrom(field['ui:fieldName']) ?? '';
  const mesh = answerAt(entityAt(refKey(answerAt(answers, source) ?? answerAt(stored, source)) ?? ''), 'spec.mesh');
  const columns: Answers[] = isAnswers(mesh) ? columnsOf(mesh as Mapping) : [];
  if (columns.length === 0) return undefined;
  const byName = new Map(columns.map((column) => [column.name, column]));
  const renames = listFrom(answerAt(mesh, 'specific.migrate')).filter(isAnswers);

  function find(name: unknown): Answers | undefined {
    let current = name;
    for (const { column, renamedFrom } of renames)
      if (column !== undefined && renamedFrom === current) current = column;
    return byName.get(name) ?? byName.get(current);
  }
  return { columns, find };
}

/** The answer that holds, for each chosen column with a name of its own, the name that it has in the table. */
export function sourcesFieldOf(field: FormSchema): string | undefined {
  return textFrom(optionsOf(field).sourcesField);
}

export function sourceNamesIn(answers: Answers | undefined, field: FormSchema): Map<string, unknown> {
  const sources = answerAt(answers, [sourcesFieldOf(field) ?? '']);
  return new Map(isAnswers(sources) ? Object.entries(sources) : []);
}

/** A chosen column may be given as its name alone. */
export function nameOfColumn(column: unknown): string {
  return textFrom(column) ?? textFrom(answerAt(column, ['name'])) ?? '';
}
