import { AUDIT_CSV_HEADING, auditCsvLine } from '../../core/identity/auditCsv.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { AuditQuery } from '../../core/identity/schemas.js';
import type { Event, Page } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { appendEvent, eventOf } from './events.js';

/** The event log as an auditor reads it: filtered, and newest first. */
export async function listAudit(context: Context, actor: Actor, query: AuditQuery): Promise<Page<Event>> {
  authorize(actor, 'events.read');
  const { subject, type, outcome, since, until } = query;
  const size = pageSize(context, query);
  const rows = await context.db.event.findMany({
    where: {
      actor: query.actor?.toLowerCase(),
      outcome,
      type: { startsWith: type },
      at: { gte: since, lt: until },
      id: { lt: numberCursor(query, Number.MAX_SAFE_INTEGER) },
      OR: subject === undefined ? undefined : [{ subject }, { data: { path: ['product'], equals: subject } }],
    },
    orderBy: { id: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: (row) => eventOf(row, row.id), cursor: ({ id }) => id });
}

/** All that the filter matches, as lines of CSV or of JSON. The export is itself recorded. */
export async function exportAudit(
  context: Context,
  actor: Actor,
  { format, ...filter }: AuditQuery & { format?: 'csv' | 'jsonl' },
): Promise<AsyncIterable<string>> {
  authorize(actor, 'events.read');
  await appendEvent(context, { type: 'audit.exported', actor: actor.ref, subject: 'audit', data: filter });
  const lineOf = ({ cursor, ...event }: Event) =>
    format === 'jsonl' ? `${JSON.stringify(event)}\n` : auditCsvLine(event);

  async function* lines() {
    if (format !== 'jsonl') yield AUDIT_CSV_HEADING;
    let cursor: string | undefined;
    do {
      const page = await listAudit(context, actor, { ...filter, cursor, limit: context.settings.limits.pageSize });
      yield page.items.map(lineOf).join('');
      cursor = page.nextCursor;
    } while (cursor !== undefined);
  }
  return lines();
}
