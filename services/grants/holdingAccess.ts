import type { Context } from '../context.js';
import type { Claim } from '../database/leases.js';

/**
 * Runs `work` while no other call about its component's access is under way. Take the turn at the adapter first: whoever
 * waits for that with the access in hand keeps a revoke waiting too.
 */
export function holdingAccess<Result>(
  { leases }: Context,
  { aclId, ...claim }: Omit<Claim, 'name' | 'slots'> & { aclId: string | undefined },
  work: () => Promise<Result>,
): Promise<Result> {
  if (aclId === undefined) return work();
  return leases.hold({ name: `acl ${aclId}`, waitingFor: 'another call about this port', ...claim }, work);
}
