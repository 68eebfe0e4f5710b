/** Which stored column a row of the column editor stands for. Only that tells a rename from a drop and an add. */
import { type Answers, isAnswers } from '../form.js';
import { readPages } from '../readPages.js';
import { answerAt, listFrom, withAnswer } from '../values.js';
import { migrateFieldOf } from './columnTable.js';

export function rowsIn(value: unknown): Answers[] {
  return listFrom(value).filter(isAnswers);
}

/** A row without `renamedFrom` is the stored column of its name, unless another row was renamed from that. */
export function originOf(row: Answers, rows: Answers[], stored: Answers[]): Answers | undefined {
  const named = (name: unknown) => stored.find((it) => it.name === name);
  const origin = row.renamedFrom === undefined ? undefined : named(row.renamedFrom);
  if (origin) return origin;
  return rows.some((other) => other.renamedFrom === row.name) ? undefined : named(row.name);
}

/** `answers`, with the stored rows of each column editor that they lack. Each row remembers the name that it has now. */
export function withColumnOrigins(parameters: unknown, answers: Answers, stored: Answers | undefined): Answers {
  let marked = answers;
  for (const { field, names } of readPages(parameters).fields) {
    const rows = rowsIn(answerAt(stored, names));
    if (migrateFieldOf(field) === undefined || rows.length === 0 || answerAt(answers, names) !== undefined) continue;
    marked = withAnswer(
      marked,
      names,
      rows.map((row) => ({ ...row, renamedFrom: row.name })),
    );
  }
  return marked;
}
