import { originOf, rowsIn } from '../forms/columns/columnOrigins.js';
import { MIGRATION_CELLS, TYPE_DETAILS } from '../forms/columns/columnTable.js';
import { type Answers, type FormSchema, membersOf } from '../forms/form.js';

/** The rows of a column editor, each with what its stored column holds beyond the editor's cells, such as tags. */
export function mergeColumns({ items = {} }: FormSchema, stored: unknown, accepted: unknown): Answers[] {
  const rows = rowsIn(accepted);
  const storedRows = rowsIn(stored);
  return rows.map((row) => {
    const origin = originOf(row, rows, storedRows) ?? {};
    const cells = membersOf(items, row).map(({ name }) => name);
    const hasChanged = (name: string) => cells.includes(name) && origin[name] !== row[name];
    const outdated = [
      ...cells,
      ...(['dataType', ...TYPE_DETAILS].some(hasChanged) ? TYPE_DETAILS : []),
      ...(hasChanged('constraint') ? ['notNull'] : []),
    ];
    const isKept = (name: string) => (name in row ? !(name in MIGRATION_CELLS) : !outdated.includes(name));
    return Object.fromEntries(Object.entries({ ...origin, ...row }).filter(([name]) => isKept(name)));
  });
}
