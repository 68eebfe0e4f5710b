import { ConflictError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { isActive } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { endDeployment } from './concludeDeployment.js';
import { type DeploymentRow, findDeployment } from './rows.js';

/** No further task starts. Those that run are heard out, so that what is recorded stays true. */
export async function cancelDeployment(context: Context, actor: Actor, id: string): Promise<void> {
  const { unit } = await findDeployment(context, id);
  authorize(actor, 'deployments.run', refOf(unit));

  await context.atomically(async (context) => {
    await lockUnit(context, unit.id);
    const deployment = await findDeployment(context, id);
    if (deployment.cancelRequestedAt) return;
    refuseIfEnded(deployment);
    await beginCancelling(context, actor, deployment);
  });
}

export function refuseIfEnded(deployment: DeploymentRow): void {
  if (isActive(deployment)) return;
  throw new ConflictError(`The deployment ${deployment.id} has already ended: it is ${deployment.status}`, {
    fix: 'To undo it, use: meshwright rollback',
  });
}

/** Call it under the unit's lock. */
export async function beginCancelling(context: Context, actor: Actor, deployment: DeploymentRow): Promise<void> {
  const { db } = context;
  const { id, unit } = deployment;
  const now = new Date();
  await db.deployment.updateMany({ where: { id }, data: { cancelRequestedAt: now } });
  await db.task.updateMany({
    where: { deploymentId: id, status: 'pending' },
    data: { status: 'cancelled', reason: `${actor.ref} cancelled the deployment`, endedAt: now },
  });
  await appendEvent(context, { type: 'deployment.cancelling', actor: actor.ref, subject: id, data: refOf(unit) });
  if (deployment.status === 'pending') await endDeployment(context, deployment, { status: 'cancelled' });
}
