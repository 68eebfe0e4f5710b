import { earliest } from '../../core/backOff.js';
import { listOf } from '../../core/catalog/entity.js';
import { platform } from '../../core/identity/rights.js';
import { coordinatorError, errorCodes } from '../../core/provisioning/errorCodes.js';
import { keyOf } from '../../core/urn.js';
import { textOf, valueAt } from '../../core/yaml/data.js';
import type { Grant, TaskStatus, TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { reportWait } from '../currentWait.js';
import { readOwnYaml } from '../deployed/descriptors.js';
import { holdingAccess } from '../grants/holdingAccess.js';
import { announceGrant, LIVE, WANTED, WITH_PORT } from '../grants/rows.js';
import { onCallsTo, reasonsToWait } from '../holds/waitForHolds.js';
import { loadDirectory } from '../identity/loadDirectory.js';
import { commandToAdd, inTurn, takeShareAt } from '../provisioning/adapters/connections.js';
import { ACTIVE } from '../provisioning/deployments/rows.js';
import { NoRoomError } from '../workerShares.js';
import { conclude, lockAcl } from './confirmGrants.js';
import { type AclRow, noteFailure, pushAcl, WITH_STATE } from './pushAcl.js';
import { createDigester, knowsPeople, recordAudience } from './recordAudience.js';
import { beginRevoking } from './revoke.js';
import { showWaits } from './showWaits.js';
import { keepTeamGrants } from './teamGrants.js';
import { isRevoking, yieldToRevoke } from './yieldToRevoke.js';

/** The end of a deployment or of a hold wakes those that wait for it. This is only for the case that it fails to. */
const LOOK_AGAIN = 30_000;
/** On average. Nothing announces that an adapter has room again. */
const LOOK_FOR_ROOM = 5_000;

interface Attempt {
  id: string;
  /** Somebody's access is to end. That goes before whatever has not begun. */
  isUrgent: boolean;
  signal: AbortSignal | undefined;
}

/** Does what is due of one component's access: warnings, expiries and calls. It says when more will be, if ever. */
export function syncAccess(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  return showWaits(context, id, async () => {
    if (!(await isRevoking(context, id))) {
      const dueAt = await yieldToRevoke(context, { aclId: id, signal }, (signal) =>
        attempt(context, { id, isUrgent: false, signal }),
      );
      if (dueAt !== 'yielded') return dueAt;
    }
    return attempt(context, { id, isUrgent: true, signal });
  });
}

/** `turnAt` is the adapter at which it has a turn. It takes one only once it knows that a call is due. */
async function attempt(context: Context, terms: Attempt, turnAt?: TechAdapter): Promise<Date | null> {
  const { id, isUrgent, signal } = terms;
  const state = await context.db.componentState.findUniqueOrThrow({
    where: { id },
    select: { unitId: true, key: true },
  });
  const waitingFor = await findDeployment(context, state, ['running']);
  const claim = { aclId: id, isUrgent, signal, ...(waitingFor && { waitingFor }) };
  const outcome = await holdingAccess(context, claim, () => advance(context, terms, turnAt));
  if ('dueAt' in outcome) return outcome.dueAt;
  const { needsTurnAt: adapter } = outcome;
  return inTurn(context, { adapter, signal, isUrgent }, (adapter) => attempt(context, terms, adapter));
}

async function advance(
  context: Context,
  { id, isUrgent, signal }: Attempt,
  turnAt: TechAdapter | undefined,
): Promise<{ dueAt: Date | null } | { needsTurnAt: TechAdapter }> {
  const { acl, needsCall } = await context.atomically(async (context) => {
    await lockAcl(context, id);
    await keepTeamGrants(context, id);
    return prepareAcl(context, id);
  });
  const { adapterId, provisionedHash, status, unit } = acl.state;
  const isGone = provisionedHash === null || status === 'removed';
  const waitingFor = needsCall ? await findObstacle(context, acl, { isUrgent, isGone }) : undefined;

  if (needsCall && !waitingFor && (acl.retryAt?.getTime() ?? 0) <= Date.now()) {
    const adapter = await context.db.techAdapter.findFirst({
      where: { environment: unit.environment, templateId: adapterId },
    });
    if (adapter) {
      const crowd = isUrgent ? undefined : findCrowd(context, adapter);
      if (crowd !== undefined) {
        reportWait(crowd);
        const dueAt = await context.atomically((context) => schedule(context, acl, { waitingFor: crowd, isGone }));
        return { dueAt: earliest([dueAt, new Date(Date.now() + LOOK_FOR_ROOM * (0.5 + Math.random()))]) };
      }
      if (adapter.concurrency !== null && adapter.id !== turnAt?.id) return { needsTurnAt: adapter };
      reportWait(`the answer of the tech adapter "${adapterId}"`);
      await pushAcl(context, acl, { adapter, signal });
    } else {
      const message = `No tech adapter "${adapterId}" is registered`;
      const fix = commandToAdd(adapterId, unit.environment);
      await noteFailure(context, acl, coordinatorError(errorCodes.missingAdapter, message, fix));
    }
  }
  reportWait(waitingFor);
  return { dueAt: await context.atomically((context) => schedule(context, acl, { waitingFor, isGone })) };
}

/** Takes a share, or says why there is none. The workflow then waits, since a step that is put off hears of no revoke. */
function findCrowd(context: Context, adapter: TechAdapter): string | undefined {
  try {
    takeShareAt(context, adapter);
    return undefined;
  } catch (error) {
    if (error instanceof NoRoomError) return error.message;
    throw error;
  }
}

/** What a call has to wait for, in words. A grant lets a deployment go first, which may reset the list. */
async function findObstacle(
  context: Context,
  { state }: AclRow,
  { isUrgent, isGone }: Record<'isUrgent' | 'isGone', boolean>,
): Promise<string | undefined> {
  const deployment = await findDeployment(context, state, isUrgent ? ['running'] : ACTIVE.status.in);
  if (deployment) return deployment;
  if (isGone) return 'its port to be deployed again';
  const holds = await reasonsToWait(context, onCallsTo(state.unit.environment, [state.adapterId]));
  return holds && `the release of a hold (${holds.join('; ')})`;
}

async function findDeployment(
  { db }: Context,
  { unitId, key }: { unitId: string; key: string },
  statuses: TaskStatus[],
): Promise<string | undefined> {
  const where = { key, status: { in: statuses }, deployment: { unitId, ...ACTIVE } };
  const task = await db.task.findFirst({ where, select: { deploymentId: true } });
  return task ? `the deployment ${task.deploymentId} to finish with this port` : undefined;
}

/** Brings the grants up to date with the clock and with the last provisioning, and says whether the adapter must be told. */
export async function prepareAcl(context: Context, id: string): Promise<{ acl: AclRow; needsCall: boolean }> {
  const { db } = context;
  await lockAcl(context, id);
  let acl = await db.acl.findUniqueOrThrow({ where: { id }, include: WITH_STATE });
  if (acl.state.provisionedHash !== null && acl.revision !== acl.state.revision)
    acl = await adoptProvisioning(context, acl);
  const now = new Date();
  if (acl.resendAt && acl.resendAt <= now)
    acl = await db.acl.update({ where: { id }, data: { resendAt: null, inDoubt: true }, include: WITH_STATE });
  await beginRevoking(context, { aclId: id, expiresAt: { lte: now } }, {});

  const grants = await db.grant.findMany({ where: { aclId: id, ...LIVE }, orderBy: { number: 'asc' } });
  const active = grants.filter(({ status }) => status === 'active');
  for (const { id: grantId, identity, expiresAt } of grants.filter(({ warnAt }) => warnAt && warnAt <= now)) {
    const grant = await db.grant.update({ where: { id: grantId }, data: { warnAt: null }, include: WITH_PORT });
    const keepsAccess = active.some(
      (it) => it.identity === identity && (it.expiresAt ?? Infinity) > (expiresAt ?? now),
    );
    if (!keepsAccess) await announceGrant(context, grant, { type: 'grant.expiring', actor: platform.ref });
  }

  // A grant needs no call to end if its identity has another that shows as much, or if the component is gone.
  const stillIn = active.map(({ identity }) => identity);
  const isCovered = ({ identity, unmasked }: Grant) =>
    active.some((other) => other.identity === identity && (other.unmasked || !unmasked));
  const over = grants.filter(
    (grant) => grant.status === 'revoking' && (isCovered(grant) || acl.state.status === 'removed'),
  );
  await conclude(
    context,
    over.map((grant) => grant.id),
    stillIn,
  );
  const differs = [...stillIn, ...acl.confirmed].some((it) => !stillIn.includes(it) || !acl.confirmed.includes(it));
  const hasOtherPeople = await followPeople(context, acl, active);
  return { acl, needsCall: acl.inDoubt || differs || hasOtherPeople || grants.length > active.length + over.length };
}

/** Says whether the adapter must hear of a change in the groups. If it need not, the change is recorded at once. */
async function followPeople(context: Context, acl: AclRow, active: Grant[]): Promise<boolean> {
  if (active.length === 0) return false;
  const directory = await loadDirectory(
    context,
    active.map(({ identity }) => identity),
  );
  if (createDigester(directory)(active) === acl.audience) return false;
  if (knowsPeople(acl.state)) await context.db.acl.updateMany({ where: { id: acl.id }, data: { inDoubt: true } });
  else await recordAudience(context, acl.id, { grants: active, directory });
  return knowsPeople(acl.state);
}

/** An adapter may let identities in as it provisions, and may have forgotten the others. */
async function adoptProvisioning(context: Context, { id, state, confirmed, inDoubt }: AclRow): Promise<AclRow> {
  const { db, keyring } = context;
  const entries = listOf(valueAt(readOwnYaml(keyring.open(state.sealedResult ?? '')), 'info', 'aclInfo'));
  const listed = new Map(
    entries.map((entry) => [textOf(valueAt(entry, 'identity')) ?? '', valueAt(entry, 'locked') === true]),
  );
  listed.delete('');
  await beginRevoking(
    context,
    { aclId: id, source: 'adapter', identity: { notIn: [...listed.keys()] } },
    { by: platform.ref, note: 'Its tech adapter no longer lists it' },
  );

  const live = await db.grant.findMany({ where: { aclId: id, ...LIVE } });
  const known = new Set([...confirmed, ...live.map(({ identity }) => identity)].map(keyOf));
  for (const [identity, locked] of listed) {
    const own = live.find(
      (grant) => grant.identity === identity && grant.source === 'adapter' && grant.status === 'active',
    );
    if (own) await db.grant.updateMany({ where: { id: own.id }, data: { locked } });
    // An adapter that merely repeats whom we have let in must not make their access last for ever.
    if (own || (!locked && known.has(keyOf(identity)))) continue;
    const reason = 'Given by the tech adapter at provisioning';
    const data = {
      aclId: id,
      identity,
      locked,
      reason,
      source: 'adapter',
      status: 'active' as const,
      approvedBy: [state.adapterId],
      startedAt: new Date(),
    };
    await announceGrant(context, await db.grant.create({ data, include: WITH_PORT }), {
      type: 'grant.adopted',
      actor: platform.ref,
    });
  }
  const data = {
    revision: state.revision,
    confirmed: [...listed.keys()],
    // Its list says nothing of people, of whom it may never have been told.
    audience: null,
    inDoubt: inDoubt || confirmed.some((it) => !listed.has(it)),
  };
  return db.acl.update({ where: { id }, data, include: WITH_STATE });
}

async function schedule(
  context: Context,
  { id }: AclRow,
  { waitingFor, isGone }: { waitingFor: string | undefined; isGone: boolean },
): Promise<Date | null> {
  const { db } = context;
  const isBlocked = waitingFor !== undefined;
  await lockAcl(context, id);
  const { inDoubt, retryAt, resendAt } = await db.acl.findUniqueOrThrow({ where: { id } });
  const { _min: next } = await db.grant.aggregate({
    where: { aclId: id, ...WANTED },
    _min: { warnAt: true, expiresAt: true },
  });
  const unconfirmed = await db.grant.count({ where: { aclId: id, status: { in: ['granting', 'revoking'] } } });
  const hasWork = unconfirmed > 0 || (!isGone && (inDoubt || isBlocked || retryAt !== null));
  const workAt = isBlocked ? new Date(Date.now() + LOOK_AGAIN) : (retryAt ?? new Date());
  const dueAt = earliest([hasWork ? workAt : null, next.warnAt, next.expiresAt, isGone ? null : resendAt]);
  await db.acl.updateMany({ where: { id }, data: { dueAt, waitingFor: waitingFor ?? null } });
  return dueAt;
}
