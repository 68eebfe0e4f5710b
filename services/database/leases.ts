import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { type Database, PREPARED } from './connect.js';
import { Int, queryRows } from './queryRows.js';

export interface Claim {
  /** That of a row's work ends in the row's id, which tells the sweeper that the row is being seen to. */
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

  /** Gives the slot, if one was free. */
  async function tryToTake({ name, slots = 1 }: Claim, holder: string): Promise<number | undefined> {
    const [taken] = await queryRows(db, { slot: Int })`
      ${PREPARED} INSERT INTO "Lease" (name, slot, holder, "expiresAt")
      SELECT ${name}, free, ${holder}::uuid, now() + ${LIFETIME}::interval FROM generate_series(1, ${slots}::int) free
      WHERE NOT EXISTS (SELECT FROM "Lease" WHERE name = ${name} AND slot = free AND "expiresAt" > now())
      ORDER BY random() LIMIT 1
      ON CONFLICT (name, slot) DO UPDATE SET holder = excluded.holder, "expiresAt" = excluded."expiresAt"
      WHERE "Lease"."expiresAt" <= now()
      RETURNING slot`;
    return taken?.slot;
  }

  /** The table is unlogged, so after a crash or a failover of PostgreSQL the row must be written anew. */
  function renew(name: string, slot: number, holder: string): Promise<number> {
    return db.$executeRaw`
      INSERT INTO "Lease" (name, slot, holder, "expiresAt")
      VALUES (${name}, ${slot}, ${holder}::uuid, now() + ${LIFETIME}::interval)
      ON CONFLICT (name, slot) DO UPDATE SET holder = excluded.holder, "expiresAt" = excluded."expiresAt"
      WHERE "Lease".holder = excluded.holder OR "Lease"."expiresAt" <= now()`;
  }

  async function take(claim: Claim, holder: string): Promise<number> {
    const { signal } = claim;
    signal?.throwIfAborted();
    while (true) {
      const slot = await tryToTake(claim, holder);
      if (slot !== undefined) return slot;
      await sleep(RETRY_EVERY, undefined, { signal });
    }
  }

  async function holdSlot<Result>(claim: Claim, work: () => Promise<Result>): Promise<Result> {
    const { name } = claim;
    const holder = randomUUID();
    const slot = await take(claim, holder);

    // Failures to renew or release are ignored: the lease then lapses, which is what it is made for.
    let renewed = Promise.resolve(0);
    const renewal = setInterval(() => {
      renewed = renew(name, slot, holder).catch(() => 0);
    }, RENEW_EVERY);
    try {
      return await work();
    } finally {
      clearInterval(renewal);
      await renewed;
      await db.$executeRaw`${PREPARED} DELETE FROM "Lease" WHERE name = ${name} AND holder = ${holder}::uuid`.catch(
        () => 0,
      );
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
