import { randomUUID } from 'node:crypto';
import { platform } from '../../../core/identity/rights.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import { wantedOf } from '../../../core/provisioning/goal.js';
import type { CoordinatorError } from '../../../core/provisioning/protocol.js';
import { count } from '../../../core/quantities.js';
import type { DeploymentStatus, Task, UnitStatus } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { lockUnit, refOf, type UnitRow } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { intendRollback } from '../plans/intents.js';
import { findPlan, type PlanRow } from '../plans/rows.js';
import { storePlan } from '../plans/storePlan.js';
import { recordLive } from '../units/recordLive.js';
import { requestDeployment } from './requestDeployment.js';
import { ACTIVE, type DeploymentRow, failureIn, findDeployment } from './rows.js';

interface Ending {
  status: DeploymentStatus;
  error?: CoordinatorError;
  good?: boolean;
}

const PROBLEMS_SHOWN = 50;

/** Sums up a running deployment whose tasks have all ended, and starts its rollback if that was asked for. */
export async function concludeDeployment(context: Context, id: string): Promise<void> {
  const select = { unitId: true, planId: true };
  const { unitId, planId } = await context.db.deployment.findUniqueOrThrow({ where: { id }, select });
  const plan = await findPlan(context, planId);

  await context.atomically(async (context) => {
    const { db } = context;
    await lockUnit(context, unitId);
    const deployment = await findDeployment(context, id);
    if (deployment.status !== 'running' || (await db.task.count({ where: { deploymentId: id, ...ACTIVE } }))) return;

    const where = { deploymentId: id, status: { not: 'done' } } as const;
    const left = await db.task.findMany({ where, orderBy: { position: 'asc' } });
    const status = left.length === 0 ? 'succeeded' : deployment.cancelRequestedAt ? 'cancelled' : 'failed';
    if (status === 'succeeded') await adoptDescriptors(context, plan);

    const { unitStatus, healthy } = await assess(context, plan, status);
    const isMereRepeat = plan.operation === 'reconcile' && status === 'succeeded';
    const data = { status: isMereRepeat ? undefined : unitStatus, revision: { increment: 1 } };
    const unit = await db.deploymentUnit.update({ where: { id: unitId }, data, include: { product: true } });
    await recordLive(context, unit, {
      succeeded: status === 'succeeded' && !isMereRepeat,
      actor: deployment.createdBy,
    });
    const error = status === 'failed' ? failureOf(plan, left) : undefined;
    await endDeployment(context, deployment, { status, error, good: status === 'succeeded' && healthy });
    if (status === 'failed' && deployment.rollbackOnFailure) await rollBack(context, unit, id);
  });
}

export async function endDeployment(context: Context, deployment: DeploymentRow, ending: Ending): Promise<void> {
  const { id, createdBy, unit } = deployment;
  const { status, error, good } = ending;
  await context.db.deployment.updateMany({
    where: { id },
    data: { status, good, error: error && toJson(error), endedAt: new Date(), sealedLatestEnriched: null },
  });
  const data = { ...refOf(unit), operation: deployment.plan.operation, status };
  await appendEvent(context, { type: 'deployment.ended', actor: createdBy, subject: id, data });
}

/** Parts that needed no call belong to the new descriptor from now on, like those that had one. */
async function adoptDescriptors({ db }: Context, { unitId, goal }: PlanRow): Promise<void> {
  for (const [descriptorHash, keys] of Object.entries(goal.parts)) {
    const where = { unitId, key: { in: keys }, descriptorHash: { not: descriptorHash } };
    await db.componentState.updateMany({ where, data: { descriptorHash } });
  }
}

async function assess(context: Context, { unitId, unit, goal }: PlanRow, ending: DeploymentStatus) {
  const where = { unitId, status: { not: 'removed' } } as const;
  const live = await context.db.componentState.findMany({ where, select: { status: true, descriptorHash: true } });
  const described = unit.descriptorHash ? wantedOf(await loadDescriptor(context, unit.descriptorHash)) : [];
  const healthy = live.every(({ status }) => status === 'deployed');
  const isWhole = live.length === described.length && (ending === 'succeeded' || !goal.only);
  const isCurrent = live.every(({ descriptorHash }) => descriptorHash === unit.descriptorHash);

  let unitStatus: UnitStatus = healthy && isWhole && isCurrent ? 'deployed' : 'partial';
  if (live.length === 0 && described.length > 0) unitStatus = 'undeployed';
  if (ending === 'failed') unitStatus = 'failed';
  return { unitStatus, healthy };
}

function failureOf({ operation }: PlanRow, left: Task[]): CoordinatorError {
  const failures = left.flatMap((task) => {
    const error = task.status === 'failed' ? failureIn(task) : undefined;
    return error ? [{ ...error, problem: `${task.componentId}: ${error.userMessage}` }] : [];
  });
  const shown = failures.slice(0, PROBLEMS_SHOWN);
  return {
    code: operation === 'undeploy' ? errorCodes.undeployFailed : errorCodes.deployFailed,
    userMessage: `${count(failures.length, 'component')} failed`,
    moreInfo: {
      problems: shown.map(({ problem }) => problem),
      solutions: [...new Set(shown.flatMap(({ moreInfo }) => moreInfo.solutions))],
    },
  };
}

async function rollBack(context: Context, unit: UnitRow, failedId: string): Promise<void> {
  const planId = randomUUID();
  const rollbackId = randomUUID();
  await storePlan(context, platform, { id: planId, ...(await intendRollback(context, unit, { actor: platform })) });
  if (!(await context.db.plan.count({ where: { id: planId, status: 'ready' } }))) return;
  await requestDeployment(context, platform, rollbackId, { planId });
  await context.db.deployment.updateMany({ where: { id: failedId }, data: { rollbackId } });
}
