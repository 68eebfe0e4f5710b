/** Asking what policies say, without deploying anything. */
import { productIdOf } from '../../core/catalog/refs.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { IN_FORCE } from '../../core/governance/rules.js';
import type {
  Evaluation,
  EvaluationRequest,
  Judgement,
  PreviewRequest,
  Rule,
  TrialRequest,
  Verdict,
} from '../../core/governance/schemas.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { startEvaluation } from './evaluations.js';
import { judge } from './judge.js';
import { catalogResource, deployedResource, resourceInText } from './resources.js';
import { findPolicy } from './rows.js';
import { soundRule } from './savePolicy.js';
import { verdictsOn } from './verdictsOn.js';

/** One rule that need not be saved, on one product. */
export async function tryRule(
  context: Context,
  actor: Actor,
  { product, environment, rule: draft }: TrialRequest,
): Promise<Judgement> {
  authorize(actor, 'policies.manage');
  const rule = requireEngine(await soundRule(context, draft));
  const live = await readable(context, actor, { product, environment });
  const next =
    live && rule.strategy === 'default' ? live : ((await catalogResource(context, product, environment)) ?? live);
  if (!next) throw new NotFoundError(`"${product}" is neither in the catalog nor deployed in ${environment}`);
  const [judged] = await judge(context, [{ rule, resource: { ...next, previous: live?.descriptor } }]);
  if (!judged) throw new Error('A matter got no judgement');
  return judged.judgement;
}

/** All deploy-time policies, on a descriptor or on what is deployed. */
export async function evaluate(
  context: Context,
  actor: Actor,
  { product, environment, descriptor }: EvaluationRequest,
): Promise<Verdict[]> {
  authorize(actor, 'policies.evaluate');
  if ((product === undefined) === (descriptor === undefined))
    throw new InputError('An evaluation needs either "product" or "descriptor"', { fix: 'Give one of them.' });
  const given = descriptor === undefined ? undefined : await resourceInText(context, descriptor, environment);
  const live = await readable(context, actor, { product: product ?? given?.id ?? '', environment });
  const resource = given ?? live;
  if (!resource)
    throw new NotFoundError(`"${product ?? ''}" is not deployed in ${environment}`, { fix: 'Give a descriptor.' });
  return verdictsOn(context, { ...resource, previous: live?.descriptor });
}

export async function startReport(
  context: Context,
  actor: Actor,
  id: string,
  request: NonNullable<Evaluation['resource']> & { descriptor: string },
): Promise<void> {
  authorize(actor, 'policies.evaluate');
  await readable(context, actor, { product: request.id, environment: request.environment });
  await resourceInText(context, request.descriptor, request.environment);
  await startEvaluation(context, actor, id, { purpose: 'report', request });
}

export async function startPreview(context: Context, actor: Actor, id: string, request: PreviewRequest): Promise<void> {
  authorize(actor, 'policies.manage');
  const policy = request.policy === undefined ? undefined : await findPolicy(context, request.policy);
  const rule = request.rule ? await soundRule(context, request.rule) : policy?.rule;
  if (!rule) throw new InputError('A preview needs "policy", "rule" or both', { fix: 'Give one of them.' });
  const inForce = policy?.status === 'enabled' && policy.rule.trigger === 'active' ? policy.rule : undefined;
  await startEvaluation(context, actor, id, {
    purpose: 'preview',
    request: { rule: requireEngine(rule), policyId: policy?.id, inForce },
  });
}

export async function startRun(context: Context, actor: Actor, id: string, name: string): Promise<void> {
  authorize(actor, 'policies.manage');
  const policy = await findPolicy(context, name);
  requireEngine(policy.rule);
  if (!IN_FORCE.includes(policy.status))
    throw new ConflictError(`"${policy.name}" is not in force`, {
      fix: `To see what it would say: meshwright policy preview ${policy.name}`,
    });
  await startEvaluation(context, actor, id, { purpose: 'run', request: { policyId: policy.id } });
}

/** A violation quotes values, so only those who may read what is deployed may have it judged. */
async function readable(
  context: Context,
  actor: Actor,
  { product, environment }: Record<'product' | 'environment', string>,
) {
  requireEnvironment(context, environment);
  const live = await deployedResource(context, productIdOf(product), environment);
  if (live) authorize(actor, 'deployments.read', { product: live.id, environment });
  return live;
}

function requireEngine(rule: Rule): Rule {
  if (rule.trigger === 'active') return rule;
  throw new InputError('A passive policy is sent its results, and cannot be run');
}
