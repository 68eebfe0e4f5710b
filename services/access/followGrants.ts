/** A request's workflow outlives its decision, so that its history also tells of the grants' confirmation and end. */
import { earliest } from '../../core/backOff.js';
import type { Context } from '../context.js';

/** The workflow is woken when a grant changes. This is for a wake-up that was lost. */
const LOOK_AGAIN_AFTER = 3_600_000;

/** When to look at a request's grants again, if any is unconfirmed or has an end ahead. */
export async function nextLookAtGrants({ db }: Context, requestId: string): Promise<Date | null> {
  const grants = await db.grant.findMany({
    where: { requestId, status: { in: ['granting', 'active', 'revoking'] } },
    select: { status: true, expiresAt: true },
  });
  const fallback = new Date(Date.now() + LOOK_AGAIN_AFTER);
  return earliest(
    grants.map(({ status, expiresAt }) => {
      const isOverdue = expiresAt !== null && expiresAt.getTime() <= Date.now();
      return status === 'active' && !isOverdue ? expiresAt : fallback;
    }),
  );
}

/** Wakes the requests whose grants on this port have begun or ended since then. */
export async function wakeRequests({ db, jobs }: Context, aclId: string, since: Date): Promise<void> {
  const grants = await db.grant.findMany({
    where: { aclId, OR: [{ startedAt: { gte: since } }, { endedAt: { gte: since } }] },
    select: { requestId: true },
    distinct: 'requestId',
  });
  for (const { requestId } of grants) if (requestId !== null) await jobs.wake('decideAccess', requestId);
}
