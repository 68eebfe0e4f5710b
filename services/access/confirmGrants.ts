import { platform } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { announceGrant, type GrantRow, WITH_PORT } from '../grants/rows.js';

export async function lockAcl({ db }: Context, id: string): Promise<void> {
  await db.$executeRaw`SELECT FROM "Acl" WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
}

/** The adapter has let these in. One that was revoked meanwhile has had access all the same. */
export async function activate(context: Context, grants: readonly GrantRow[]): Promise<void> {
  const { db } = context;
  for (const grant of grants) {
    await db.grant.updateMany({ where: { id: grant.id, startedAt: null }, data: { startedAt: new Date() } });
    const { count } = await db.grant.updateMany({
      where: { id: grant.id, status: 'granting' },
      data: { status: 'active' },
    });
    if (count > 0) await announceGrant(context, grant, { type: 'grant.activated', actor: platform.ref });
  }
}

/** The adapter no longer lets these in on their account. `stillIn` are the identities that have other grants. */
export async function conclude(
  context: Context,
  ids: readonly string[],
  stillIn: readonly string[] = [],
): Promise<void> {
  const { db } = context;
  if (ids.length === 0) return;
  for (const grant of await db.grant.findMany({
    where: { id: { in: [...ids] }, status: 'revoking' },
    include: WITH_PORT,
  })) {
    const status = grant.endedBy === null ? 'expired' : 'revoked';
    const endedAt = new Date();
    await db.grant.updateMany({ where: { id: grant.id }, data: { status, endedAt } });
    await db.grantMember.updateMany({ where: { grantId: grant.id, endedAt: null }, data: { endedAt } });
    await announceGrant(context, grant, {
      type: `grant.${status}`,
      actor: platform.ref,
      data: { keepsAccess: stillIn.includes(grant.identity) },
    });
  }
}

export async function fail(context: Context, grants: readonly GrantRow[], note: string): Promise<void> {
  for (const grant of grants) {
    const data = { status: 'failed', endNote: note, endedAt: new Date(), warnAt: null } as const;
    const { count } = await context.db.grant.updateMany({ where: { id: grant.id, status: 'granting' }, data });
    if (count > 0)
      await announceGrant(context, grant, {
        type: 'grant.failed',
        actor: platform.ref,
        data: { note, status: 'failed' },
      });
  }
}
