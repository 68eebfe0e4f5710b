import { type CsvError, parse } from 'csv-parse/browser/esm/sync';
import { InputError } from '../../errors.js';
import type { Column } from './column.js';

const SEPARATORS = [',', '\t', ';', '|'];
const SAMPLE_ROWS = 100;

/** A column has the first of these types that all its values fit. A leading zero makes a code, not a number. */
const TYPES: [type: string, pattern: RegExp][] = [
  ['BOOLEAN', /^(?:true|false)$/i],
  ['INTEGER', /^-?(?:0|[1-9]\d{0,8})$/],
  ['BIGINT', /^-?(?:0|[1-9]\d{0,17})$/],
  ['DOUBLE', /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?(?:e[+-]?\d+)?$/i],
  ['DATE', /^\d{4}-\d\d-\d\d$/],
  ['TIMESTAMP', /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d[\d:.]*(?:Z|[+-][\d:]+)?)?$/],
];

/** The columns that a CSV's first line names. Any lines below it give their types. */
export function readCsvHeader(text: string): Column[] {
  const [firstLine = ''] = text.replaceAll(/"[^"]*"/g, '').split(/[\r\n]/, 1);
  const countOf = (separator: string) => firstLine.split(separator).length;
  const separator = SEPARATORS.reduce((best, other) => (countOf(other) > countOf(best) ? other : best));
  const [header = [], ...samples] = rowsOf(text, separator);
  if (header.at(-1) === '') header.pop();

  return header.map((name, index) => {
    if (name === '') throw new InputError(`Column ${index + 1} of the header has no name`, { fix: 'Give it one.' });
    const values = samples.flatMap((row) => row[index] || []);
    const [type] = TYPES.find(([, pattern]) => values.every((value) => pattern.test(value))) ?? ['TEXT'];
    return { name, type: values.length > 0 ? type : undefined, sizes: [] };
  });
}

function rowsOf(text: string, delimiter: string): string[][] {
  const rows = parse(text, {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    to: SAMPLE_ROWS + 1,
    trim: true,
    relax_quotes: true,
    relax_column_count: true,
    skip_records_with_empty_values: true,
    skip_records_with_error: true,
    on_skip: refuseBrokenHeader,
  });
  return rows.map((cells) => cells.map((cell) => cell.trim()));
}

/** What is pasted may break off anywhere, so a broken line below the header is passed over. */
function refuseBrokenHeader(error: CsvError | undefined): undefined {
  if (error?.records !== 0) return;
  if (error.code === 'CSV_QUOTE_NOT_CLOSED')
    throw new InputError('A " in the header is never closed', { fix: 'Paste the whole line.' });
  throw new InputError('A name in the header goes on after its closing "', { fix: 'Put the whole name in quotes.' });
}
