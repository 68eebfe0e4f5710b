/** Where deployments meet runs: a deployment waits for those under way, and a provisioning may be a run itself. */
import { setTimeout as sleep } from 'node:timers/promises';
import { additionsIn } from '../../clients/techAdapter/readAnswer.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import type { RunOrder, RunOutcome } from '../../core/runs/protocol.js';
import { workloadsOf } from '../../core/runs/workloadsOf.js';
import type { Mapping } from '../../core/yaml/data.js';
import type { Run, Task, Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { reportWait } from '../currentWait.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { WITH_UNIT } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { endRun, eventOf, type RunEnding } from './endRun.js';
import { stopRuns } from './stopRuns.js';
import { fieldsOf } from './trackWorkloads.js';
import { nextWindowOf } from './windows.js';

const LOOK_EVERY = 200;

/** No attempt begins while a deployment is running, so this ends. It stops the runs of the workloads that it removes. */
export async function awaitRuns(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const { db } = context;
  const where = { id, status: 'running', cancelRequestedAt: null, tasks: { some: { status: 'pending' } } } as const;
  const { unitId } = (await db.deployment.findFirst({ where, select: { unitId: true } })) ?? {};
  if (!unitId || !(await db.run.count({ where: { endedAt: null, workload: { unitId } } }))) return;

  const removals = await db.task.findMany({
    where: { deploymentId: id, action: 'unprovision' },
    select: { key: true },
  });
  const removed = { workload: { unitId, key: { in: removals.map(({ key }) => key) } } };
  await stopRuns(context, removed, 'Its workload is being removed');
  while (await db.deployment.count({ where })) {
    const [wait] = await runsUnderWay(context, unitId);
    reportWait(wait);
    if (wait === undefined) return;
    await sleep(LOOK_EVERY, undefined, { signal });
  }
}

/** In words, for a deployment that waits for them. */
export async function runsUnderWay({ db }: Context, unitId: string): Promise<string[]> {
  const where = { endedAt: null, deadline: { not: null }, workload: { unitId } };
  const runs = await db.run.findMany({ where, include: { workload: true } });
  return runs.map(({ id, workload }) => `The run ${id} of ${workload.name} has to end first`);
}

/** Records the run that a task's provisioning is to do, if any. Asked again, it gives the same. */
export async function beginDeploymentRun(context: Context, task: Task): Promise<RunOrder | undefined> {
  const { db } = context;
  const { key, deploymentId } = task;
  const described = workloadsOf((await loadDescriptor(context, task.descriptorHash)).descriptor);
  const found = described.find(({ part }) => part.key === key);
  if (!found?.trigger.onDeploy) return undefined;

  const select = { createdBy: true, ...WITH_UNIT };
  const { unit, createdBy } = await db.deployment.findUniqueOrThrow({ where: { id: deploymentId }, select });
  const run = await context.atomically(async (context) => {
    const { db } = context;
    const fields = fieldsOf(unit, found);
    const workload = await db.workload.upsert({
      where: { unitId_key: { unitId: unit.id, key } },
      create: { ...fields, deployed: false, runnable: true },
      update: { after: fields.after, refreshes: fields.refreshes },
    });
    const unsettled = await findUnsettled(context, workload, task);
    const started = { status: 'running', deploymentId, endedAt: null };
    if (unsettled) return db.run.update({ where: { id: unsettled.id }, data: started });

    const now = new Date();
    const { from: windowFrom, to: windowTo } = await nextWindowOf(context, workload, { until: now });
    const terms = { id: task.id, workloadId: workload.id, cause: 'deployment', windowFrom, windowTo, createdBy };
    const created = await db.run.create({ data: { ...terms, ...started, attempts: 1, originAt: now, startedAt: now } });
    await appendEvent(context, eventOf({ ...created, workload }, 'run.started'));
    return created;
  });
  return orderOf(run, found.trigger.audit);
}

export function orderOf({ id, windowFrom, windowTo }: Run, audit: boolean): RunOrder {
  return { id, audit, window: { from: windowFrom?.toISOString() ?? '', to: windowTo?.toISOString() ?? '' } };
}

/** The task's own run, or one of the same descriptor whose answer was lost. Its id keeps the adapter from repeating it. */
async function findUnsettled({ db }: Context, { id: workloadId }: Workload, task: Task): Promise<Run | undefined> {
  const last = await db.run.findFirst({ where: { workloadId, startedAt: { not: null } }, orderBy: { number: 'desc' } });
  const own = await db.run.findFirst({ where: { workloadId, deploymentId: task.deploymentId, endedAt: null } });
  if (own || last?.cause !== 'deployment' || last.status !== 'unknown') return own ?? undefined;
  return (await db.task.count({ where: { id: last.id, descriptorHash: task.descriptorHash } })) ? last : undefined;
}

interface TaskOutcome {
  status: string;
  held?: 'failed' | 'unknown';
  error?: CoordinatorError;
  answer?: Mapping;
  run?: RunOutcome;
}

/** Call it in the transaction that ends the task. */
export async function endDeploymentRun(
  context: Context,
  { deploymentId, key }: Task,
  task: TaskOutcome,
): Promise<void> {
  const { db } = context;
  const run = await db.run.findFirst({ where: { deploymentId, endedAt: null, workload: { key } } });
  if (!run) return;
  // An adapter that runs some workloads need not run this one.
  if (task.status === 'done' && !additionsIn(task.answer ?? {}).includes('run'))
    await db.run.delete({ where: { id: run.id } });
  else await endRun(context, run.id, endingOf(task));
}

function endingOf({ status, held, error, run: outcome }: TaskOutcome): RunEnding {
  if (status === 'done') return { status: 'succeeded', outcome };
  return { status: outcome?.withheld ? 'withheld' : (held ?? 'failed'), outcome, error };
}
