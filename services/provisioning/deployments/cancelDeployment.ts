import { ConflictError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { isActive } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { endDeployment } from './concludeDeployment.js';
import { findDeployment } from './rows.js';

/** No further task starts. Those that run are heard out, so that what is recorded stays true. */
export async function cancelDeployment(context: Context, actor: Actor, id: string): Promise<void> {
  const { unit } = await findDeployment(context, id);
  authorize(actor, 'deployments.run', refOf(unit));

  await context.atomically(async (context) => {
    const { db } = context;
    await lockUnit(context, unit.id);
    const deployment = await findDeployment(context, id);
    if (deployment.cancelRequestedAt) return;
    if (!isActive(deployment)) {
      throw new ConflictError(`The deployment ${id} has already ended: it is ${deployment.status}`, {
        fix: 'To undo it, use: meshwright rollback',
      });
    }

    const now = new Date();
    await db.deployment.updateMany({ where: { id }, data: { cancelRequestedAt: now } });
    await db.task.updateMany({
      where: { deploymentId: id, status: 'pending' },
      data: { status: 'cancelled', reason: `${actor.ref} cancelled the deployment`, endedAt: now },
    });
    await appendEvent(context, { type: 'deployment.cancelling', actor: actor.ref, subject: id, data: refOf(unit) });
    if (deployment.status === 'pending') await endDeployment(context, deployment, { status: 'cancelled' });
  });
}
