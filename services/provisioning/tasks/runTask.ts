import { coordinatorError, errorCodes } from '../../../core/provisioning/errorCodes.js';
import { shortNameOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { share } from '../../database/gather.js';
import { untilStored } from '../../database/untilStored.js';
import { holdingAccess } from '../../grants/holdingAccess.js';
import { commandToAdd, inTurn, NoTurnError, takeShareAt } from '../adapters/connections.js';
import { ACTIVE } from '../deployments/rows.js';
import { callForTask } from './callForTask.js';
import { type Blocker, findActiveTask } from './findActiveTask.js';
import { loadDeploymentFacts } from './loadDeploymentFacts.js';
import { endPlainSuccess, endTask, startTask } from './recordTask.js';

const findAdapter = share(({ db }, where: { environment: string; templateId: string }) =>
  db.techAdapter.findFirst({ where }),
);

/**
 * Takes a task from wherever it stands to its end. Safe to repeat: a task that has ended is left alone. Unless it gives
 * `done`, the task's row says how it has ended.
 */
export async function runTask(context: Context, id: string, signal?: AbortSignal): Promise<'done' | undefined> {
  let outcome: 'done' | undefined;
  await context.leases.hold({ name: `task ${id}`, signal }, async () => {
    const found = await findActiveTask(context, id);
    if (!found) return;
    const { task, blocker, aclId } = found;
    if (blocker) return endTask(context, task, { status: 'skipped', reason: reasonToSkip(blocker) });

    const { environment } = await loadDeploymentFacts(context, task.deploymentId);
    const adapter = await findAdapter(context, { environment, templateId: task.adapterId });
    if (!adapter) {
      const message = `No tech adapter "${task.adapterId}" is registered in ${environment}`;
      const fix = `Add it with: ${commandToAdd(task.adapterId, environment)}`;
      return endTask(context, task, {
        status: 'failed',
        error: coordinatorError(errorCodes.missingAdapter, message, fix),
      });
    }

    takeShareAt(context, adapter);
    const unless = task.status === 'pending' ? { cancelled: task.deploymentId } : undefined;
    await inTurn(context, { adapter, signal, unless }, (adapter) =>
      holdingAccess(context, { aclId, signal }, async () => {
        signal?.throwIfAborted();
        if (task.status === 'pending' && !(await startTask(context, task))) return;
        if (aclId !== undefined) await context.announce.taskCalling(context, task, { aclId, adapter, signal });
        const ending = await callForTask(context, task, { adapter, signal });
        await untilStored(context, signal, async () => {
          if (await endPlainSuccess(context, task, ending)) outcome = 'done';
          else await endTask(context, task, ending);
        });
      }),
    ).catch((error: unknown) => {
      if (!(error instanceof NoTurnError)) throw error;
      const fix = 'See what keeps the adapter busy, or raise its concurrency. Then resume.';
      return endTask(context, task, {
        status: 'failed',
        error: coordinatorError(errorCodes.adapter, error.message, fix),
        ...(task.status === 'running' && { held: 'unknown', inDoubt: true }),
      });
    });
  });
  return outcome;
}

/** Ends a task that keeps failing through a fault of ours, so that its product is not locked for ever. */
export async function abandonTask(context: Context, id: string): Promise<void> {
  const task = await context.db.task.findFirst({ where: { id, ...ACTIVE } });
  if (!task) return;
  const error = coordinatorError(errorCodes.internal, 'Meshwright could not run this task', "See the server's log.");
  await endTask(context, task, { status: 'failed', error, held: task.status === 'running' ? 'unknown' : undefined });
}

function reasonToSkip(blocker: Blocker): string {
  if (blocker.status === 'skipped' && blocker.reason) return blocker.reason;
  return `${shortNameOf(blocker.componentId)} ${blocker.status === 'failed' ? 'failed' : 'did not finish'}`;
}
