import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { describeHold } from '../../core/operations/describeHold.js';
import type { Hold } from '../../core/operations/schemas.js';
import type { Hold as Row, Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { reportWait } from '../currentWait.js';
import { share } from '../database/gather.js';

const LOOK_EVERY = 500;

/** Thousands may wait for one hold. They share each look at the database. */
const recentLooks = new LRUCache<string, Promise<boolean>>({ max: 10_000, ttl: LOOK_EVERY });

/** The holds that keep calls to these adapters back. */
export function onCallsTo(environment: string, adapterIds: string[]): Prisma.HoldWhereInput {
  return { OR: [{ status: 'restored' }, { environment, adapterId: { in: adapterIds } }] };
}

/** The holds that keep a deployment from beginning. */
export function onDeploymentsTo(environment: string): Prisma.HoldWhereInput {
  return { OR: [{ status: 'restored' }, { status: 'frozen', environment }] };
}

export async function findHolds({ db }: Context, where: Prisma.HoldWhereInput): Promise<Hold[]> {
  return (await db.hold.findMany({ where, orderBy: { createdAt: 'asc' } })).map(holdOf);
}

export const isHeld = share(
  async ({ db }, where: Prisma.HoldWhereInput): Promise<boolean> => (await db.hold.count({ where })) > 0,
);

const sharedReasonsToWait = share(reasonsToWait);

export interface Waiter {
  /** Those with the same key wait for the same holds. */
  key: string;
  signal: AbortSignal | undefined;
  /** The wait is given up if this deployment is cancelled. */
  unless?: { cancelled: string };
}

export async function waitForHolds(
  context: Context,
  where: Prisma.HoldWhereInput,
  { key, signal, unless }: Waiter,
): Promise<'none' | 'released' | 'given-up'> {
  const stands = () => isHeld(context, where);
  const isCancelled = async (id: string) =>
    (await context.db.deployment.count({ where: { id, cancelRequestedAt: { not: null } } })) > 0;

  if (!(await stands())) return 'none';
  const reasons = await sharedReasonsToWait(context, where);
  reportWait(reasons && `the release of a hold (${reasons.join('; ')})`);
  // A recent answer may be outdated, so it is good enough to go on waiting, and never to stop.
  while ((await recently(key, stands)) || (await stands())) {
    if (unless && (await recently(unless.cancelled, () => isCancelled(unless.cancelled)))) return 'given-up';
    await sleep(LOOK_EVERY, undefined, { signal });
  }
  reportWait(undefined);
  return 'released';
}

function holdOf({ id, status, environment, adapterId, reason, createdBy, createdAt }: Row): Hold {
  return {
    id,
    status,
    environment: environment || undefined,
    adapter: adapterId || undefined,
    reason: reason ?? undefined,
    createdBy,
    createdAt: createdAt.toISOString(),
  };
}

function recently(key: string, look: () => Promise<boolean>): Promise<boolean> {
  const recent = recentLooks.get(key);
  if (recent) return recent;
  const answer = look();
  recentLooks.set(key, answer);
  return answer;
}

/** In words, for those who wait. */
export async function reasonsToWait(context: Context, where: Prisma.HoldWhereInput): Promise<string[] | undefined> {
  const holds = await findHolds(context, where);
  return holds.length > 0 ? holds.map(describeHold) : undefined;
}
