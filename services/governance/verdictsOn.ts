import { covers, type Resource } from '../../core/governance/perimeter.js';
import type { Policy, Verdict } from '../../core/governance/schemas.js';
import { verdictOf } from '../../core/governance/verdicts.js';
import type { Context } from '../context.js';
import { judge } from './judge.js';
import { activePolicies } from './rows.js';
import { waiversInEffect } from './waivers.js';

/** For this long, a policy that has not changed is not asked again about the same plan. */
const FRESH_FOR = 60_000;

/** What the deploy-time policies say about a resource now. `earlier` are verdicts on the very same one. */
export async function verdictsOn(
  context: Context,
  resource: Resource,
  earlier: readonly Verdict[] = [],
): Promise<Verdict[]> {
  const policies = await policiesFor(context, resource);
  const isFresh = (verdict: Verdict, { id, version }: Policy) =>
    verdict.policyId === id && verdict.version === version && Date.now() - Date.parse(verdict.at) < FRESH_FOR;
  const open = policies.filter((policy) => !earlier.some((verdict) => isFresh(verdict, policy)));
  const judged = await judge(
    context,
    open.map((policy) => ({ policy, rule: policy.rule, resource })),
  );

  const at = new Date().toISOString();
  const waiverFor = await waiversInEffect(context, resource.id);
  return policies.flatMap((policy) => {
    const fresh = judged.find((it) => it.policy === policy);
    const judgement = fresh ? { ...fresh.judgement, at } : earlier.find(({ policyId }) => policyId === policy.id);
    const waiver = waiverFor(policy.id, { product: resource.id, environment: resource.environment });
    return judgement ? verdictOf(policy, judgement, waiver) : [];
  });
}

/** Whether the verdicts come from exactly the policies that are in force. */
export async function areCurrent(context: Context, resource: Resource, verdicts: readonly Verdict[]): Promise<boolean> {
  const now = (await policiesFor(context, resource)).map(({ id, version, status }) => [id, version, status]);
  return now.join() === verdicts.map(({ policyId, version, status }) => [policyId, version, status]).join();
}

async function policiesFor(context: Context, resource: Resource): Promise<Policy[]> {
  return (await activePolicies(context)).filter(({ rule }) => rule.timing === 'deployment' && covers(rule, resource));
}
