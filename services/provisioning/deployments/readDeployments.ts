import { NotFoundError } from '../../../core/errors.js';
import { type Actor, authorize, type Scope } from '../../../core/identity/rights.js';
import type { Deployment, DeploymentSummary, LogLine, Task } from '../../../core/provisioning/schemas.js';
import type { Event, EventQuery, Page, PageQuery } from '../../../core/schemas.js';
import { keyOf, shortNameOf } from '../../../core/urn.js';
import type { Task as TaskRow } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { refOf } from '../../deployed/units.js';
import { unitsOpenTo } from '../../deployed/unitsOpenTo.js';
import { readEvents } from '../../events/events.js';
import { onCallsTo, onDeploymentsTo, reasonsToWait } from '../../holds/waitForHolds.js';
import { numberCursor, pageOf, pageSize } from '../../paging.js';
import { runsUnderWay } from '../../workloads/deploymentRuns.js';
import { newestOfUnits } from '../newestOfUnits.js';
import { findPlan } from '../plans/rows.js';
import { sourceIn } from '../plans/source.js';
import { waitsOfPlan } from '../plans/waitsOfPlan.js';
import { latestWarningsOf } from '../tasks/latestWarningsOf.js';
import { isActiveNow } from './isActiveNow.js';
import { type DeploymentRow, failureIn, findDeployment, HEADING } from './rows.js';

/** With `wait`, it first gives the deployment that long to end. */
export async function getDeployment(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Deployment> {
  await authorizeReading(context, actor, id);
  await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => isActiveNow(context, id),
    isNews: (isActive) => !isActive,
  });
  return readDeployment(context, id);
}

export async function readDeployment(context: Context, id: string): Promise<Deployment> {
  const deployment = await findDeployment(context, id);
  const summary = summaryOf(context, deployment);
  const tasks = await context.db.task.findMany({ where: { deploymentId: id }, orderBy: { position: 'asc' } });
  const warnings = await latestWarningsOf(context, tasks);
  return {
    ...summary,
    tasks: tasks.map((task) => ({ ...taskOf(task), warning: warnings.get(task.id) })),
    waitsFor: await waitsOf(context, deployment, tasks),
  };
}

async function waitsOf(context: Context, { status, unit, planId }: DeploymentRow, tasks: TaskRow[]) {
  const { environment } = unit;
  if (status === 'pending') {
    // It begins only once its adapters have validated its plan.
    const freezes = await reasonsToWait(context, onDeploymentsTo(environment));
    return freezes ?? waitsOfPlan(context, await findPlan(context, planId));
  }
  const runs = tasks[0]?.status === 'pending' ? await runsUnderWay(context, unit.id) : [];
  if (runs.length > 0) return runs;
  const adapterIds = new Set(tasks.filter(({ endedAt }) => !endedAt).map(({ adapterId }) => adapterId));
  return adapterIds.size > 0 ? reasonsToWait(context, onCallsTo(environment, [...adapterIds])) : undefined;
}

/** Newest first. */
export async function listDeployments(
  context: Context,
  actor: Actor,
  query: PageQuery & Scope,
): Promise<Page<DeploymentSummary>> {
  const size = pageSize(context, query);
  const unit = unitsOpenTo(actor, 'deployments.read', query);
  const where = await newestOfUnits(context, 'Deployment', { unit, before: numberCursor(query), take: size + 1 });
  const rows = await context.db.deployment.findMany({ where, ...HEADING, orderBy: { number: 'desc' }, take: size + 1 });
  return pageOf(rows, size, { item: (row) => summaryOf(context, row), cursor: ({ number }) => number });
}

export async function listProgress(
  context: Context,
  actor: Actor,
  { id, ...query }: Omit<EventQuery, 'subject'> & { id: string },
): Promise<Page<Event>> {
  await authorizeReading(context, actor, id);
  return readEvents(context, { ...query, subject: id });
}

/** `component` is a component's id or its last part. */
export async function listLogs(
  context: Context,
  actor: Actor,
  { id, component, ...query }: PageQuery & { id: string; component?: string },
): Promise<Page<LogLine>> {
  const { db } = context;
  await authorizeReading(context, actor, id);
  const all = await db.task.findMany({ where: { deploymentId: id }, select: { id: true, componentId: true } });
  const isChosen = (key: string) => component === undefined || [key, shortNameOf(key)].includes(keyOf(component));
  const tasks = new Map(
    all.flatMap((task) => (isChosen(keyOf(task.componentId)) ? [[task.id, task.componentId]] : [])),
  );
  if (component !== undefined && tasks.size === 0) {
    throw new NotFoundError(`The deployment ${id} did nothing for a component "${component}"`);
  }

  const size = pageSize(context, query);
  const where = { taskId: { in: [...tasks.keys()] }, id: { gt: numberCursor(query, Number.MAX_SAFE_INTEGER) } };
  const rows = await db.taskLog.findMany({ where, orderBy: { id: 'asc' }, take: size + 1 });
  return pageOf(rows, size, {
    item: ({ at, level, message, phase, taskId }) => {
      const componentId = tasks.get(taskId) ?? '';
      return { timestamp: at.toISOString(), level, message, phase: phase ?? undefined, componentId };
    },
    cursor: (row) => row.id,
  });
}

async function authorizeReading(context: Context, actor: Actor, id: string): Promise<void> {
  authorize(actor, 'deployments.read', refOf((await findDeployment(context, id)).unit));
}

function summaryOf({ jobs }: Context, row: DeploymentRow): DeploymentSummary {
  return {
    id: row.id,
    status: row.status,
    ...refOf(row.unit),
    operation: row.plan.operation,
    version: row.plan.version ?? undefined,
    source: sourceIn(row.plan),
    planId: row.planId,
    cancelRequested: row.cancelRequestedAt !== null,
    rollbackId: row.rollbackId ?? undefined,
    error: failureIn(row),
    workflowUrl: jobs.urlOf('runDeployment', row.id),
    createdBy: row.createdBy,
    createdAt: row.createdAt.toISOString(),
    endedAt: row.endedAt?.toISOString(),
  };
}

function taskOf({ id, componentId, name, adapterId, action, status, after, ...row }: TaskRow): Task {
  return {
    id,
    componentId,
    name,
    adapterId,
    action,
    status,
    after,
    reason: row.reason ?? undefined,
    error: failureIn(row),
    startedAt: row.startedAt?.toISOString(),
    endedAt: row.endedAt?.toISOString(),
  };
}
