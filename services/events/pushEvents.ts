import { backOff } from '../../core/backOff.js';
import { UnavailableError } from '../../core/errors.js';
import { isWanted } from '../../core/events/cloudEvent.js';
import { platform } from '../../core/identity/rights.js';
import { shorten } from '../../core/redact.js';
import type { Subscription } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { lastPosition, readCloudEvents } from './cloudEvents.js';
import { appendEvent } from './events.js';
import { postSigned } from './post.js';

const LONGEST_PAUSE = 10 * 60_000;
const HEADERS = { 'content-type': 'application/cloudevents+json; charset=utf-8' };

/** Sends a subscription its next events, in order. It says when to go on, unless it is up to date. */
export function pushEvents(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db, leases } = context;
  return leases.hold({ name: `subscription ${id}`, signal }, async () => {
    const row = await db.subscription.findUnique({ where: { id } });
    if (row?.dueAt && row.dueAt.getTime() <= Date.now()) await pushSome(context, row, signal);
    return (await db.subscription.findUnique({ where: { id } }))?.dueAt ?? null;
  });
}

/** Gives work to each subscription that was up to date, and no longer is. */
export async function wakeSubscriptions(context: Context): Promise<void> {
  const behind = await context.db.subscription.updateManyAndReturn({
    where: { dueAt: null, position: { lt: await lastPosition(context) } },
    data: { dueAt: new Date() },
    select: { id: true },
  });
  for (const { id } of behind) await context.jobs.wake('pushEvents', id);
}

async function pushSome(context: Context, row: Subscription, signal?: AbortSignal): Promise<void> {
  const { url, secret } = JSON.parse(context.keyring.open(row.sealed)) as { url: string; secret: string };
  const events = await readCloudEvents(context, row.position);
  let current = row;

  /** Says no if somebody has moved or removed the subscription meanwhile, whose word then holds. */
  async function record(data: Partial<Pick<Subscription, 'position' | 'failures' | 'error' | 'dueAt'>>) {
    const where = { id: row.id, position: current.position, dueAt: current.dueAt };
    current = { ...current, ...data };
    return (await context.db.subscription.updateMany({ where, data })).count > 0;
  }

  for (const event of events.filter((it) => isWanted(it, row.types))) {
    signal?.throwIfAborted();
    try {
      await postSigned(context, { url, secret, id: `${row.id}-${event.id}`, body: event, headers: HEADERS });
    } catch (failure) {
      if (!(failure instanceof UnavailableError)) throw failure;
      const { failures } = current;
      const error = `Event ${event.id} was not accepted: ${shorten(failure.message, 500)}`;
      await record({ failures: failures + 1, error, dueAt: new Date(Date.now() + backOff(failures, LONGEST_PAUSE)) });
      if (failures === 0) await announceFailure(context, row, error);
      return;
    }
    if (!(await record({ position: BigInt(event.id), failures: 0, error: null }))) return;
  }
  const last = events.at(-1);
  await record(last ? { position: BigInt(last.id) } : { dueAt: null });
}

/** A receiver that failed once on every event would otherwise be fed its own failures for ever. */
async function announceFailure(context: Context, { id, host }: Subscription, error: string): Promise<void> {
  const event = { type: 'subscription.delayed', subject: id };
  const since = new Date(Date.now() - LONGEST_PAUSE);
  if (await context.db.event.count({ where: { ...event, at: { gt: since } } })) return;
  await appendEvent(context, { ...event, actor: platform.ref, outcome: 'failed', data: { host, error } });
}
