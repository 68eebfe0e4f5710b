/** What a team can ask of its workloads. */
import { ConflictError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { WorkloadRef } from '../../core/runs/schemas.js';
import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent, type NewEvent } from '../events/events.js';
import { reasonsToWait } from '../holds/waitForHolds.js';
import { passTurn, wakeRuns } from '../workloads/queue.js';
import { findRun, findWorkload, holdsOn, lockWorkload, scopeOf } from '../workloads/rows.js';
import { stopRuns } from '../workloads/stopRuns.js';

/** Records a run under `id`, unless that has been done before. If one that was asked for has yet to begin, that is it. */
export function requestRun(context: Context, actor: Actor, id: string, ref: WorkloadRef): Promise<string> {
  return withRunnable(context, actor, ref, async (context, workload) => {
    const { db } = context;
    const workloadId = workload.id;
    const waiting = { workloadId, cause: 'manual', attempts: 0, endedAt: null };
    const earlier = await db.run.findFirst({ where: { OR: [{ id }, waiting] } });
    if (earlier) return earlier.id;
    await db.run.createMany({ data: { id, workloadId, cause: 'manual', originAt: new Date(), createdBy: actor.ref } });
    await appendEvent(context, { ...eventOn(workload, actor, 'run.requested'), subject: id });
    await passTurn(context, workloadId);
    return id;
  });
}

/** Runs `work` under the lock of a workload that the actor may run, and that can run now. */
export async function withRunnable<Result>(
  context: Context,
  actor: Actor,
  ref: WorkloadRef,
  work: (context: Context, workload: Workload) => Promise<Result>,
): Promise<Result> {
  const found = await findWorkload(context, ref);
  authorize(actor, 'deployments.run', scopeOf(found));
  const [hold] = (await reasonsToWait(context, holdsOn(found))) ?? [];
  if (hold) throw new ConflictError(`Nothing can run now. ${hold}`, { fix: 'Ask for it again when that is released.' });

  return context.atomically(async (context) => {
    const workload = await lockWorkload(context, found.id);
    const { externalId, environment, adapterId, runnable, pausedBy } = workload;
    if (!runnable)
      throw new ConflictError(`The tech adapter "${adapterId}" did not say that it can run "${externalId}"`, {
        fix: 'If another tool runs it, start it there. If the adapter has been upgraded since, deploy the product again with --force.',
      });
    if (pausedBy)
      throw new ConflictError(`${pausedBy} has paused "${externalId}"`, {
        fix: `End that with: meshwright runs resume ${externalId} --env ${environment}`,
      });
    return work(context, workload);
  });
}

/** Of a backfill, all windows that are left are stopped. */
export async function cancelRun(context: Context, actor: Actor, id: string): Promise<void> {
  const { workload, cause, status, endedAt, backfillId, deploymentId, cancelRequestedAt } = await findRun(context, id);
  authorize(actor, 'deployments.run', scopeOf(workload));
  if (cancelRequestedAt) return;
  if (endedAt) throw new ConflictError(`The run ${id} has already ended, as ${status}`);
  if (cause === 'external') throw new ConflictError(`The run ${id} is another tool's`, { fix: 'Cancel it there.' });
  if (cause === 'deployment')
    throw new ConflictError(`The run ${id} is part of the deployment ${deploymentId ?? ''}`, { fix: 'Cancel that.' });

  await context.atomically(async (context) => {
    await appendEvent(context, { ...eventOn(workload, actor, 'run.cancelling'), subject: id });
    await stopRuns(context, backfillId ? { backfillId } : { id }, `${actor.ref} cancelled it`);
  });
}

/** A paused workload begins no attempt, and its schedule waits as it does in an outage. */
export async function setPaused(context: Context, actor: Actor, ref: WorkloadRef, isPaused: boolean): Promise<void> {
  const workload = await findWorkload(context, ref);
  authorize(actor, 'deployments.run', scopeOf(workload));
  await context.atomically(async (context) => {
    const { count } = await context.db.workload.updateMany({
      where: { id: workload.id, pausedAt: isPaused ? null : { not: null } },
      data: isPaused ? { pausedAt: new Date(), pausedBy: actor.ref } : { pausedAt: null, pausedBy: null },
    });
    if (count === 0) return;
    await appendEvent(context, eventOn(workload, actor, isPaused ? 'workload.paused' : 'workload.resumed'));
    await wakeRuns(context, { id: workload.id });
  });
}

export function eventOn(workload: Workload, actor: Actor, type: string, more: object = {}): NewEvent {
  const { key: subject, name, externalId } = workload;
  return { type, actor: actor.ref, subject, data: { ...scopeOf(workload), name, workload: externalId, ...more } };
}
