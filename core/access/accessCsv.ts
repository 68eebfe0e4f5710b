import { csvLine } from '../csv.js';
import type { QueryResult } from './protocol.js';
import type { Reader } from './readingSchemas.js';
import type { Grant } from './schemas.js';

export function accessCsv(grants: readonly Grant[]): string {
  return csvOf(grants, [
    'identity',
    'port',
    'environment',
    'status',
    'reason',
    'approvedBy',
    'selfApproved',
    'source',
    'startedAt',
    'expiresAt',
    'endedAt',
    'endedBy',
    'note',
    'requestId',
    'unmasked',
  ]);
}

export function readersCsv(readers: readonly Reader[]): string {
  return csvOf(readers, [
    'identity',
    'through',
    'port',
    'environment',
    'startedAt',
    'endedAt',
    'unmasked',
    'source',
    'reason',
    'approvedBy',
    'requestId',
  ]);
}

export function resultCsv({ columns, rows }: QueryResult): string {
  return [columns.map(({ name }) => name), ...rows].map(csvLine).join('');
}

function csvOf<Item>(items: readonly Item[], columns: (keyof Item & string)[]): string {
  const rows = items.map((item) => columns.map((column) => [item[column] ?? ''].flat().join(' ')));
  return [columns, ...rows].map(csvLine).join('');
}
