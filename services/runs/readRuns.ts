import { type Actor, authorize, type Scope } from '../../core/identity/rights.js';
import type { LogLine } from '../../core/provisioning/schemas.js';
import type { RunOutcome } from '../../core/runs/protocol.js';
import type { Run, RunCause, RunQuery, RunStatus, Workload, WorkloadRef } from '../../core/runs/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Workload as WorkloadRow } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { findUnit } from '../deployed/units.js';
import { unitsOpenTo } from '../deployed/unitsOpenTo.js';
import { reasonsToWait } from '../holds/waitForHolds.js';
import { numberCursor, pageOf, pageSize, uuidCursor } from '../paging.js';
import { errorOf, findRun, findWorkload, holdsOn, type RunRow, scopeOf, triggerOf } from '../workloads/rows.js';

/** With `wait`, it first gives the run that long to end. */
export async function getRun(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Run> {
  authorize(actor, 'deployments.read', scopeOf((await findRun(context, id)).workload));
  const look = () => findRun(context, id);
  const run = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look,
    isNews: ({ endedAt }) => endedAt !== null,
  });
  return presentRun(context, run);
}

/** Newest first, and without their checks. Of a backfill, the windows that have not had their turn are left out. */
export async function listRuns(context: Context, actor: Actor, query: RunQuery): Promise<Page<Run>> {
  const { status, backfillId } = query;
  const size = pageSize(context, query);
  const rows = await context.db.run.findMany({
    where: {
      status,
      backfillId,
      number: { lt: numberCursor(query) },
      workload: { ...(await workloadsOpenTo(context, actor, query)), key: query.workload && keyOf(query.workload) },
      ...(!backfillId && { NOT: { cause: 'backfill', status: { in: ['queued', 'skipped'] }, dueAt: null } }),
    },
    include: { workload: true },
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, {
    item: (row) => ({ ...presentRun(context, row), checks: undefined }),
    cursor: ({ number }) => number,
  });
}

/** The log has no end while its run has none, so a page always has a `nextCursor`. */
export async function listRunLogs(
  context: Context,
  actor: Actor,
  { id, ...query }: PageQuery & { id: string },
): Promise<Page<LogLine>> {
  const { db } = context;
  const { workload, cause } = await findRun(context, id);
  authorize(actor, 'deployments.read', scopeOf(workload));
  const after = { gt: numberCursor(query, Number.MAX_SAFE_INTEGER) };
  const page = { orderBy: { id: 'asc' }, take: pageSize(context, query) } as const;
  const rows =
    cause === 'deployment'
      ? await db.taskLog.findMany({ where: { taskId: id, id: after }, ...page })
      : await db.runLog.findMany({ where: { runId: id, id: after }, ...page });
  const items = rows.map(({ at, level, message, phase }) => {
    return { timestamp: at.toISOString(), level, message, phase: phase ?? undefined, componentId: workload.externalId };
  });
  return { items, nextCursor: String(rows.at(-1)?.id ?? after.gt ?? 0) };
}

export async function listWorkloads(context: Context, actor: Actor, query: PageQuery & Scope): Promise<Page<Workload>> {
  const size = pageSize(context, query);
  const where = { ...(await workloadsOpenTo(context, actor, query)), deployed: true, id: { gt: uuidCursor(query) } };
  const rows = await context.db.workload.findMany({ where, orderBy: { id: 'asc' }, take: size + 1 });
  const page = pageOf(rows, size, { item: (row) => row, cursor: ({ id }) => id });
  const items: Workload[] = [];
  for (const row of page.items) items.push(await presentWorkload(context, row));
  return { ...page, items };
}

export async function getWorkload(context: Context, actor: Actor, ref: WorkloadRef): Promise<Workload> {
  const workload = await findWorkload(context, ref);
  authorize(actor, 'deployments.read', scopeOf(workload));
  return presentWorkload(context, workload);
}

/** One product in one environment is refused by name, where a wider list just leaves out what the actor may not see. */
async function workloadsOpenTo(context: Context, actor: Actor, { product, environment }: Scope) {
  if (product === undefined || environment === undefined)
    return { unit: unitsOpenTo(actor, 'deployments.read', { product, environment }) };
  const unit = await findUnit(context, { product, environment });
  authorize(actor, 'deployments.read', { product, environment });
  return { unitId: unit.id };
}

async function presentWorkload(context: Context, workload: WorkloadRow): Promise<Workload> {
  const { externalId: id, name, runnable, refreshes, nextTickAt, coveredUntil, pausedBy } = workload;
  const where = { workloadId: workload.id, startedAt: { not: null } };
  const lastRun = await context.db.run.findFirst({ where, orderBy: { number: 'desc' } });
  const [heldBy] = (await reasonsToWait(context, holdsOn(workload))) ?? [];
  return {
    id,
    status: pausedBy ? 'paused' : 'active',
    name,
    ...scopeOf(workload),
    runnable,
    trigger: triggerOf(workload),
    refreshes,
    nextRunAt: (pausedBy ?? heldBy) ? undefined : nextTickAt?.toISOString(),
    coveredUntil: coveredUntil?.toISOString(),
    pausedBy: pausedBy ?? undefined,
    heldBy,
    lastRun: lastRun ? { ...presentRun(context, { ...lastRun, workload }), checks: undefined } : undefined,
  };
}

export function presentRun({ jobs }: Context, { workload, windowFrom, windowTo, ...run }: RunRow): Run {
  const { withheld, ...outcome } = (run.outcome ?? {}) as RunOutcome;
  const hasWorkflow = run.cause !== 'deployment' && run.cause !== 'external' && (run.dueAt ?? run.startedAt) !== null;
  return {
    id: run.id,
    status: run.status as RunStatus,
    workload: workload.externalId,
    name: workload.name,
    ...scopeOf(workload),
    cause: run.cause as RunCause,
    causedBy: run.causedBy ?? undefined,
    deploymentId: run.deploymentId ?? undefined,
    backfillId: run.backfillId ?? undefined,
    externalId: run.externalId ?? undefined,
    window: windowFrom && windowTo ? { from: windowFrom.toISOString(), to: windowTo.toISOString() } : undefined,
    attempts: run.attempts,
    waitingFor:
      run.waitingFor ?? (run.status === 'queued' && !run.dueAt ? 'an earlier run of its workload' : undefined),
    cancelRequested: run.cancelRequestedAt !== null,
    ...outcome,
    error: errorOf(run),
    workflowUrl: hasWorkflow ? jobs.urlOf('runWorkload', run.id) : undefined,
    createdBy: run.createdBy,
    createdAt: run.createdAt.toISOString(),
    startedAt: run.startedAt?.toISOString(),
    endedAt: run.endedAt?.toISOString(),
  };
}
