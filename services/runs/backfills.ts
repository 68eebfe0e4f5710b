/** A backfill is a row for each of its windows. They run in order, and stop at the first that does not succeed. */
import { isDeepStrictEqual } from 'node:util';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { parseTime } from '../../core/parseTime.js';
import { requireDuration } from '../../core/quantities.js';
import type { Backfill, BackfillRequest, WorkloadRef } from '../../core/runs/schemas.js';
import { type Span, type Ticks, ticksOf, windowsIn } from '../../core/ticks.js';
import { Prisma, type Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { passTurn } from '../workloads/queue.js';
import { scopeOf, triggerOf } from '../workloads/rows.js';
import { presentRun } from './readRuns.js';
import { eventOn, withRunnable } from './requestRun.js';

/** Gives its id. If the workload's last backfill had the same windows and is not done, that one goes on. */
export function requestBackfill(
  context: Context,
  actor: Actor,
  id: string,
  request: WorkloadRef & BackfillRequest,
): Promise<string> {
  return withRunnable(context, actor, request, async (context, workload) => {
    const { db } = context;
    if (await db.run.count({ where: { backfillId: id } })) return id;
    const range = rangeOf(request);
    const windows = windowsOf(context, range, ticksFor(workload, request.step));
    const twin = await findTwin(context, workload, windows);
    await refuseOther(context, workload, twin ?? id);
    if (twin) {
      await requeue(context, actor, workload, twin);
      return twin;
    }
    const run = {
      workloadId: workload.id,
      cause: 'backfill',
      backfillId: id,
      originAt: new Date(),
      createdBy: actor.ref,
    };
    await db.run.createMany({ data: windows.map(({ from, to }) => ({ ...run, windowFrom: from, windowTo: to })) });
    await appendEvent(context, { ...eventOn(workload, actor, 'backfill.requested', range), subject: id });
    await passTurn(context, workload.id);
    return id;
  });
}

export async function getBackfill(context: Context, actor: Actor, id: string): Promise<Backfill> {
  const { db } = context;
  const where = { backfillId: id };
  const include = { workload: true };
  const current =
    (await db.run.findFirst({
      where: { ...where, status: { not: 'succeeded' } },
      include,
      orderBy: { number: 'asc' },
    })) ?? (await db.run.findFirst({ where, include, orderBy: { number: 'desc' } }));
  if (!current) throw new NotFoundError(`There is no backfill ${id}`);
  authorize(actor, 'deployments.read', scopeOf(current.workload));

  const all = await db.run.aggregate({ where, _count: true, _min: { windowFrom: true }, _max: { windowTo: true } });
  const succeeded = await db.run.count({ where: { ...where, status: 'succeeded' } });
  const run = presentRun(context, current);
  return {
    id,
    status: run.status === 'queued' && succeeded > 0 ? 'running' : run.status,
    workload: run.workload,
    environment: run.environment,
    from: all._min.windowFrom?.toISOString() ?? '',
    to: all._max.windowTo?.toISOString() ?? '',
    windows: all._count,
    succeeded,
    current: run,
  };
}

/** Goes on from the window at which it has stopped. */
export async function resumeBackfill(context: Context, actor: Actor, id: string): Promise<void> {
  const { workload: workloadId, environment } = await getBackfill(context, actor, id);
  await withRunnable(context, actor, { environment, id: workloadId }, async (context, workload) => {
    await refuseOther(context, workload, id);
    await requeue(context, actor, workload, id);
  });
}

/** The workload's last backfill, if that has these very windows and is not done. */
async function findTwin({ db }: Context, workload: Workload, windows: Span[]): Promise<string | undefined> {
  const where = { workloadId: workload.id, cause: 'backfill' };
  const { backfillId } = (await db.run.findFirst({ where, orderBy: { number: 'desc' } })) ?? {};
  if (!backfillId) return undefined;
  const select = { windowFrom: true, windowTo: true, status: true };
  const runs = await db.run.findMany({ where: { backfillId }, select, orderBy: { number: 'asc' } });
  const isSame = isDeepStrictEqual(
    runs.map(({ windowFrom: from, windowTo: to }) => ({ from, to })),
    windows,
  );
  return isSame && runs.some(({ status }) => status !== 'succeeded') ? backfillId : undefined;
}

async function refuseOther({ db }: Context, { id: workloadId, externalId }: Workload, id: string): Promise<void> {
  const other = await db.run.findFirst({ where: { workloadId, endedAt: null, backfillId: { not: id } } });
  if (!other?.backfillId) return;
  throw new ConflictError(`The backfill ${other.backfillId} of "${externalId}" is still under way`, {
    fix: 'Wait for its end, or cancel its current run.',
  });
}

/** Its windows keep their ids, so an adapter does not repeat one that it has committed after all. */
async function requeue(context: Context, actor: Actor, workload: Workload, backfillId: string): Promise<void> {
  const anew = { attempts: 0, startedAt: null, endedAt: null, cancelRequestedAt: null };
  const { count } = await context.db.run.updateMany({
    where: { backfillId, endedAt: { not: null }, status: { not: 'succeeded' } },
    data: { ...anew, status: 'queued', error: Prisma.DbNull, outcome: Prisma.DbNull },
  });
  if (count > 0) await appendEvent(context, { ...eventOn(workload, actor, 'backfill.resumed'), subject: backfillId });
  await passTurn(context, workload.id);
}

function rangeOf(request: BackfillRequest): Span {
  const [from, to] = [timeOf(request.from), timeOf(request.to)];
  if (from >= to) throw new InputError('The range is empty', { fix: 'Give a "from" that is earlier than "to".' });
  return { from, to };
}

function timeOf(text: string): Date {
  const time = parseTime(text);
  if (time) return new Date(time);
  throw new InputError(`"${text}" is no time`, { fix: 'Write it like 2027-01-31 or 2027-01-31T03:00:00+01:00.' });
}

function ticksFor(workload: Workload, step: string | undefined): Pick<Ticks, 'after'> {
  const { schedule, timezone } = triggerOf(workload);
  if (step === undefined && schedule !== undefined) return ticksOf({ schedule, timezone });
  if (step === undefined || step === 'all') return { after: () => null };
  const length = requireDuration(step);
  return { after: (time) => new Date(time.getTime() + length) };
}

function windowsOf({ settings }: Context, range: Span, ticks: Pick<Ticks, 'after'>): Span[] {
  const most = settings.limits.backfillWindows;
  const windows = windowsIn(range, ticks, most + 1);
  if (windows.length <= most) return windows;
  throw new InputError(`The range has more than ${most} windows (limits.backfillWindows)`, {
    fix: 'Give a shorter range, or a longer step, such as 1d, or the step "all" for a single window.',
  });
}
