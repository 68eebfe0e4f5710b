import { ConflictError } from '../../../core/errors.js';
import { hasErrors } from '../../../core/findings.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { errorCodes } from '../../../core/provisioning/errorCodes.js';
import { refusalOf } from '../../../core/provisioning/refusalOf.js';
import type { DeploymentRequest } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { requireApproval } from '../plans/review.js';
import { findPlan } from '../plans/rows.js';
import { refuseIfBusy } from './rows.js';

/**
 * Records a deployment under `id`, unless that has been done before. From the commit on, it will run whatever happens.
 * A plan that is still validating is accepted: its deployment waits for the verdict.
 */
export async function requestDeployment(
  context: Context,
  actor: Actor,
  id: string,
  { planId, rollbackOnFailure = false }: DeploymentRequest,
): Promise<void> {
  const plan = await findPlan(context, planId);
  authorize(actor, 'deployments.run', refOf(plan.unit));

  await context.atomically(async (context) => {
    const { db, jobs } = context;
    const unit = await lockUnit(context, plan.unitId);
    // These may have changed while we waited for the lock.
    const { deployment: earlier, ...review } = await db.plan.findUniqueOrThrow({
      where: { id: planId },
      select: { approved: true, reviewedBy: true, reviewNote: true, deployment: { select: { id: true } } },
    });
    if (earlier?.id === id) return;
    // A rollback or an undeploy only waits for its previews, which can take none of its errors away.
    if (plan.status === 'invalid' || (plan.operation !== 'deploy' && hasErrors(plan.findings)))
      throw refusalOf(plan.findings);
    if (earlier) throw stale(`The plan is stale: it has been applied, by the deployment ${earlier.id}`);
    await refuseIfBusy(context, unit);
    if (unit.revision !== plan.baseRevision) {
      throw stale(
        `The plan is stale: "${unit.product.externalId}" has changed in ${unit.environment} since it was made`,
      );
    }

    requireApproval(context, { ...plan, ...review });

    await db.deployment.createMany({ data: { id, planId, unitId: unit.id, rollbackOnFailure, createdBy: actor.ref } });
    const data = { ...refOf(unit), planId, operation: plan.operation };
    await appendEvent(context, { type: 'deployment.requested', actor: actor.ref, subject: id, data });
    await jobs.start('runDeployment', id);
  });
}

function stale(message: string): ConflictError {
  return new ConflictError(message, { code: errorCodes.stale, fix: 'Make a new plan, and review that.' });
}
