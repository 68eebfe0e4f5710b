/** What deployments mean for access. */
import { platform } from '../../core/identity/rights.js';
import type { Task, TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import type { UnitRow } from '../deployed/units.js';
import { touchAcls } from '../grants/rows.js';
import { cancelRequests } from './decisions.js';
import { emptyAcl, pushAcl } from './pushAcl.js';
import { beginRevoking } from './revoke.js';
import { prepareAcl } from './syncAccess.js';
import { findTeams } from './teamGrants.js';

/** Before a component is removed, its readers are. If the adapter fails at that, the removal still goes ahead. */
export async function closeBeforeRemoval(
  context: Context,
  { deploymentId, key, action, token, adapterId }: Task,
  { aclId, ...options }: { aclId: string; adapter: TechAdapter; signal?: AbortSignal },
): Promise<void> {
  if (action !== 'unprovision' || token !== null) return;
  const isReplaced = (await context.db.task.count({ where: { deploymentId, key, action: 'provision' } })) > 0;
  const { acl, needsCall } = await context.atomically(async (context) => {
    if (!isReplaced) await close(context, [aclId], { locked: false });
    return prepareAcl(context, aclId);
  });
  // A former adapter only deletes what it has kept, and has no readers.
  if (acl.state.provisionedHash === null || acl.state.adapterId !== adapterId) return;
  if (isReplaced && (acl.inDoubt || acl.confirmed.length > 0)) await emptyAcl(context, acl, options);
  if (!isReplaced && needsCall) await pushAcl(context, acl, options);
}

/** Call it under the unit's lock, once its components have changed and been published. */
export async function reviewAccess(context: Context, { id: unitId, descriptorHash, status }: UnitRow): Promise<void> {
  const { db, keyring } = context;
  const where = { unitId, acl: null, sealedResult: { not: null } };
  const bare = await db.componentState.findMany({ where, select: { id: true, sealedResult: true } });
  const granting = bare.filter(({ sealedResult }) => keyring.open(sealedResult ?? '').includes('aclInfo:'));
  const needed = [...granting.map(({ id }) => id), ...(await findTeams(context, { unitId })).keys()];
  if (needed.length > 0) await db.acl.createMany({ data: needed.map((id) => ({ id })), skipDuplicates: true });

  const acls = await db.acl.findMany({
    where: { state: { unitId } },
    select: { id: true, state: { select: { key: true, status: true } } },
  });
  if (acls.length === 0) return;
  // A provisioning that failed may have reset the list.
  await db.acl.updateMany({
    where: { state: { unitId, status: 'failed' }, confirmed: { isEmpty: false } },
    data: { inDoubt: true },
  });
  const last = await db.deployment.findFirst({
    where: { unitId },
    orderBy: { number: 'desc' },
    select: { plan: { select: { operation: true } } },
  });
  // A replacement that failed half-way has removed the component, but has not given it up.
  const meant =
    status === 'failed' && last?.plan.operation !== 'undeploy' && descriptorHash
      ? (await loadDescriptor(context, descriptorHash)).parts
      : undefined;
  const gone = acls.filter(({ state }) => state.status === 'removed' && !meant?.has(state.key)).map(({ id }) => id);
  const listed = new Set(
    (await db.listing.findMany({ where: { unitId, consumable: true }, select: { key: true } })).map(({ key }) => key),
  );
  const delisted = acls.filter(({ state }) => !listed.has(state.key)).map(({ id }) => id);
  await cancelRequests(context, { aclIds: { hasSome: delisted } }, 'A port that it asks for is no longer offered');
  await touchAcls(
    context,
    acls.map(({ id }) => id),
  );
  await close(context, gone);
}

async function close(context: Context, aclIds: string[], which: { locked?: boolean } = {}): Promise<void> {
  const note = 'The port was removed';
  await cancelRequests(context, { aclIds: { hasSome: aclIds } }, note);
  await beginRevoking(context, { ...which, aclId: { in: aclIds } }, { by: platform.ref, note });
}
