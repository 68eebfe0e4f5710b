import { sha256 } from '../../clients/sha256.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize, authorizeSomewhere, grantsOf } from '../../core/identity/rights.js';
import type { Hold, HoldQueue, NewHold } from '../../core/operations/schemas.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { findHolds } from '../holds/waitForHolds.js';
import { findAdapter } from '../provisioning/adapters/registry.js';
import { wakeRuns } from '../workloads/queue.js';
import { waitingCalls } from './waitingCalls.js';

/** Freezes an environment or pauses an adapter. Asked twice, it gives the hold that stands. */
export async function placeHold(context: Context, actor: Actor, id: string, request: NewHold): Promise<Hold> {
  const { environment, adapter: adapterId = '', reason } = request;
  authorize(actor, 'operations.manage', { environment });
  requireEnvironment(context, environment);
  if (adapterId) await findAdapter(context, { id: adapterId, environment });

  return context.atomically(async (context) => {
    const status = adapterId ? 'paused' : 'frozen';
    const data = { id, status, environment, adapterId, reason, createdBy: actor.ref } as const;
    const { count } = await context.db.hold.createMany({ data, skipDuplicates: true });
    if (count > 0) await appendEvent(context, { type: 'hold.placed', actor: actor.ref, subject: id, data: request });
    return findHold(context, { environment, adapterId });
  });
}

/** For those who see adapters, and for those who may place a hold. */
export function listHolds(context: Context, actor: Actor): Promise<Hold[]> {
  if (grantsOf(actor, 'operations.manage').length === 0) authorizeSomewhere(actor, 'adapters.read');
  return findHolds(context, {});
}

export async function getHoldQueue(context: Context, actor: Actor, id: string): Promise<HoldQueue> {
  const hold = await findHold(context, { id });
  authorize(actor, 'operations.manage', { environment: hold.environment });
  const calls = await waitingCalls(context, hold);
  return { ...hold, calls, digest: sha256(JSON.stringify(calls)) };
}

/** The hold of a restore is released only by somebody who has seen the calls that it keeps back. */
export async function releaseHold(
  context: Context,
  actor: Actor,
  { id, digest }: { id: string; digest?: string },
): Promise<HoldQueue> {
  const queue = await getHoldQueue(context, actor, id);
  if ((queue.status === 'restored' || digest !== undefined) && digest !== queue.digest) {
    const message = digest ? 'The waiting calls have changed since you saw them' : 'See the waiting calls first';
    throw new ConflictError(message, { fix: `Run: meshwright hold release ${id}` });
  }

  await context.atomically(async (context) => {
    const { db, jobs } = context;
    if ((await db.hold.deleteMany({ where: { id } })).count === 0) return;
    const { environment, adapter, calls } = queue;
    const data = { environment, adapter, calls: calls.length };
    await appendEvent(context, { type: 'hold.released', actor: actor.ref, subject: id, data });
    await wakeRuns(context, { environment });
    // The others find out by themselves, but access looks again only twice a minute.
    const ports = calls.flatMap(({ action, component }) => (action === 'updateacl' ? component : []));
    const acls = await db.acl.findMany({ where: { state: { componentId: { in: ports } } }, select: { id: true } });
    for (const acl of acls) await jobs.wake('syncAccess', acl.id);
  });
  return queue;
}

async function findHold(context: Context, where: Record<string, string>): Promise<Hold> {
  const [hold] = await findHolds(context, where);
  if (hold) return hold;
  throw new NotFoundError('There is no such hold', { fix: 'List them with: meshwright hold list' });
}
