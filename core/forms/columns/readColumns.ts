import { InputError } from '../../errors.js';
import type { PastedTable } from './column.js';
import { readCreateTable } from './readCreateTable.js';
import { readCsvHeader } from './readCsvHeader.js';

const MOST_COLUMNS = 2_000;
/** Markdown's fences, and the line in which Excel names the separator. */
const WRAPPING = /^(?:```\w*|sep=.)$/gm;

/** The columns of a pasted `CREATE TABLE` statement or CSV header. Throws an `InputError` for anything else. */
export function readColumns(pasted: string): PastedTable {
  const text = pasted
    .replace(/^\uFEFF/, '')
    .replace(WRAPPING, '')
    .replace(/^[\r\n]+/, '');
  const isSql = /(?:^|[\n;/])[ \t]{0,40}create\s+(?:\w+\s+){0,4}(?:table|view)\s/i.test(text);
  const { columns, notes } = isSql ? readCreateTable(text) : { columns: readCsvHeader(text), notes: [] };
  if (columns.length === 0)
    throw new InputError('The text names no columns', {
      fix: 'Paste a CREATE TABLE statement, or the top of a CSV file.',
    });
  if (columns.length > MOST_COLUMNS) throw new InputError(`A table can take at most ${MOST_COLUMNS} columns at once`);

  const names = new Set<string>();
  for (const { name } of columns) {
    if (name.trim() === '') throw new InputError('A column has no name', { fix: 'Give it one.' });
    if (names.has(name.toLowerCase())) throw new InputError(`Two columns are called "${name}"`, { fix: 'Rename one.' });
    names.add(name.toLowerCase());
  }
  return { columns, notes };
}
