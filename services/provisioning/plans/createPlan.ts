import { assertNever } from '../../../core/assertNever.js';
import { InputError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { PlanRequest } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { findUnit } from '../../deployed/units.js';
import { requireEnvironment } from '../../environments.js';
import { intendDeploy, intendRedeploy, intendResume, intendRollback, intendUndeploy, type Intent } from './intents.js';
import { readCandidate } from './readCandidate.js';
import { storePlan } from './storePlan.js';
import { warnOfNewerSources } from './warnOfNewerSources.js';

/** The fields that make sense for some operations only. */
const FIELDS_OF: Partial<Record<keyof PlanRequest, string[]>> = {
  descriptor: ['deploy'],
  sources: ['deploy'],
  only: ['deploy'],
  force: ['deploy', 'promote', 'undeploy', 'resume'],
  acknowledge: ['deploy', 'promote', 'resume', 'rollback'],
  release: ['deploy', 'promote'],
  to: ['rollback'],
};

/** Stores a plan under `id`, unless that has been done before. Adapters validate it in the background. */
export async function createPlan(context: Context, actor: Actor, id: string, request: PlanRequest): Promise<void> {
  if (await context.db.plan.count({ where: { id } })) return;
  requireEnvironment(context, request.environment);
  await storePlan(context, actor, { id, ...(await intentOf(context, actor, request)) });
}

async function intentOf(context: Context, actor: Actor, request: PlanRequest): Promise<Intent> {
  const { operation = 'deploy', environment, product } = request;
  for (const [field, operations] of Object.entries(FIELDS_OF)) {
    if (operations.includes(operation) || !request[field as keyof PlanRequest]) continue;
    throw new InputError(`"${field}" does not go with the operation ${operation}`, { fix: 'Leave it out.' });
  }
  if (operation === 'deploy' || operation === 'promote') {
    return intendDeploy(context, actor, await readCandidate(context, actor, request), request);
  }
  if (product === undefined)
    throw new InputError(`The operation ${operation} needs "product"`, { fix: "Give the product's id." });

  authorize(actor, 'deployments.plan', { product, environment });
  const unit = await findUnit(context, { product, environment });
  switch (operation) {
    case 'redeploy':
      return intendRedeploy(context, unit);
    case 'resume':
      return warnOfNewerSources(context, await intendResume(context, unit, { ...request, actor }));
    case 'rollback':
      return intendRollback(context, unit, { ...request, actor });
    case 'undeploy':
      return intendUndeploy(unit, request);
    default:
      return assertNever(operation);
  }
}
