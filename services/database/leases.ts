import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import type { Database } from './connect.js';

export interface Claim {
  name: string;
  /** How many may hold it at once, across all processes. By default one. */
  slots?: number;
  /** Ends the waiting by throwing. */
  signal?: AbortSignal;
}

export interface Leases {
  /** Waits for a free slot, and keeps it while `work` runs. The slot of a process that died is free within seconds. */
  hold: <Result>(claim: Claim, work: () => Promise<Result>) => Promise<Result>;
}

const LIFETIME = '10 seconds';
const RENEW_EVERY = 2_500;
const RETRY_EVERY = 200;

export function createLeases(db: Database): Leases {
  /** Callers in this process queue here, so that only those with a chance ask the database. */
  const queues = new Map<string, { limit: LimitFunction; callers: number }>();

  async function tryToTake({ name, slots = 1 }: Claim, holder: string): Promise<boolean> {
    const taken = await db.$executeRaw`
      INSERT INTO "Lease" (name, slot, holder, "expiresAt")
      SELECT ${name}, free, ${holder}::uuid, now() + ${LIFETIME}::interval FROM generate_series(1, ${slots}::int) free
      WHERE NOT EXISTS (SELECT FROM "Lease" WHERE name = ${name} AND slot = free AND "expiresAt" > now())
      ORDER BY random() LIMIT 1
      ON CONFLICT (name, slot) DO UPDATE SET holder = excluded.holder, "expiresAt" = excluded."expiresAt"
      WHERE "Lease"."expiresAt" <= now()`;
    return taken === 1;
  }

  async function holdSlot<Result>(claim: Claim, work: () => Promise<Result>): Promise<Result> {
    const { name, signal } = claim;
    const holder = randomUUID();
    signal?.throwIfAborted();
    while (!(await tryToTake(claim, holder))) await sleep(RETRY_EVERY, undefined, { signal });

    // Failures to renew or release are ignored: the lease then lapses, which is what it is made for.
    const renewal = setInterval(() => {
      db.$executeRaw`
        UPDATE "Lease" SET "expiresAt" = now() + ${LIFETIME}::interval
        WHERE name = ${name} AND holder = ${holder}::uuid`.catch(() => 0);
    }, RENEW_EVERY);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await db.$executeRaw`DELETE FROM "Lease" WHERE name = ${name} AND holder = ${holder}::uuid`.catch(() => 0);
    }
  }

  return {
    async hold(claim, work) {
      const queue = queues.get(claim.name) ?? { limit: pLimit(1), callers: 0 };
      queues.set(claim.name, queue);
      queue.limit.concurrency = claim.slots ?? 1;
      queue.callers++;
      try {
        return await queue.limit(() => holdSlot(claim, work));
      } finally {
        if (--queue.callers === 0) queues.delete(claim.name);
      }
    },
  };
}
