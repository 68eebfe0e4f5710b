import { backOff } from '../../core/backOff.js';
import { parseDuration } from '../../core/quantities.js';
import { Prisma, type TechAdapter } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { reportWait } from '../currentWait.js';
import { toJson } from '../database/json.js';
/** One step of a run: it finds what it has to wait for, or makes one attempt. */
import { untilStored } from '../database/untilStored.js';
import { appendEvent, wake } from '../events/events.js';
import { commandToAdd, inTurn, takeShareAt } from '../provisioning/adapters/connections.js';
import { endRun, eventOf, type RunEnding } from '../workloads/endRun.js';
import { lockWorkload, type RunRow, triggerOf } from '../workloads/rows.js';
import { reasonAsError } from '../workloads/stopRuns.js';
import { nextWindowOf } from '../workloads/windows.js';
import { callForRun } from './callForRun.js';
import { findObstacle, type Wait } from './findObstacle.js';

const LONGEST_PAUSE = 5 * 60_000;

/** It says when to take the next step, unless the run has ended. Safe to repeat: an attempt is picked up where it was. */
export function runWorkload(context: Context, id: string, signal?: AbortSignal): Promise<Date | null> {
  const { db, leases } = context;
  const read = () => db.run.findUnique({ where: { id }, include: { workload: true } });
  return leases.hold({ name: `run ${id}`, signal }, async () => {
    const run = await read();
    if (!run?.dueAt) return null;
    const isBackingOff = run.error !== null && !run.cancelRequestedAt && run.dueAt > new Date();
    if (!isBackingOff) await takeStep(context, run, signal);
    return (await read())?.dueAt ?? null;
  });
}

async function takeStep(context: Context, run: RunRow, signal: AbortSignal | undefined): Promise<void> {
  const { db, leases, settings } = context;
  const { environment, adapterId } = run.workload;
  const obstacle = run.deadline ? undefined : await findObstacle(context, run);
  if (obstacle) return 'status' in obstacle ? endRun(context, run.id, obstacle) : wait(context, run, obstacle);

  const registered = await db.techAdapter.findFirst({ where: { environment, templateId: adapterId } });
  if (!registered) {
    const fix = `Add it with: ${commandToAdd(adapterId, environment)}`;
    const error = reasonAsError(`No tech adapter "${adapterId}" is registered in ${environment}`, fix);
    return endRun(context, run.id, { status: run.deadline ? 'unknown' : 'failed', error });
  }
  takeShareAt(context, registered);
  reportWait(`a turn at the tech adapter "${adapterId}" (limits.runsPerAdapter)`);
  await leases.hold({ name: `runs at ${registered.id}`, slots: settings.limits.runsPerAdapter, signal }, () =>
    inTurn(context, { adapter: registered, signal }, (adapter) => attempt(context, run, { adapter, signal })),
  );
}

async function attempt(
  context: Context,
  before: RunRow,
  call: { adapter: TechAdapter; signal: AbortSignal | undefined },
): Promise<void> {
  // An attempt that a crash has cut short goes on. One that got no answer has an error, and is made anew.
  const isResumed = before.deadline !== null && (before.error === null || before.cancelRequestedAt !== null);
  const run = isResumed ? before : await beginAttempt(context, before);
  if (!run) return;
  const ending = await callForRun(context, run, { ...call, wasSent: before.deadline !== null });
  await untilStored(context, call.signal, () => settle(context, run, ending));
}

/** Under a lock that a deployment takes as it begins. So one of the two sees the other. */
function beginAttempt(context: Context, { id, workloadId, ...before }: RunRow): Promise<RunRow | undefined> {
  return context.atomically(async (context) => {
    const { db } = context;
    const { unitId } = before.workload;
    await db.$executeRaw`SELECT FROM "DeploymentUnit" WHERE id = ${unitId}::uuid FOR SHARE`;
    const workload = await lockWorkload(context, workloadId);
    // The deployment waits for a run that may still be with its adapter, so that one must go on.
    const mayBegin =
      before.deadline !== null ||
      (!workload.pausedAt && !(await db.deployment.count({ where: { unitId, status: 'running' } })));
    if (!mayBegin) return undefined;

    const now = new Date();
    // Its end stays, since an earlier attempt may have committed a part. A deployment's run may have moved its beginning.
    const until = before.windowTo ?? (before.cause === 'schedule' ? before.originAt : now);
    const keepsWindow = before.backfillId !== null || before.deadline !== null;
    const window = keepsWindow ? undefined : await nextWindowOf(context, workload, { ...before, until });
    const [run] = await db.run.updateManyAndReturn({
      where: { id, endedAt: null, cancelRequestedAt: null },
      data: {
        status: 'running',
        attempts: { increment: 1 },
        startedAt: before.startedAt ?? now,
        deadline: new Date(now.getTime() + (parseDuration(triggerOf(workload).timeLimit) ?? 0)),
        windowFrom: window?.from,
        windowTo: window?.to,
        waitingFor: null,
        error: Prisma.DbNull,
      },
    });
    if (!run) return undefined;
    if (before.startedAt) await wake(context, id);
    else await appendEvent(context, eventOf({ ...run, workload }, 'run.started'));
    return { ...run, workload };
  });
}

/**
 * A failure is tried again as often as the trigger says. An attempt whose end nobody has heard is asked for until its
 * adapter answers, under the same id: it may have committed, and the next run would load its window a second time.
 */
async function settle(context: Context, run: RunRow, ending: RunEnding): Promise<void> {
  const { id, attempts, workload } = run;
  const { status, error } = ending;
  const isInDoubt = status === 'unknown';
  if (isInDoubt || (status === 'failed' && attempts <= triggerOf(workload).retries)) {
    const { count } = await context.db.run.updateMany({
      where: { id, endedAt: null, cancelRequestedAt: null },
      data: {
        ...(!isInDoubt && { token: null, deadline: null }),
        error: error && toJson(error),
        waitingFor: isInDoubt ? 'its adapter to say how it ended' : 'another attempt',
        dueAt: new Date(Date.now() + backOff(attempts - 1, LONGEST_PAUSE)),
      },
    });
    if (count > 0) {
      const news = { attempts, note: error?.userMessage, isInDoubt };
      return appendEvent(context, { ...eventOf(run, 'run.retrying', news), outcome: 'failed' });
    }
  }
  await endRun(context, id, ending);
}

async function wait(context: Context, { id, waitingFor: before }: RunRow, { waitingFor, pause }: Wait): Promise<void> {
  const data = { waitingFor, dueAt: new Date(Date.now() + pause), error: Prisma.DbNull };
  await context.db.run.updateMany({ where: { id, endedAt: null }, data });
  if (waitingFor !== before) await wake(context, id);
}
