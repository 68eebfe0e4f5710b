import { describeImpact } from '../../core/governance/describeImpact.js';
import { engineOf } from '../../core/governance/rules.js';
import type { Evaluation, Judgement, Policy, Result, Verdict } from '../../core/governance/schemas.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import { aligned, indent, lines, renderStatus, table } from './text.js';

export function renderPolicies(policies: Policy[]): string {
  const overview = table(
    ['NAME', 'STATUS', 'VERSION', 'TYPE', 'ENGINE', 'SEVERITY', 'TIMING', 'ENVIRONMENTS'],
    policies.map(({ name, status, version, rule }) => [
      ...[name, renderStatus(status), String(version), rule.type, engineOf(rule) ?? 'passive'],
      ...[rule.severity, rule.timing, rule.environments.join(', ') || 'all'],
    ]),
  );
  const ends = policies.map(({ name, graceUntil }) => graceUntil && `${name} is enforced from ${graceUntil}.`);
  return lines(overview, ...ends);
}

export function renderPolicy({ rule, ...heading }: Policy): string {
  return writeYaml({ ...heading, ...rule }).trimEnd();
}

/** The violations themselves are among the plan's findings. */
export function renderVerdicts(verdicts: Verdict[]): string {
  const rows = verdicts.map(
    ({
      policy,
      outcome,
      effect,
      value,
      waiver,
      violations,
      reason = violations.map(({ message }) => message).join('; '),
    }) => {
      const note = waiver
        ? `waived by ${waiver.approvedBy} until ${waiver.expiresAt}`
        : effect === 'none'
          ? reason
          : effect;
      return [renderStatus(outcome), value === undefined ? policy : `${policy} = ${value}`, note];
    },
  );
  return rows.length > 0 ? lines('Policies:', indent(lines(...aligned(rows)))) : '';
}

export function renderResults(results: Result[]): string {
  const rows = results.map((it) => [
    renderStatus(it.outcome),
    it.policy,
    it.resource,
    it.environment,
    String(it.value ?? ''),
    it.at,
    it.waived ? 'waived' : '',
  ]);
  return withDetail(rows, results);
}

export function renderImpacts(preview: Evaluation): string {
  const { impacts = [] } = preview;
  const rows = impacts.map((it) => [
    renderStatus(it.change),
    it.product,
    it.deployed ? it.environment : 'not deployed',
  ]);
  return lines(withDetail(rows, impacts), describeImpact(preview));
}

function withDetail(rows: string[][], judgements: Judgement[]): string {
  return lines(
    ...aligned(rows).map((row, index) => {
      const { violations = [], reason } = judgements[index] ?? {};
      return lines(row, indent(lines(...violations.map(({ message }) => message), reason)));
    }),
  );
}
