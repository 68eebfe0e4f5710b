import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pLimit, { type LimitFunction } from 'p-limit';
import { beginWait } from '../currentWait.js';
import type { Database } from './connect.js';
import { confirmLeases, fencedBy, type HeldLease } from './fence.js';
import { LIFETIME, markUrgent, release, renewAll, takeUnused, tryToTake } from './leaseRows.js';

export interface Claim {
  /** That of a row's work ends in the row's id, which tells the sweeper that the row is being seen to. */
  name: string;
  /** How many may hold it at once, across all processes. Without it, one does, and its work is fenced. */
  slots?: number;
  /** Ends the waiting by throwing. */
  signal?: AbortSignal;
  /** It gets the next free slot, before all that are not. */
  isUrgent?: boolean;
  /** Reported while it has to wait. It completes "Waiting for …". */
  waitingFor?: string;
}

export interface Leases {
  /** Waits for a free slot, and keeps it while `work` runs. The slot of a process that died is free within seconds. */
  hold: <Result>(claim: Claim, work: () => Promise<Result>) => Promise<Result>;
}

const RENEW_EVERY = 2_500;
const RETRY_EVERY = 200;
/** For a call to leave, once its lease has been confirmed. */
const MARGIN = 2_000;

export function createLeases(db: Database): Leases {
  /** Callers in this process queue here, so that only those with a chance ask the database. */
  const queues = new Map<string, { limit: LimitFunction; callers: number }>();
  const held = new Set<HeldLease>();
  let renewal: NodeJS.Timeout | undefined;
  let isRenewing = false;

  const queueKey = (name: string, isUrgent = false) => `${String(isUrgent)} ${name}`;
  const safeFromNow = () => performance.now() + LIFETIME - MARGIN;

  async function renew(leases: HeldLease[]): Promise<void> {
    const safeUntil = safeFromNow();
    const kept = await renewAll(
      db,
      leases.map(({ holder }) => holder),
    );
    for (const lease of leases.filter(({ state }) => state === 'held')) {
      if (!kept.has(lease.holder)) lease.state = 'lost';
      else if (kept.get(lease.holder)) lease.safeUntil = safeUntil;
    }
  }

  function renewHeld(): void {
    if (isRenewing) return;
    isRenewing = true;
    void renew([...held])
      .catch(() => undefined)
      .finally(() => (isRenewing = false));
  }

  async function take({ name, slots = 1, signal, isUrgent = false }: Claim, onWait: () => void): Promise<HeldLease> {
    const holder = randomUUID();
    let mark: string | undefined;
    signal?.throwIfAborted();
    try {
      for (let isFirst = true; ; isFirst = false) {
        const safeUntil = safeFromNow();
        const givesWay = !isUrgent && Boolean(queues.get(queueKey(name, true))?.limit.pendingCount);
        const isUnused = !givesWay && isFirst && slots === 1 && (await takeUnused(db, { name, holder }));
        if (isUnused || (!givesWay && (await tryToTake(db, { name, slots, holder, isUrgent })))) {
          const lease: HeldLease = { name, holder, state: 'held', safeUntil, renew: () => renew([lease]) };
          return lease;
        }
        onWait();
        if (isUrgent) mark = await markUrgent(db, name);
        await sleep(RETRY_EVERY, undefined, { signal });
      }
    } finally {
      if (mark !== undefined) await release(db, mark);
    }
  }

  async function keep<Result>(lease: HeldLease, work: () => Promise<Result>): Promise<Result> {
    held.add(lease);
    if (held.size === 1) renewal = setInterval(renewHeld, RENEW_EVERY);
    try {
      // An outer lease may have been lost during the wait for this one.
      await confirmLeases();
      return await work();
    } finally {
      lease.state = 'released';
      held.delete(lease);
      if (held.size === 0) clearInterval(renewal);
      await release(db, lease.holder);
    }
  }

  return {
    async hold(claim, work) {
      const { name, slots, signal, isUrgent, waitingFor } = claim;
      const key = queueKey(name, isUrgent);
      const queue = queues.get(key) ?? { limit: pLimit(1), callers: 0 };
      queues.set(key, queue);
      queue.limit.concurrency = slots ?? 1;

      let endWait: (() => void) | undefined;
      function onWait(): void {
        if (waitingFor !== undefined) endWait ??= beginWait(waitingFor);
      }
      function afterWait(): void {
        endWait?.();
        endWait = undefined;
      }
      const isQueued = ++queue.callers > queue.limit.concurrency;
      if (isQueued) onWait();
      try {
        return await inQueue(queue.limit, isQueued ? signal : undefined, async () => {
          const lease = await take(claim, onWait);
          afterWait();
          return keep(lease, slots === undefined ? () => fencedBy(lease, work) : work);
        });
      } finally {
        afterWait();
        if (--queue.callers === 0) queues.delete(key);
      }
    },
  };
}

/** The signal ends the wait for a turn, and not the work. */
function inQueue<Result>(
  limit: LimitFunction,
  signal: AbortSignal | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!signal) return limit(work);
  signal.throwIfAborted();
  // A signal of its own, since any number of waiters may share the caller's.
  const own = AbortSignal.any([signal]);
  return new Promise((resolve, reject) => {
    const leave = () => reject(own.reason as Error);
    own.addEventListener('abort', leave);
    limit(() => {
      own.removeEventListener('abort', leave);
      return work();
    }).then(resolve, reject);
  });
}
