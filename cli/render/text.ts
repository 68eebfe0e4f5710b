import { stripVTControlCharacters } from 'node:util';
import { type Colour, paint } from '../terminal.js';

const COLOURS: Record<string, Colour> = {
  deployed: 'green',
  succeeded: 'green',
  done: 'green',
  ok: 'green',
  synced: 'green',
  published: 'green',
  invalid: 'red',
  passed: 'green',
  enabled: 'green',
  active: 'green',
  safe: 'green',
  compliant: 'green',
  kept: 'green',
  broken: 'red',
  breaking: 'red',
  violated: 'red',
  'newly-passing': 'green',
  'newly-failing': 'red',
  failed: 'red',
  refused: 'red',
  withheld: 'red',
  error: 'red',
};

export function renderStatus(status: string): string {
  return paint(COLOURS[status] ?? 'yellow', status);
}

export function indent(text: string, by = 2): string {
  return text.replaceAll(/^(?=.)/gm, ' '.repeat(by));
}

/** Joins the parts that have something to say. */
export function lines(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join('\n');
}

/** Each row as one line, with its columns aligned. */
export function aligned(rows: string[][]): string[] {
  const widthOf = (cell: string) => stripVTControlCharacters(cell).length;
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, widthOf(cell))));
  const pad = (cell: string, column: number) => cell + ' '.repeat((widths[column] ?? 0) - widthOf(cell));
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function table(headings: string[], rows: string[][]): string {
  return aligned([headings.map((heading) => paint('dim', heading)), ...rows]).join('\n');
}

export function renderWarnings(warnings: string[] = []): string {
  return lines(...warnings.map((it) => `${renderStatus('warning')}: ${it}`));
}
