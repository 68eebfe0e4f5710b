import type { Context } from '../context.js';
import { WITH_UNIT } from '../deployed/units.js';
import type { Job } from '../governance/evaluations.js';
import { type Description, placeOf } from './description.js';

export async function describeEvaluation(context: Context, id: string): Promise<Description | undefined> {
  const row = await context.db.evaluation.findUnique({ where: { id } });
  if (!row) return undefined;
  const { judged, error } = row.result as { judged?: number; error?: string };
  return {
    page: '/governance',
    ...(await subjectOf(context, row as unknown as Job)),
    done: judged === undefined ? `Evaluation ${row.status}` : `Resources judged: ${judged}`,
    failure: error,
  };
}

async function subjectOf({ db }: Context, { purpose, request }: Job): Promise<Omit<Description, 'done'>> {
  if (purpose === 'preview') return { summary: 'Preview the impact of a policy' };
  if (purpose === 'report') {
    return { summary: `Judge ${request.id} in ${request.environment}`, environment: request.environment };
  }
  if ('unitId' in request) {
    const unit = await db.deploymentUnit.findUnique({ where: { id: request.unitId }, ...WITH_UNIT.unit });
    if (!unit) return { summary: 'Run the policies on a product that is gone' };
    return { ...placeOf(unit), summary: `Run the policies on ${unit.product.name} in ${unit.environment}` };
  }
  const policy = await db.policy.findUnique({ where: { id: request.policyId }, select: { name: true } });
  return { summary: `Run the policy ${policy?.name ?? request.policyId}` };
}
