import type { Context } from '../context.js';

/** Runs a task while no change of its component's access is under way. */
export function holdingAccess(
  { leases }: Context,
  { aclId, signal }: { aclId: string | undefined; signal: AbortSignal | undefined },
  work: () => Promise<void>,
): Promise<void> {
  return aclId === undefined ? work() : leases.hold({ name: `acl ${aclId}`, signal }, work);
}
