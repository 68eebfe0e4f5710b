import { AUDIT_CSV_HEADING, auditCsvLine } from '../../core/identity/auditCsv.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { AuditEvent, AuditQuery } from '../../core/identity/schemas.js';
import type { Page } from '../../core/schemas.js';
import type { Context } from '../context.js';
import { pageOf, pageSize } from '../paging.js';
import { appendEvent, eventOf } from './events.js';
import { findAuditEvents } from './findAuditEvents.js';

/** The event log as an auditor reads it: filtered, and newest first. */
export async function listAudit(context: Context, actor: Actor, query: AuditQuery): Promise<Page<AuditEvent>> {
  authorize(actor, 'events.read');
  const size = pageSize(context, query);
  const found = await findAuditEvents(context, query, size + 1);
  const abouts = new Map(
    found.map(({ id, name, product, environment }) => [
      id,
      { name: name ?? undefined, product: product ?? undefined, environment: environment ?? undefined },
    ]),
  );
  const rows = await context.db.event.findMany({ where: { id: { in: [...abouts.keys()] } }, orderBy: { id: 'desc' } });
  return pageOf(rows, size, {
    item: (row) => ({ ...eventOf(row, row.id), about: abouts.get(row.id) }),
    cursor: ({ id }) => id,
  });
}

/** All that the filter matches, as lines of CSV or of JSON. The export is itself recorded. */
export async function exportAudit(
  context: Context,
  actor: Actor,
  { format, ...filter }: AuditQuery & { format?: 'csv' | 'jsonl' },
): Promise<AsyncIterable<string>> {
  authorize(actor, 'events.read');
  await appendEvent(context, { type: 'audit.exported', actor: actor.ref, subject: 'audit', data: filter });
  const lineOf = ({ cursor, about, ...event }: AuditEvent) =>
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
