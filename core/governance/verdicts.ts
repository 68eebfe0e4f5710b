import type { Finding } from '../findings.js';
import { type Judgement, type Policy, type Rule, SEVERITIES, type Verdict, type Violation } from './schemas.js';

/** What a remote engine, or whoever reports to a passive policy, has said. */
export interface Answer {
  satisfiesPolicy?: boolean;
  value?: number;
  errors?: string[];
  details?: unknown;
}

export const VIOLATED = 'policy.violated';
export const NO_VERDICT = 'policy.no-verdict';
const VIOLATIONS_KEPT = 200;

export function undecided({ severity, thresholds = [] }: Rule, reason: string): Judgement {
  const worst = SEVERITIES.find((it) => thresholds.some((threshold) => (threshold.severity ?? severity) === it));
  return { outcome: 'error', severity: worst ?? severity, violations: [], reason };
}

export function judgementOf(rule: Rule, { satisfiesPolicy, value = NaN, errors = [], details }: Answer): Judgement {
  const violationOf = (message: string): Violation => ({ severity: 'error', code: VIOLATED, message });
  if (rule.type === 'policy') {
    const messages = errors.length > 0 || satisfiesPolicy ? errors : ['Its engine gave no reason'];
    const outcome = satisfiesPolicy ? 'passed' : 'failed';
    return { outcome, severity: rule.severity, violations: messages.map(violationOf), details };
  }

  const [crossed] = (rule.thresholds ?? [])
    .filter(({ above = Infinity, below = -Infinity }) => value > above || value < below)
    .map((threshold) => ({ ...threshold, severity: threshold.severity ?? rule.severity }))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  const violations = errors.map(violationOf);
  if (!crossed) return { outcome: 'passed', severity: rule.severity, violations, value, details };
  const { above = Infinity, below = -Infinity, severity } = crossed;
  const wanted = value > above ? `at most ${above}` : `at least ${below}`;
  const breach = { ...violationOf(`The value is ${value}, but must be ${wanted}`), found: String(value), wanted };
  return { outcome: 'failed', severity, violations: [breach, ...violations], value, details };
}

/** One judgement of those on a resource's components. The worst decides, and a violation is worse than no answer. */
export function combined([first, ...others]: [Judgement, ...Judgement[]]): Judgement {
  const rank = ({ outcome, severity }: Judgement) =>
    outcome === 'passed' ? 9 : 2 * SEVERITIES.indexOf(severity) + Number(outcome !== 'failed');
  const worst = others.reduce((a, b) => (rank(b) < rank(a) ? b : a), first);
  const all = [first, ...others];
  return {
    ...worst,
    violations: all.flatMap(({ violations }) => violations).slice(0, VIOLATIONS_KEPT),
    reason: all.find(({ reason }) => reason)?.reason,
  };
}

export function isBreach({ outcome }: Pick<Judgement, 'outcome'>): boolean {
  return outcome === 'failed' || outcome === 'error';
}

export function verdictOf(
  { id, name, status, graceUntil, version, rule, record }: Policy,
  judgement: Judgement & { at: string },
  waiver: Verdict['waiver'],
): Verdict {
  const verdict = { ...judgement, policyId: id, policy: name, type: rule.type, status, graceUntil, version, record };
  if (!isBreach(judgement)) return { ...verdict, effect: 'none', waiver: undefined };
  const effect = waiver ? 'waived' : status === 'enabled' && judgement.severity === 'error' ? 'blocks' : 'warns';
  return { ...verdict, effect, waiver };
}

/** A verdict as the findings of a plan. */
export function findingsOf({ effect, policy, violations, reason, record, status, graceUntil }: Verdict): Finding[] {
  if (effect !== 'blocks' && effect !== 'warns') return [];
  const severity = effect === 'blocks' ? 'error' : 'warning';
  const enforced = graceUntil
    ? `be enforced from ${graceUntil.slice(0, 16).replace('T', ' ')} UTC`
    : 'soon be enforced';
  const name = `"${policy}"${status === 'grace' ? `, which will ${enforced}` : ''}`;
  const why = record && `The decision behind it is "${record.title}": ${record.url}`;
  const findings = violations.map(({ message, path, fix }): Finding => {
    const advice = [fix, why].filter(Boolean).join('\n') || undefined;
    return { severity, code: VIOLATED, message: `${message} (policy ${name})`, path, fix: advice };
  });
  if (reason === undefined) return findings;
  const fix = 'Try again, or ask the governance team to mend the policy or to grant a waiver.';
  return [
    ...findings,
    { severity, code: NO_VERDICT, message: `No verdict came from the policy ${name}: ${reason}`, fix },
  ];
}

export function isFromPolicy({ code }: Finding): boolean {
  return code === VIOLATED || code === NO_VERDICT;
}
