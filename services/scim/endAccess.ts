import { shortRef } from '../../core/identity/names.js';
import type { Actor } from '../../core/identity/rights.js';
import { revokeIdentity } from '../access/revoke.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';

/** Ends all that a deactivated user holds. Coming back later restores none of it. */
export async function endAccess(context: Context, actor: Actor, ref: string): Promise<void> {
  const { db } = context;
  const subject = shortRef(ref);
  const tokens = await db.token.updateMany({ where: { subject, revokedAt: null }, data: { revokedAt: new Date() } });
  const roles = await db.roleAssignment.deleteMany({ where: { subject: ref } });
  await db.signIn.deleteMany({ where: { subject } });
  await db.deputy.deleteMany({ where: { subject: ref } });
  const grants = await revokeIdentity(context, actor, subject);
  const owns = (await db.ownership.findMany({ where: { owner: ref } })).map(({ product }) => product);
  await appendEvent(context, {
    type: 'user.deactivated',
    actor: actor.ref,
    subject,
    data: { tokens: tokens.count, roles: roles.count, grants, owns },
  });
}
