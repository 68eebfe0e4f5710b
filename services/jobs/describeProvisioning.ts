import { errorsIn, type Finding } from '../../core/findings.js';
import type { Progress } from '../../core/jobs.js';
import { count } from '../../core/quantities.js';
import type { Plan } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { gather } from '../database/gather.js';
import { readUnit } from '../deployed/readUnit.js';
import { type UnitRow, WITH_UNIT } from '../deployed/units.js';
import { type Description, placeOf, PROBLEMS_SHOWN, reasonIn } from './description.js';

function purposeOf({ operation, version }: Pick<Plan, 'operation' | 'version'>, unit: UnitRow): string {
  const product = [unit.product.name, version].filter(Boolean).join(' ');
  return {
    deploy: `Deploy ${product} to ${unit.environment}`,
    undeploy: `Undeploy ${product} from ${unit.environment}`,
    rollback: `Roll back to ${product} in ${unit.environment}`,
    reconcile: `Reconcile ${product} in ${unit.environment}`,
  }[operation];
}

export async function describePlan(context: Context, id: string): Promise<Description | undefined> {
  const select = { operation: true, version: true, status: true, findings: true, unitId: true };
  const plan = await context.db.plan.findUnique({ where: { id }, select });
  if (!plan) return undefined;
  const unit = await readUnit(context, plan.unitId);
  const errors = errorsIn(plan.findings as unknown as Finding[]);
  const verdict = `The plan is ${plan.status}, with ${count(errors.length, 'error')}`;
  return {
    ...placeOf(unit),
    summary: `Validate the plan: ${purposeOf(plan, unit)}`,
    page: `/plans/${id}`,
    done: [verdict, ...errors.slice(0, PROBLEMS_SHOWN).map(({ message }) => message)].join('\n'),
  };
}

export async function describeDeployment(context: Context, id: string): Promise<Description | undefined> {
  const select = { status: true, error: true, plan: { select: { operation: true, version: true } }, unitId: true };
  const deployment = await context.db.deployment.findUnique({ where: { id }, select });
  if (!deployment) return undefined;
  const { status, error, plan, unitId } = deployment;
  const unit = await readUnit(context, unitId);
  const summary = purposeOf(plan, unit);
  return {
    ...placeOf(unit),
    summary,
    page: `/deployments/${id}`,
    done: `${summary}: ${status}`,
    failure: status === 'failed' || status === 'refused' ? (reasonIn(error) ?? status) : undefined,
  };
}

/** Tasks end in crowds. */
const findEnding = gather(async ({ db }, ids: string[]) => {
  const select = { id: true, status: true, reason: true, error: true } as const;
  const tasks = await db.task.findMany({ where: { id: { in: ids } }, select });
  return ids.map((id) => tasks.find((task) => task.id === id));
});

export async function describeTask(context: Context, id: string): Promise<Progress> {
  const task = await findEnding(context, id);
  if (!task) return { done: 'It no longer exists' };
  const reason = task.reason ?? reasonIn(task.error);
  return {
    done: [task.status, reason].filter(Boolean).join(': '),
    failure: task.status === 'failed' ? (reason ?? 'The task failed') : undefined,
  };
}

export async function describeDriftCheck({ db }: Context, id: string): Promise<Description | undefined> {
  const check = await db.driftCheck.findUnique({ where: { id }, select: { unitId: true, status: true, reason: true } });
  const unit = check && (await db.deploymentUnit.findUnique({ where: { id: check.unitId }, ...WITH_UNIT.unit }));
  if (!check || !unit) return undefined;
  return {
    ...placeOf(unit),
    summary: `Check ${unit.product.name} in ${unit.environment} for drift`,
    done: [check.status, check.reason].filter(Boolean).join(': '),
  };
}

export async function describeReverse({ db }: Context, id: string): Promise<Description | undefined> {
  const row = await db.reverseProvisioning.findUnique({ where: { id }, omit: { logs: true, updates: true } });
  if (!row) return undefined;
  const { entity, product, environment, adapterId, status, error } = row;
  return {
    summary: `Import ${entity} from ${environment}`,
    page: `/products/${encodeURIComponent(product)}`,
    product,
    environment,
    done: `Asked ${adapterId}: ${status}`,
    failure: reasonIn(error),
  };
}

export async function describeRollout({ db }: Context, id: string): Promise<Description | undefined> {
  const rollout = await db.rollout.findUnique({ where: { id } });
  if (!rollout) return undefined;
  const { adapterId, environment, status } = rollout;
  const items = await db.rolloutItem.groupBy({ by: 'status', where: { rolloutId: id }, _count: true });
  const done = `Products: ${items.map((group) => `${group._count} ${group.status}`).join(', ') || 'none'}`;
  return {
    summary: `Redeploy the products of ${adapterId} in ${environment}`,
    page: `/rollouts/${id}`,
    environment,
    done,
    waitingFor: 'the deployments of this batch',
    failure: status === 'failed' ? done : undefined,
  };
}
