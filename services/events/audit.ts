import { kindIn, nameIn, urnOf } from '../../core/catalog/refs.js';
import { AUDIT_CSV_HEADING, auditCsvLine } from '../../core/identity/auditCsv.js';
import { shortRef } from '../../core/identity/names.js';
import { type Actor, authorize, platform } from '../../core/identity/rights.js';
import type { AuditEvent, AuditQuery } from '../../core/identity/schemas.js';
import type { Page } from '../../core/schemas.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int8, queryRows, Text, TextOrNull } from '../database/queryRows.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { appendEvent, eventOf } from './events.js';

const UUID = '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$';

/** The event log as an auditor reads it: filtered, and newest first. */
export async function listAudit(context: Context, actor: Actor, query: AuditQuery): Promise<Page<AuditEvent>> {
  authorize(actor, 'events.read');
  const size = pageSize(context, query);
  const columns = { id: Int8, name: TextOrNull, product: TextOrNull, environment: TextOrNull };
  // A UUID says nothing, but the first event about it says what it is.
  const found = await queryRows(context.db, columns)`
    SELECT e.id, about.* FROM "Event" e
    LEFT JOIN LATERAL (
      SELECT data FROM "Event" WHERE subject = e.subject AND e.subject ~ ${UUID} ORDER BY position LIMIT 1
    ) origin ON true,
    LATERAL (SELECT coalesce(origin.data, '{}') || e.data AS facts) merged,
    LATERAL (
      SELECT coalesce(
          facts ->> 'name', facts ->> 'policy', facts ->> 'role', facts ->> 'target', facts ->> 'template',
          facts ->> 'source', facts ->> 'host', facts ->> 'adapter'
        ) AS name, facts ->> 'product' AS product, facts ->> 'environment' AS environment
    ) about
    WHERE ${Prisma.join(await conditionsOf(context, query), ' AND ')}
    ORDER BY e.id DESC LIMIT ${size + 1}`;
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

async function conditionsOf(context: Context, query: AuditQuery): Promise<Prisma.Sql[]> {
  const { actor, subject, type, outcome, since, until } = query;
  const search = query.search?.trim().toLowerCase();
  const { sql } = Prisma;
  return [
    sql`e.id < ${numberCursor(query, Number.MAX_SAFE_INTEGER) ?? Number.MAX_SAFE_INTEGER}::bigint`,
    actor !== undefined && sql`e.actor = ${actor.toLowerCase()}`,
    query.withoutPlatform === true && sql`e.actor <> ${platform.ref}`,
    outcome !== undefined && sql`e.outcome = ${outcome}`,
    type !== undefined && sql`starts_with(e.type, ${type})`,
    since !== undefined && sql`e.at >= ${since}::timestamptz`,
    until !== undefined && sql`e.at < ${until}::timestamptz`,
    subject !== undefined && sql`(e.subject = ${subject} OR e.data ->> 'product' = ${subject})`,
    !!search &&
      sql`(
        strpos(lower(concat_ws(E'\\n', e.actor, e.subject, e.type, translate(e.type, '.-', '  '), about.name, about.product)), ${search}) > 0
        OR ARRAY[lower(e.actor), lower(e.subject), lower(about.product)] && ${await findIdsNamed(context, search)}::text[]
      )`,
  ].filter((condition) => condition !== false);
}

/** The ids, as events spell them, of all whose name has this text in it. */
async function findIdsNamed({ db }: Context, text: string): Promise<string[]> {
  const rows = await queryRows(db, { id: Text })`
    SELECT id FROM (
      SELECT ref COLLATE "C", concat_ws(' ', title, CASE WHEN kind IN ('user', 'group') THEN document::json #>> '{spec,profile,displayName}' END) COLLATE "default"
      FROM "Entity" WHERE active
      UNION ALL SELECT ref, "displayName" FROM "Account"
      UNION ALL SELECT ref, "displayName" FROM "Team"
      UNION ALL SELECT key, name FROM "Product"
      UNION ALL SELECT key, name FROM "Listing"
    ) named (id, name) WHERE strpos(lower(name), ${text}) > 0`;
  return rows.flatMap(({ id }) => (id.startsWith('urn:') ? id : [id, shortRef(id), urnOf(kindIn(id), nameIn(id))]));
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
