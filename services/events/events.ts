import { type Actor, authorize } from '../../core/identity/rights.js';
import { shorten, wellFormed } from '../../core/redact.js';
import type { Event, EventQuery, Page } from '../../core/schemas.js';
import { type Event as Row, Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { toJson } from '../database/json.js';
import { numberCursor, pageSize } from '../paging.js';

const FAILURES: unknown[] = ['failed', 'refused', 'invalid'];

export type NewEvent = Omit<Event, 'cursor' | 'at' | 'outcome'> & Partial<Pick<Event, 'outcome'>>;

/** Call it in the transaction that makes the change. */
export async function appendEvent({ db }: Context, event: NewEvent): Promise<void> {
  await db.$executeRaw`${PREPARED} ${insertionOf(event)}`;
}

/** Makes a frequent change of one row and logs it, in one statement. Says whether `change` found its row. */
export async function changeWithEvent({ db }: Context, change: Prisma.Sql, event: NewEvent): Promise<boolean> {
  return (
    (await db.$executeRaw`${PREPARED} WITH changed AS (${change} RETURNING 1) ${insertionOf(event)} FROM changed`) > 0
  );
}

type Columns = Record<'type' | 'actor' | 'subject' | 'outcome', string> & { data: Prisma.InputJsonObject };

/** For a statement that logs many events at once. */
export function columnsOf({ type, actor, subject, data, ...event }: NewEvent): Columns {
  const { outcome = FAILURES.includes(data.status) ? 'failed' : 'succeeded' } = event;
  return { type, actor, subject: shorten(wellFormed(subject), 600), outcome, data: toJson(data) };
}

function insertionOf(event: NewEvent): Prisma.Sql {
  const { type, actor, subject, outcome, data } = columnsOf(event);
  return Prisma.sql`
    INSERT INTO "Event" (type, actor, subject, outcome, data)
    SELECT ${type}, ${actor}, ${subject}, ${outcome}, ${JSON.stringify(data)}::jsonb`;
}

/** Wakes those who watch a row that has changed with no event. */
export async function wake({ db }: Context, subject: string): Promise<void> {
  await db.$executeRaw`SELECT pg_notify('meshwright_events', ${subject})`;
}

export async function listEvents(context: Context, actor: Actor, query: EventQuery): Promise<Page<Event>> {
  authorize(actor, 'events.read');
  return readEvents(context, query);
}

/** The log has no end, so a page always has a `nextCursor`. */
export async function readEvents(context: Context, query: EventQuery): Promise<Page<Event>> {
  const { db, wakeups } = context;
  const after = numberCursor(query, Number.MAX_SAFE_INTEGER) ?? 0;
  const take = pageSize(context, query);
  const { subject } = query;

  const rows = await wakeups.watch({
    subject,
    seconds: query.wait,
    async look() {
      await db.$executeRaw`SELECT number_events()`;
      return db.event.findMany({ where: { subject, position: { gt: after } }, orderBy: { position: 'asc' }, take });
    },
    isNews: (found) => found.length > 0,
  });
  const items = rows.map((row) => eventOf(row, row.position));
  return { items, nextCursor: items.at(-1)?.cursor ?? String(after) };
}

export function eventOf({ type, actor, subject, outcome, data, at }: Row, cursor: bigint | null): Event {
  return {
    cursor: String(cursor),
    type,
    actor,
    subject,
    outcome: outcome as Event['outcome'],
    data: data as Event['data'],
    at: at.toISOString(),
  };
}
