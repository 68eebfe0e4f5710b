import { type Actor, authorize, type Scope } from '../../../core/identity/rights.js';
import type { Plan, PlanSummary } from '../../../core/provisioning/schemas.js';
import type { Page, PageQuery } from '../../../core/schemas.js';
import type { Context } from '../../context.js';
import { numberCursor, pageOf, pageSize } from '../../paging.js';
import { loadDescriptor } from '../descriptors.js';
import { refOf, unitsIn, WITH_UNIT } from '../units/rows.js';
import { findPlan, type PlanContent, type PlanRow, WITHOUT_CONTENT } from './rows.js';

/** With `wait`, it first gives the adapters that long to validate. */
export async function getPlan(context: Context, actor: Actor, query: { id: string; wait?: number }): Promise<Plan> {
  const { db, wakeups } = context;
  const { id, wait } = query;
  await wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => db.plan.count({ where: { id, status: 'validating' } }),
    isNews: (validating) => validating === 0,
  });

  const plan = await findPlan(context, id);
  authorize(actor, 'deployments.read', refOf(plan.unit));
  const deployment = await db.deployment.findUnique({ where: { planId: id }, select: { id: true } });
  const { resumesId, goal, changes, steps, findings } = plan;
  const summary = summaryOf({ ...plan, deployment });
  return { ...summary, resumes: resumesId ?? undefined, removeData: goal.removeData, changes, steps, findings };
}

/** The id of the plan that a deployment runs. Any other id is given back as it is. */
export async function planIdFor({ db }: Context, id: string): Promise<string> {
  return (await db.deployment.findUnique({ where: { id }, select: { planId: true } }))?.planId ?? id;
}

export async function getPlanDescriptor(context: Context, actor: Actor, id: string): Promise<string | undefined> {
  const { unit, descriptorHash } = await findPlan(context, id);
  authorize(actor, 'deployments.read', refOf(unit));
  return descriptorHash === null ? undefined : (await loadDescriptor(context, descriptorHash)).text;
}

/** Newest first. */
export async function listPlans(context: Context, actor: Actor, query: PageQuery & Scope): Promise<Page<PlanSummary>> {
  authorize(actor, 'deployments.read', query);
  const size = pageSize(context, query);
  const rows = await context.db.plan.findMany({
    where: { unit: unitsIn(query), number: { lt: numberCursor(query) } },
    omit: WITHOUT_CONTENT,
    include: { ...WITH_UNIT, deployment: { select: { id: true } } },
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: summaryOf, cursor: ({ number }) => number });
}

function summaryOf(plan: Omit<PlanRow, keyof PlanContent> & { deployment: { id: string } | null }): PlanSummary {
  const { id, unit, operation, status, deployment, createdBy } = plan;
  const readiness = deployment ? 'applied' : plan.baseRevision === unit.revision ? 'ready' : 'stale';
  return {
    id,
    status: status === 'ready' ? readiness : status,
    ...refOf(unit),
    operation,
    version: plan.version ?? undefined,
    createdBy,
    createdAt: plan.createdAt.toISOString(),
    deploymentId: deployment?.id,
  };
}
