/** A domain that nothing knows may be a slip. It is no reason to refuse a policy, since it may come later. */
import type { Policy } from '../../core/governance/schemas.js';
import type { Context } from '../context.js';
import { findUnknownDomains } from '../identity/findUnknown.js';

/** Gives a function that adds its warnings to each of these policies. */
export async function policyWarner(context: Context, policies: Policy[]): Promise<(policy: Policy) => Policy> {
  const domains = policies.flatMap(({ rule }) => rule.domains ?? []);
  const unknown = await findUnknownDomains(context, domains, { byTitle: true });
  return (policy) => {
    const warnings = policy.rule.domains?.flatMap((domain) => unknown.get(domain) ?? []) ?? [];
    return warnings.length > 0 ? { ...policy, warnings } : policy;
  };
}

export async function warnedPolicy(context: Context, policy: Policy): Promise<Policy> {
  return (await policyWarner(context, [policy]))(policy);
}
