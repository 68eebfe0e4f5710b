import { csvLine } from '../csv.js';
import type { Event } from '../schemas.js';

/** The columns that say who did what. An export adds `data`. */
export const AUDIT_COLUMNS = ['at', 'actor', 'type', 'subject', 'outcome'] as const;

export const AUDIT_CSV_HEADING = csvLine([...AUDIT_COLUMNS, 'data']);

export function auditCsvLine(event: Omit<Event, 'cursor'>): string {
  return csvLine([...AUDIT_COLUMNS.map((column) => event[column]), JSON.stringify(event.data)]);
}
