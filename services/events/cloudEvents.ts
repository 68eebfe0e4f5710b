import { InputError } from '../../core/errors.js';
import { type CloudEvent, cloudEventOf } from '../../core/events/cloudEvent.js';
import type { Context } from '../context.js';
import { Int8, queryRows } from '../database/queryRows.js';
import { readEvents } from './events.js';

/** The next events after a position. With `wait`, it holds on for so many seconds until there are any. */
export async function readCloudEvents(context: Context, after: bigint, wait?: number): Promise<CloudEvent[]> {
  const { items } = await readEvents(context, { cursor: String(after), wait });
  if (items.length === 0) return [];
  const installation = await context.db.installation.findFirstOrThrow();
  return items.map((event) => cloudEventOf(event, installation.id));
}

/** The position that a caller's cursor stands for. One beyond the log's end would silently skip what is to come. */
export async function positionOf(context: Context, cursor = 'now'): Promise<bigint> {
  const last = await lastPosition(context);
  if (cursor === 'now') return last;
  if (/^\d+$/.test(cursor) && BigInt(cursor) <= last) return BigInt(cursor);
  throw new InputError(`"${cursor}" is no cursor of the event log, which ends at ${last}`, {
    fix: 'Give the sequence of an event, 0 or "now".',
  });
}

export async function lastPosition({ db }: Context): Promise<bigint> {
  await db.$executeRaw`SELECT number_events()`;
  // Prisma's own aggregate would read every row.
  const [last] = await queryRows(db, { position: Int8 })`SELECT coalesce(max(position), 0) AS position FROM "Event"`;
  return last?.position ?? 0n;
}
