import type { Hold, WaitingCall } from '../../core/operations/schemas.js';
import type { Call } from '../../core/provisioning/orderCalls.js';
import type { Context } from '../context.js';
import { refOf, WITH_UNIT } from '../deployed/units.js';
import { LIVE } from '../grants/rows.js';
import { ACTIVE } from '../provisioning/deployments/rows.js';
import { findPlan } from '../provisioning/plans/rows.js';
import { IN_QUEUE } from '../workloads/rows.js';

/** What adapters would be sent if the hold were released now. */
export async function waitingCalls(context: Context, hold: Hold): Promise<WaitingCall[]> {
  const calls =
    hold.status === 'frozen'
      ? await ofDeployments(context, hold)
      : [
          ...(await ofPlans(context, hold)),
          ...(await ofDeployments(context, hold)),
          ...(await ofAccess(context, hold)),
        ];
  return [...calls, ...(await ofWorkloads(context, hold))].filter(
    ({ adapter }) => adapter === (hold.adapter ?? adapter),
  );
}

async function ofPlans(context: Context, { environment }: Hold): Promise<WaitingCall[]> {
  const where = { status: 'validating', operation: 'deploy', unit: { environment } } as const;
  const calls: WaitingCall[][] = [];
  for (const { id } of await context.db.plan.findMany({ where, select: { id: true }, orderBy: { number: 'asc' } })) {
    const { unit, steps } = await findPlan(context, id);
    const asked = steps.filter(({ action }) => action !== 'remove');
    calls.push(
      asked.map((step) => ({
        action: 'validate',
        ...refOf(unit),
        adapter: step.adapterId,
        component: step.componentId,
      })),
    );
  }
  return calls.flat();
}

async function ofDeployments(context: Context, { environment, status }: Hold): Promise<WaitingCall[]> {
  const deployments = await context.db.deployment.findMany({
    where: { ...(status === 'frozen' ? { status: 'pending' } : ACTIVE), unit: { environment } },
    select: {
      id: true,
      planId: true,
      began: true,
      ...WITH_UNIT,
      tasks: { where: ACTIVE, orderBy: { position: 'asc' } },
    },
    orderBy: { number: 'asc' },
  });
  const calls: WaitingCall[][] = [];
  for (const { id: deploymentId, planId, began, unit, tasks } of deployments) {
    const remaining: Call[] = began ? tasks : (await findPlan(context, planId)).calls;
    calls.push(
      remaining.map(({ action, adapterId: adapter, componentId: component, removeData }) => {
        return { action, ...refOf(unit), adapter, component, deploymentId, removeData };
      }),
    );
  }
  return calls.flat();
}

async function ofAccess({ db }: Context, { environment }: Hold): Promise<WaitingCall[]> {
  const now = new Date();
  const acls = await db.acl.findMany({
    where: { dueAt: { not: null }, state: { status: { not: 'removed' }, unit: { environment } } },
    include: {
      state: { select: { componentId: true, adapterId: true, ...WITH_UNIT } },
      grants: { where: LIVE, orderBy: { number: 'asc' } },
    },
    orderBy: { id: 'asc' },
  });
  return acls.flatMap(({ state, grants, confirmed, inDoubt, resendAt }) => {
    const wanted = grants.filter(({ status, expiresAt }) => status !== 'revoking' && (!expiresAt || expiresAt > now));
    const refs = [...new Set(wanted.map(({ identity }) => identity))];
    const isSettled =
      refs.length === confirmed.length &&
      wanted.every(({ status, identity }) => status === 'active' && confirmed.includes(identity));
    if (isSettled && !inDoubt && !(resendAt && resendAt <= now)) return [];
    return { action: 'updateacl', ...refOf(state.unit), adapter: state.adapterId, component: state.componentId, refs };
  });
}

/** After a restore, each schedule goes on from the backup's window, so all are listed, whether or not they are due yet. */
async function ofWorkloads({ db }: Context, { environment, status }: Hold): Promise<WaitingCall[]> {
  const nextTickAt = status === 'restored' ? { not: null } : { lte: new Date() };
  const workloads = await db.workload.findMany({
    where: { environment, pausedAt: null, OR: [{ nextTickAt }, { runs: { some: IN_QUEUE } }] },
    include: WITH_UNIT,
    orderBy: { id: 'asc' },
  });
  return workloads.map(({ unit, adapterId: adapter, externalId: component }) => {
    return { action: 'run', ...refOf(unit), adapter, component };
  });
}
