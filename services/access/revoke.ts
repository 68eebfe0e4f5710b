import type { Grant } from '../../core/access/schemas.js';
import { ConflictError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize, platform } from '../../core/identity/rights.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { refOf } from '../deployed/units.js';
import { beginEndingLogins } from '../grants/beginEndingLogins.js';
import {
  announceGrant,
  findRequest,
  grantedTo,
  grantOf,
  type GrantRow,
  touchAcls,
  WANTED,
  WITH_PORT,
} from '../grants/rows.js';
import { cancelRequests } from './decisions.js';

/** Makes grants `revoking`, which they stay until the adapter confirms. Without `by`, they have expired. */
export async function beginRevoking(
  context: Context,
  which: Prisma.GrantWhereInput,
  { by, note }: { by?: string; note?: string },
): Promise<number> {
  const { db } = context;
  const where = { ...which, ...WANTED };
  const aclIds = (await db.grant.findMany({ where, select: { aclId: true } })).map(({ aclId }) => aclId);
  if (aclIds.length === 0) return 0;
  await touchAcls(context, aclIds);
  const grants = await db.grant.findMany({ where: { AND: [where, { aclId: { in: aclIds } }] }, include: WITH_PORT });
  const data = { status: 'revoking', endedBy: by, endNote: note, warnAt: null } as const;
  await db.grant.updateMany({ where: { id: { in: grants.map(({ id }) => id) } }, data });
  for (const grant of grants)
    await announceGrant(context, grant, { type: 'grant.revoking', actor: by ?? platform.ref, data: { note } });
  return grants.length;
}

export async function revokeRequest(
  context: Context,
  actor: Actor,
  { id, note }: { id: string; note?: string },
): Promise<void> {
  const { grants, status, unit, createdBy } = await findRequest(context, id);
  if (createdBy !== actor.ref && !grants.every((grant) => isHolder(actor, grant)))
    authorize(actor, 'access.approve', refOf(unit));
  if (grants.length === 0) {
    const fix = status === 'pending' ? `Reject it, or withdraw it with: meshwright access cancel ${id}` : undefined;
    throw new ConflictError(`The request is ${status}, and has no access to revoke`, { fix });
  }
  await revoke(context, { requestId: id }, { by: actor.ref, note });
}

export async function revokeGrant(
  context: Context,
  actor: Actor,
  { id, note, wait }: { id: string; note?: string; wait?: number },
): Promise<Grant> {
  const look = () => context.db.grant.findUnique({ where: { id }, include: WITH_PORT });
  const grant = await look();
  if (!grant)
    throw new NotFoundError(`There is no request or grant ${id}`, { fix: 'List them with: meshwright access list' });
  if (!isHolder(actor, grant)) authorize(actor, 'access.approve', refOf(grant.acl.state.unit));
  if (grant.locked)
    throw new ConflictError(`The tech adapter has locked the access of ${grant.identity}`, {
      fix: "Change the component's descriptor.",
    });
  if (grant.source === 'team')
    throw new ConflictError(`${grant.identity} reads it as the product's own team`, {
      fix: 'Hand the product over, or have the operator change access.teamReads.',
    });
  await revoke(context, { id }, { by: actor.ref, note });
  const subject = grant.requestId ?? id;
  return grantOf(
    (await context.wakeups.watch({ subject, seconds: wait, look, isNews: (it) => it?.status !== 'revoking' })) ?? grant,
  );
}

/** For somebody who has left. Call it in a transaction. */
export async function revokeIdentity(context: Context, actor: Actor, identity: string): Promise<number> {
  const note = `${identity} was deactivated`;
  const pending = await context.db.accessRequest.findMany({
    where: { status: 'pending' },
    select: { id: true, identities: true, createdBy: true },
  });
  const theirs = pending.filter(({ identities, createdBy }) =>
    [createdBy, ...identities].map(keyOf).includes(identity),
  );
  await cancelRequests(context, { id: { in: theirs.map(({ id }) => id) } }, note);
  await beginEndingLogins(context, { person: identity }, actor);
  return beginRevoking(context, { ...grantedTo([identity]), locked: false }, { by: actor.ref, note });
}

function isHolder({ ref }: Actor, { identity, request }: GrantRow): boolean {
  return ref === keyOf(identity) || ref === request?.createdBy;
}

async function revoke(
  context: Context,
  where: Prisma.GrantWhereInput,
  ending: { by: string; note?: string },
): Promise<void> {
  await context.atomically(async (context) => {
    if (
      (await beginRevoking(context, where, ending)) > 0 ||
      (await context.db.grant.count({ where: { ...where, status: 'revoking' } }))
    )
      return;
    throw new ConflictError('That access has ended already');
  });
}
