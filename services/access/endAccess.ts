import { isRevocable } from '../../core/access/isRevocable.js';
import type { PortAccess, PortRef } from '../../core/access/readingSchemas.js';
import { ConflictError } from '../../core/errors.js';
import { nameOfIdentity } from '../../core/identity/directory.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { getPortAccess } from '../grants/portAccess.js';
import { cancelRequests } from './decisions.js';
import { beginRevoking } from './revoke.js';

/**
 * Ends every grant of one identity on one port, and the requests that would bring another. What it has through a group
 * stays, since that is not its alone. The answer shows what is left.
 */
export async function endAccess(
  context: Context,
  actor: Actor,
  { note, wait, ...ref }: PortRef & { identity?: string; note?: string; wait?: number },
): Promise<PortAccess> {
  const { identity, product, environment, grants, pending } = await getPortAccess(context, actor, ref);
  if (identity !== actor.ref) authorize(actor, 'access.approve', { product, environment });
  const isTheirs = (it: string) => nameOfIdentity(it) === identity;
  const own = grants.filter((grant) => isTheirs(grant.identity) && isRevocable(grant));
  const asked = pending.filter(({ identities }) => identities.every(isTheirs));

  if (own.length + asked.length === 0) {
    const ways = grants.map((grant) => `${grant.identity} (${grant.reason})`).join(', ');
    throw new ConflictError(`${identity} has no access of their own to end`, {
      fix: ways ? `It comes from ${ways}. End that, or take them out of the group.` : undefined,
    });
  }
  await context.atomically(async (context) => {
    await cancelRequests(context, { id: { in: asked.map(({ id }) => id) } }, note ?? `${actor.ref} ended all access`);
    await beginRevoking(context, { id: { in: own.map(({ id }) => id) } }, { by: actor.ref, note });
  });
  return getPortAccess(context, actor, { ...ref, wait });
}
