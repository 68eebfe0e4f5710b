/** A backfill is a row for each of its windows. They run in order, and stop at the first that does not succeed. */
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
    const backfillId = (await resumeLast(context, workload, windows)) ?? id;
    if (backfillId === id) {
      const run = {
        workloadId: workload.id,
        cause: 'backfill',
        backfillId,
        originAt: new Date(),
        createdBy: actor.ref,
      };
      await db.run.createMany({ data: windows.map(({ from, to }) => ({ ...run, windowFrom: from, windowTo: to })) });
    }
    const type = backfillId === id ? 'backfill.requested' : 'backfill.resumed';
    await appendEvent(context, { ...eventOn(workload, actor, type, range), subject: backfillId });
    await passTurn(context, workload.id);
    return backfillId;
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

/** Its windows keep their ids, so an adapter does not repeat one that it has committed after all. */
async function resumeLast({ db }: Context, workload: Workload, windows: Span[]): Promise<string | undefined> {
  const where = { workloadId: workload.id, cause: 'backfill' };
  const { backfillId } = (await db.run.findFirst({ where, orderBy: { number: 'desc' } })) ?? {};
  if (!backfillId) return undefined;
  const select = { windowFrom: true, windowTo: true, status: true, endedAt: true };
  const runs = await db.run.findMany({ where: { backfillId }, select, orderBy: { number: 'asc' } });
  const isUnderWay = runs.some(({ endedAt }) => !endedAt);
  const isSame =
    JSON.stringify(runs.map(({ windowFrom: from, windowTo: to }) => ({ from, to }))) === JSON.stringify(windows);
  if (isUnderWay && !isSame)
    throw new ConflictError(`The backfill ${backfillId} of "${workload.externalId}" is still under way`, {
      fix: 'Wait for its end, or cancel its current run.',
    });
  if (isUnderWay) return backfillId;
  if (!isSame || runs.every(({ status }) => status === 'succeeded')) return undefined;

  const anew = { attempts: 0, startedAt: null, endedAt: null, cancelRequestedAt: null };
  await db.run.updateMany({
    where: { backfillId, status: { not: 'succeeded' } },
    data: { ...anew, status: 'queued', error: Prisma.DbNull, outcome: Prisma.DbNull },
  });
  return backfillId;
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
