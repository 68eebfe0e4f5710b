import { ExpectedError } from '../../core/errors.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';
import { isActive } from '../../core/provisioning/schemas.js';
import type { Rollout, RolloutItem } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { findUnit } from '../deployed/units.js';
import { actorFor } from '../identity/actorFor.js';
import { requestDeployment } from '../provisioning/deployments/requestDeployment.js';
import { failureIn } from '../provisioning/deployments/rows.js';
import { createPlan } from '../provisioning/plans/createPlan.js';
import { approvalOf } from '../provisioning/plans/review.js';
import { findPlan } from '../provisioning/plans/rows.js';
import { endRollout } from './rollouts.js';

const LOOK_AGAIN = 1_000;

type Progress = Pick<RolloutItem, 'status' | 'note'>;

/** Takes the present batch a step further, or starts the next. It says when to look again, unless all is over. */
export function runRollout(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db, leases } = context;
  return leases.hold({ name: `rollout ${id}`, signal }, async () => {
    const rollout = await db.rollout.findUniqueOrThrow({ where: { id } });
    const running = { where: { rolloutId: id, status: 'running' } } as const;
    for (const item of await db.rolloutItem.findMany(running)) {
      const progress = await advanceItem(context, rollout, item);
      if (progress.status !== item.status || progress.note !== item.note)
        await db.rolloutItem.updateMany({ where: { id: item.id }, data: progress });
    }

    let dueAt: Date | null = new Date(Date.now() + LOOK_AGAIN);
    if ((await db.rolloutItem.count(running)) === 0)
      dueAt = (await startNextBatch(context, rollout)) ? new Date() : null;
    await db.rollout.updateMany({ where: { id }, data: { dueAt } });
    return dueAt;
  });
}

/** If there is none to start, it ends the rollout, and says no. */
async function startNextBatch(context: Context, { id, createdBy: actor }: Rollout): Promise<boolean> {
  const { rolloutItem: items } = context.db;
  const pending = { rolloutId: id, status: 'pending' } as const;
  const has = async (status: RolloutItem['status']) => (await items.count({ where: { rolloutId: id, status } })) > 0;
  const hasFailed = await has('failed');
  const next = hasFailed ? null : await items.findFirst({ where: pending, orderBy: { batch: 'asc' } });
  if (next) {
    await items.updateMany({ where: { ...pending, batch: next.batch }, data: { status: 'running' } });
    return true;
  }
  const hasSkippedAll = (await has('skipped')) && !(await has('succeeded'));
  await endRollout(context, id, { status: hasFailed || hasSkippedAll ? 'failed' : 'succeeded', actor });
  return false;
}

async function advanceItem(context: Context, rollout: Rollout, item: RolloutItem): Promise<Progress> {
  const deployment = await context.db.deployment.findUnique({ where: { id: item.id } });
  if (deployment && isActive(deployment)) return { status: 'running', note: null };
  if (deployment?.status === 'succeeded') return { status: 'succeeded', note: null };
  if (deployment)
    return { status: 'failed', note: failureIn(deployment)?.userMessage ?? `It was ${deployment.status}` };
  if (rollout.status !== 'running') return { status: 'skipped', note: 'The rollout was cancelled' };

  try {
    return await startItem(context, rollout, item);
  } catch (error) {
    if (!(error instanceof ExpectedError)) throw error;
    return { status: error.code === errorCodes.busy ? 'running' : 'failed', note: error.message };
  }
}

/** A rollout has no rights of its own: policies and approvals hold as if its author deployed each product. */
async function startItem(context: Context, { environment, createdBy }: Rollout, item: RolloutItem): Promise<Progress> {
  const { id, product } = item;
  const actor = await actorFor(context, createdBy);
  if (!actor) return { status: 'failed', note: `${createdBy} is no longer active` };
  const { status } = await findUnit(context, { product, environment });
  if (status !== 'deployed' && status !== 'deploying')
    return { status: 'skipped', note: `It is ${status}, and only a product that is deployed whole is redeployed` };

  await createPlan(context, actor, id, { operation: 'redeploy', product, environment });
  const plan = await findPlan(context, id);
  // Only its previews tell whether it needs a second person.
  if (plan.status === 'validating' && context.settings.approvals.hazards.length > 0)
    return { status: 'running', note: null };
  if (plan.status !== 'invalid' && approvalOf(context, plan)?.status === 'waiting')
    return { status: 'running', note: `It waits for: meshwright approve ${id}` };
  await requestDeployment(context, actor, id, { planId: id });
  return { status: 'running', note: null };
}
