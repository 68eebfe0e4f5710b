import type { NewQuery, PortRef } from '../../core/access/readingSchemas.js';
import { InputError } from '../../core/errors.js';
import type { Actor } from '../../core/identity/rights.js';
import { QueryResult } from '../../core/reading/protocol.js';
import { wellFormed } from '../../core/redact.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { openPort } from './openPort.js';

const DEFAULT_ROWS = 1_000;
/** Each takes a connection of the engine's, so one caller's further queries wait. */
const QUERIES_AT_ONCE = 2;

/** Runs read-only SQL as the actor. It is in the audit trail before it runs, and none of its rows is stored. */
export async function runQuery(
  context: Context,
  actor: Actor,
  { sql, limit, signal, ...ref }: PortRef & NewQuery & { signal?: AbortSignal },
): Promise<QueryResult> {
  const { sqlRows, sqlResultSize, sqlTime } = context.settings.limits;
  if (limit !== undefined && limit > sqlRows) {
    throw new InputError(`A query returns at most ${sqlRows} rows (limits.sqlRows)`, {
      fix: 'For more, connect with a login of your own.',
    });
  }
  const { port, ask } = await openPort(context, actor, ref, 'query');
  const data = { ...refOf(port.unit), sql: wellFormed(sql) };
  await appendEvent(context, { type: 'data.queried', actor: actor.ref, subject: port.key, data });

  const limits = { rows: limit ?? Math.min(DEFAULT_ROWS, sqlRows), bytes: sqlResultSize, milliseconds: sqlTime };
  const claim = { name: `queries of ${actor.ref}`, slots: QUERIES_AT_ONCE, signal };
  return context.leases.hold(claim, () => ask(QueryResult, { sql, limits }, signal));
}
