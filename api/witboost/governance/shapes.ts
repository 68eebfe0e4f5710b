import { engineOf } from '../../../core/governance/rules.js';
import type { Evaluation, Policy, Verdict } from '../../../core/governance/schemas.js';

/** Witboost's policies have one environment each. Ours may have several, or all. */
export function witboostPolicy({ id, name, status, version, rule }: Policy, known: string[]): Record<string, unknown> {
  const {
    description = '',
    timing,
    trigger,
    severity,
    strategy,
    tags = [],
    cueScript,
    externalUrl,
    prompt,
    thresholds,
  } = rule;
  const environments = rule.environments.length > 0 ? rule.environments : known;
  return {
    id,
    name,
    description,
    status,
    version,
    timing,
    trigger,
    severity,
    strategy,
    tags,
    cueScript,
    externalUrl,
    thresholds,
    engine: prompt === undefined ? engineOf(rule) : 'llm',
    governanceAgentSpec: prompt && { prompt },
    resourceType: rule.resourceType ?? 'dataproduct',
    environment: environments[0],
    environments,
    context: 'global',
    interactionType: 'validator',
  };
}

export function reportOf({
  id,
  status,
  resource,
  verdicts = [],
  error,
}: Omit<Evaluation, 'purpose' | 'createdAt'>): object {
  const evaluationResults = verdicts
    .filter(({ outcome }) => outcome !== 'not-applicable')
    .map(({ policyId, status, type, effect, outcome, at, violations, reason, value, details }: Verdict) => ({
      governanceEntityId: policyId,
      governanceEntityStatus: status,
      governanceEntityType: type,
      outcome: effect === 'none' ? 'ok' : effect === 'blocks' ? 'error' : 'warning',
      creationTime: at,
      resource,
      result: {
        isError: outcome === 'error',
        satisfiesPolicy: outcome === 'passed',
        errors: [...violations.map(({ message }) => message), ...(reason === undefined ? [] : [reason])],
        value,
        details,
      },
    }));
  const state = { running: 'pending', done: 'completed', failed: 'failed' }[status];
  return {
    id,
    status: state,
    error,
    environment: resource?.environment,
    evaluationScope: 'deployment',
    evaluationResults,
  };
}
