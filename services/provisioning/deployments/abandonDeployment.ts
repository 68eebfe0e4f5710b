import { type Actor, authorize } from '../../../core/identity/rights.js';
import { coordinatorError, errorCodes } from '../../../core/provisioning/errorCodes.js';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { lockUnit, refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { endTask } from '../tasks/recordTask.js';
import { beginCancelling, refuseIfEnded } from './cancelDeployment.js';
import { concludeDeployment } from './concludeDeployment.js';
import { findDeployment } from './rows.js';

/** Ends a deployment now. Its running tasks are not heard out, so what became of their components is unknown. */
export async function abandonDeployment(
  context: Context,
  actor: Actor,
  { id, reason }: { id: string; reason?: string },
): Promise<void> {
  const { unit } = await findDeployment(context, id);
  authorize(actor, 'operations.manage', { environment: unit.environment });

  await context.atomically(async (context) => {
    const { db } = context;
    await lockUnit(context, unit.id);
    const deployment = await findDeployment(context, id);
    refuseIfEnded(deployment);
    const data = { ...refOf(unit), reason };
    await appendEvent(context, { type: 'deployment.abandoned', actor: actor.ref, subject: id, data });
    if (!deployment.cancelRequestedAt) await beginCancelling(context, actor, deployment);

    const running = await db.task.findMany({ where: { deploymentId: id, status: 'running' } });
    const error = coordinatorError(
      errorCodes.adapter,
      `${actor.ref} abandoned the deployment${reason ? `: ${reason}` : ''}`,
      'See that the adapters of its unknown components have stopped. Then resume, roll back or undeploy.',
    );
    for (const task of running)
      await endTask(context, task, { status: 'failed', error, held: 'unknown', inDoubt: true });
    // Without its lease, a task's worker makes no further call, and lets go of the adapter's slot and of the port.
    await db.lease.deleteMany({ where: { name: { in: running.map((task) => `task ${task.id}`) } } });
    await concludeDeployment(context, id);
    await db.deployment.updateMany({ where: { id, status: 'cancelled' }, data: { error: toJson(error) } });
  });
}
