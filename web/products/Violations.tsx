import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { Result } from '../../core/governance/schemas.js';
import { useAllItems } from '../api.js';
import { ViolationText } from '../governance/ViolationText.js';
import { policyPath } from '../paths.js';
import './products.css';

const REASONS_SHOWN = 3;

/** The policies that the deployed product fails, each with where and why. */
export function Violations({ product }: { product: string }): ReactNode {
  const results = useAllItems('GET /policy-results', { product }).data ?? [];
  const failed = results.filter(({ outcome, waived }) => outcome === 'failed' && !waived);
  const policies = [...new Set(failed.map(({ policy }) => policy))];
  return policies.map((policy) => (
    <Violation key={policy} policy={policy} results={failed.filter((it) => it.policy === policy)} />
  ));
}

function Violation({ policy, results }: { policy: string; results: Result[] }): ReactNode {
  const isGrave = results.some(({ severity }) => severity === 'error');
  const environments = [...new Set(results.map(({ environment }) => environment))];
  const reasons = [...new Map(results.flatMap(({ violations }) => violations).map((it) => [it.message, it])).values()];
  return (
    <div className="notice violations" data-tone={isGrave ? 'bad' : 'warn'}>
      <strong>
        It {isGrave ? 'violates' : 'falls short of'} the policy <Link href={policyPath(policy)}>{policy}</Link> in{' '}
        {environments.join(', ')}
      </strong>
      {reasons.length > 0 && (
        <ul>
          {reasons.slice(0, REASONS_SHOWN).map((reason) => (
            <li key={reason.message}>
              <ViolationText {...reason} /> {reason.fix && <span className="muted">{reason.fix}</span>}
            </li>
          ))}
          {reasons.length > REASONS_SHOWN && <li>The tab Compliance has {reasons.length - REASONS_SHOWN} more.</li>}
        </ul>
      )}
    </div>
  );
}
