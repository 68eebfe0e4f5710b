/** Work that has lost its lease, as after a freeze, commits no transaction and starts no call. */
import { AsyncLocalStorage } from 'node:async_hooks';
import { type Database, PREPARED } from './connect.js';
import { queryRows, Text } from './queryRows.js';

export interface HeldLease {
  name: string;
  holder: string;
  state: 'held' | 'lost' | 'released';
  /** By `performance.now()`. Until then it cannot have lapsed. */
  safeUntil: number;
  renew: () => Promise<void>;
}

export class LeaseLostError extends Error {
  constructor({ name }: HeldLease) {
    super(`The lease "${name}" has been taken from this process`);
  }
}

const leasesOfWork = new AsyncLocalStorage<HeldLease[]>();

function currentLeases(): HeldLease[] {
  return leasesOfWork.getStore()?.filter(({ state }) => state !== 'released') ?? [];
}

/** For a statement that fences itself, by locking these holders' rows as `fence` does. */
export function currentHolders(): string[] {
  return currentLeases().map(({ holder }) => holder);
}

export function fencedBy<Result>(lease: HeldLease, work: () => Promise<Result>): Promise<Result> {
  return leasesOfWork.run([...currentLeases(), lease], work);
}

/** Throws unless the present work still has its leases. It asks the database only about one that may have lapsed. */
export async function confirmLeases(): Promise<void> {
  for (const lease of currentLeases()) {
    if (lease.state === 'held' && performance.now() > lease.safeUntil) await lease.renew();
    if (lease.state === 'lost') throw new LeaseLostError(lease);
  }
}

/** The last statement of a transaction. Nobody can take the present work's leases between it and the commit. */
export async function fence(transaction: Database): Promise<void> {
  const leases = currentLeases();
  if (leases.length === 0) return;
  const kept = await queryRows(transaction, { holder: Text })`
    ${PREPARED} SELECT holder::text FROM "Lease" WHERE holder = ANY(${leases.map(({ holder }) => holder)}::uuid[])
    FOR KEY SHARE`;
  const lost = leases.find(({ holder, state }) => state !== 'released' && !kept.some((row) => row.holder === holder));
  if (!lost) return;
  lost.state = 'lost';
  throw new LeaseLostError(lost);
}
