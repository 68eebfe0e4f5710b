import { type Answers, isAnswers } from '../forms/form.js';
import { formOf } from '../forms/pages.js';
import { readPages } from '../forms/readPages.js';
import { answerAt, isSame } from '../forms/values.js';
import { mergeColumns } from './mergeColumns.js';
import { recordMigration } from './recordMigration.js';

/**
 * Lays what a form has accepted over the stored answers. An edit form lacks many fields of the form that made the entity,
 * also inside objects and rows, and those stay. A field that it has, and that is now empty, goes.
 */
export function mergeAnswers(
  { parameters, environments }: { parameters: unknown; environments: readonly string[] },
  stored: Answers,
  accepted: Answers,
): Answers {
  const all = readPages(formOf(parameters, environments)).fields;
  const paths = all.map(({ names }) => names);
  const editors = all.filter(({ field }) => field.holdsColumns === true);
  const fields = new Set(paths.map((names) => JSON.stringify(names)));
  const groups = new Set(paths.map((names) => JSON.stringify(names.slice(0, -1))));

  function merge(old: unknown, fresh: unknown, names: string[]): unknown {
    const key = JSON.stringify(names);
    if (fresh === undefined && !fields.has(key)) return old;
    if (!groups.has(key)) return fresh;
    const editor = editors.find((it) => JSON.stringify(it.names) === key);
    if (editor && Array.isArray(fresh)) return mergeColumns(editor.field, old, fresh);
    if (Array.isArray(old) && Array.isArray(fresh)) {
      return fresh.map((row, index) => merge(formerRow(old, fresh, index), row, [...names, '0']));
    }
    if (!isAnswers(old) || !isAnswers(fresh ?? {})) return fresh;
    const merged = mergeEach(old, fresh, (name) =>
      merge(answerAt(old, [name]), answerAt(fresh, [name]), [...names, name]),
    );
    return Object.keys(merged).length > 0 ? merged : fresh;
  }

  let answers = mergeEach(stored, accepted, (name) =>
    merge(answerAt(stored, [name]), answerAt(accepted, [name]), [name]),
  );
  for (const { field, names } of editors) {
    const before = { answers: stored, columns: answerAt(stored, names) };
    const after = { answers, columns: answerAt(accepted, names) };
    const recorded = { ...answers, ...recordMigration({ field, before, after }) };
    answers = mergeEach(recorded, {}, (name) => recorded[name]);
  }
  return answers;
}

/** What turns one set of answers into another, by top-level name. `null` removes an answer. */
export function changedAnswers(before: Answers, after: Answers): Answers {
  return mergeEach(before, after, (name) => {
    const value = answerAt(after, [name]);
    return isSame(answerAt(before, [name]), value) ? undefined : (value ?? null);
  });
}

function mergeEach(old: Answers, fresh: unknown, valueOf: (name: string) => unknown): Answers {
  const names = new Set([...Object.keys(old), ...Object.keys(fresh ?? {})]);
  const entries = [...names].map((name) => [name, valueOf(name)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The row of the same name. Rows without names are known by their place, as long as none has come or gone. */
function formerRow(old: unknown[], fresh: unknown[], index: number): unknown {
  const name = answerAt(fresh[index], ['name']);
  if (name !== undefined) return old.find((row) => answerAt(row, ['name']) === name);
  return old.length === fresh.length ? old[index] : undefined;
}
