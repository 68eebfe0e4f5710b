import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Context } from '../context.js';
import { hostsOf } from './hostsOf.js';
import { dueOnSchedule, pollLocation } from './syncLocation.js';

const LOOK_EVERY = 5_000;

/** Syncs the locations that fall due, until it is stopped. Each host has a queue of its own. */
export async function pollLocations(context: Context, stopping: AbortSignal): Promise<void> {
  const { db, log, settings } = context;
  // One fewer than may sync at once, so that a sync which somebody waits for finds a slot.
  const atOnce = Math.max(1, settings.limits.syncsPerHost - 1);
  const queues = new Map<string, LimitFunction>();
  const polls = new Map<string, Promise<void>>();

  async function poll(id: string, hosts: string): Promise<void> {
    const queue = queues.get(hosts) ?? pLimit(atOnce);
    queues.set(hosts, queue);
    await queue(() => pollLocation(context, { id, hosts }, stopping)).catch((error: unknown) => {
      if (!stopping.aborted) log.warn({ err: error, location: id }, 'A scheduled sync failed');
    });
    polls.delete(id);
  }

  async function queueDue(): Promise<void> {
    const select = { id: true, target: true, commits: true };
    for (const location of await db.location.findMany({ where: dueOnSchedule(context), select })) {
      if (!polls.has(location.id)) polls.set(location.id, poll(location.id, hostsOf(location)));
    }
  }

  while (!stopping.aborted) {
    await queueDue().catch((error: unknown) => log.warn({ err: error, chore: 'pollLocations' }, 'A chore failed'));
    await sleep(LOOK_EVERY, undefined, { signal: stopping }).catch(() => undefined);
  }
  await Promise.all(polls.values());
}
