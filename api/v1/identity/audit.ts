import { Type } from 'typebox';
import { AuditEvent, AuditFilter, AuditQuery } from '../../../core/identity/schemas.js';
import { Page } from '../../../core/schemas.js';
import { exportAudit, listAudit } from '../../../services/events/audit.js';
import { Download, route } from '../../route.js';

export const auditRoutes = [
  route('GET /audit', {
    summary: 'Read the audit trail, newest first',
    needs: 'events.read',
    input: AuditQuery,
    reply: Page(AuditEvent),
    handle: ({ context, actor, input }) => listAudit(context, actor, input),
  }),
  route('GET /audit/export', {
    summary: 'Download the audit trail as CSV, or as lines of JSON',
    needs: 'events.read',
    costly: true,
    input: Type.Object({ ...AuditFilter.properties, format: Type.Optional(Type.Enum(['csv', 'jsonl'])) }),
    async handle({ context, actor, input }) {
      const [name, type] =
        input.format === 'jsonl' ? ['audit.jsonl', 'application/x-ndjson'] : ['audit.csv', 'text/csv; charset=utf-8'];
      return new Download(name, type, await exportAudit(context, actor, input));
    },
  }),
];
