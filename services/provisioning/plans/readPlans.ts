import { type Actor, authorize, type Scope } from '../../../core/identity/rights.js';
import { HAZARDS } from '../../../core/provisioning/protocol.js';
import type { Plan, PlanSummary } from '../../../core/provisioning/schemas.js';
import { withoutDefinitions } from '../../../core/provisioning/withoutDefinitions.js';
import type { Page, PageQuery } from '../../../core/schemas.js';
import type { Context } from '../../context.js';
import { queryRows, Text } from '../../database/queryRows.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { refOf, WITH_UNIT } from '../../deployed/units.js';
import { unitsOpenTo } from '../../deployed/unitsOpenTo.js';
import { numberCursor, pageOf, pageSize } from '../../paging.js';
import { newestOfUnits } from '../newestOfUnits.js';
import { approvalOf } from './review.js';
import { findPlan, type PlanRow, WITHOUT_CONTENT } from './rows.js';
import { sourceIn } from './source.js';
import { waitsOfPlan } from './waitsOfPlan.js';

const SECONDS_FOR_PREVIEWS = 20;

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
  const { resumesId, goal, changes, steps, findings, verdicts, consequences } = plan;
  const summary = summaryOf(context, { ...plan, deployment });
  return {
    ...summary,
    waitsFor: await waitsOfPlan(context, plan),
    resumes: resumesId ?? undefined,
    removeData: goal.removeData,
    changes,
    steps: steps.map(withoutDefinitions),
    findings,
    verdicts,
    consequences,
  };
}

/** Callers count on a rollback or an undeploy being ready at once, so its previews are waited for, unasked. */
export async function getPreviewedPlan(context: Context, actor: Actor, id: string): Promise<Plan> {
  const plan = await getPlan(context, actor, { id });
  const isPreviewing = plan.status === 'validating' && plan.operation !== 'deploy';
  return isPreviewing ? getPlan(context, actor, { id, wait: SECONDS_FOR_PREVIEWS }) : plan;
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
export async function listPlans(
  context: Context,
  actor: Actor,
  query: PageQuery & Scope & { waiting?: boolean },
): Promise<Page<PlanSummary>> {
  const size = pageSize(context, query);
  const before = numberCursor(query);
  const where = query.waiting
    ? { ...(await waitingFor(context, actor, query)), number: { lt: before } }
    : await newestOfUnits(context, 'Plan', {
        unit: unitsOpenTo(actor, 'deployments.read', query),
        before,
        take: size + 1,
      });
  const rows = await context.db.plan.findMany({
    where,
    omit: WITHOUT_CONTENT,
    include: { ...WITH_UNIT, deployment: { select: { id: true } } },
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: (row) => summaryOf(context, row), cursor: ({ number }) => number });
}

/** The filter for plans that could run now, if this actor approved them. */
async function waitingFor({ db, settings }: Context, actor: Actor, scope: Scope) {
  const unit = unitsOpenTo(actor, 'plans.approve', scope);
  const { environments, hazards } = settings.approvals;
  const open = await queryRows(db, { id: Text })`
    SELECT p.id::text FROM "DeploymentUnit" u,
    LATERAL (SELECT * FROM "Plan" WHERE "unitId" = u.id AND "baseRevision" = u.revision OFFSET 0) p
    WHERE (u.environment = ANY(${environments}::text[]) OR p.hazards && ${hazards}::text[])
    AND p.status = 'ready' AND p.approved IS NULL
    AND ${actor.ref} NOT IN (p."createdBy", coalesce(p.sponsor, ''))`;
  return { unit, deployment: null, id: { in: open.map(({ id }) => id) } };
}

function summaryOf(
  context: Context,
  plan: Omit<PlanRow, keyof typeof WITHOUT_CONTENT> & { deployment: { id: string } | null },
): PlanSummary {
  const { id, unit, operation, status, deployment, createdBy } = plan;
  const readiness = deployment ? 'applied' : plan.baseRevision === unit.revision ? 'ready' : 'stale';
  return {
    id,
    status: status === 'ready' ? readiness : status,
    ...refOf(unit),
    operation,
    version: plan.version ?? undefined,
    source: sourceIn(plan),
    createdBy,
    createdAt: plan.createdAt.toISOString(),
    deploymentId: deployment?.id,
    hazards: HAZARDS.filter((hazard) => plan.hazards.includes(hazard)),
    approval: deployment && plan.approved === null ? undefined : approvalOf(context, plan),
  };
}
