import { assertNever } from '../../../core/assertNever.js';
import { InputError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { PlanRequest } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { requireEnvironment } from '../../environments.js';
import { findUnit } from '../units/rows.js';
import { getDescriptor } from '../units/units.js';
import { type Intent, intendDeploy, intendResume, intendRollback, intendUndeploy } from './intents.js';
import { storePlan } from './storePlan.js';

/** The fields that make sense for some operations only. */
const FIELDS_OF = { descriptor: 'deploy', only: 'deploy', force: 'deploy', to: 'rollback' } as const;

/** Stores a plan under `id`, unless that has been done before. Adapters validate it in the background. */
export async function createPlan(context: Context, actor: Actor, id: string, request: PlanRequest): Promise<void> {
  if (await context.db.plan.count({ where: { id } })) return;
  requireEnvironment(context, request.environment);
  await storePlan(context, actor, { id, ...(await intentOf(context, actor, request)) });
}

async function intentOf(context: Context, actor: Actor, request: PlanRequest): Promise<Intent> {
  const { operation = 'deploy', environment, product, descriptor } = request;
  for (const [field, owner] of Object.entries(FIELDS_OF)) {
    if (operation === owner || !request[field as keyof typeof FIELDS_OF]) continue;
    throw new InputError(`"${field}" belongs to the operation ${owner}, not to ${operation}`, { fix: 'Leave it out.' });
  }
  if (descriptor !== undefined && product === undefined)
    return intendDeploy(context, actor, { ...request, descriptor });
  if (descriptor !== undefined || product === undefined) {
    throw new InputError('A plan needs either "descriptor" or "product"', { fix: 'Give exactly one of them.' });
  }

  const ref = { product, environment };
  authorize(actor, 'deployments.plan', ref);
  const unit = await findUnit(context, ref);
  switch (operation) {
    case 'deploy':
      return intendDeploy(context, actor, { ...request, descriptor: await getDescriptor(context, actor, ref) });
    case 'resume':
      return intendResume(context, unit, request);
    case 'rollback':
      return intendRollback(context, unit, request);
    case 'undeploy':
      return intendUndeploy(unit, request);
    default:
      return assertNever(operation);
  }
}
