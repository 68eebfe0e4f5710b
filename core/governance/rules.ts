import { CronPattern } from 'croner';
import type { Finding } from '../findings.js';
import { parseDuration } from '../quantities.js';
import { suggest } from '../suggest.js';
import type { PolicyStatus, Rule, RuleDraft } from './schemas.js';

const ENGINE_FIELDS = ['cueScript', 'externalUrl', 'prompt'] as const;

/** Policies in these states are evaluated. */
export const IN_FORCE: PolicyStatus[] = ['grace', 'enabled'];

export function completeRule(draft: RuleDraft): Rule {
  const { type = 'policy', severity = 'error', trigger = 'active', strategy = 'default', environments = [] } = draft;
  const isWatching = trigger === 'passive' || (draft.schedule ?? draft.resolver) !== undefined;
  const { timing = isWatching ? 'runtime' : 'deployment' } = draft;
  const schedule = draft.schedule ?? (timing === 'runtime' && trigger === 'active' ? '1h' : undefined);
  return { ...draft, type, severity, trigger, strategy, environments, timing, ...(schedule && { schedule }) };
}

export function engineOf({ cueScript, externalUrl, prompt }: RuleDraft): 'cue' | 'remote' | 'prompt' | undefined {
  if (cueScript !== undefined) return 'cue';
  if (externalUrl !== undefined) return 'remote';
  return prompt === undefined ? undefined : 'prompt';
}

/** The fields of a rule that do not go together. Its environments are checked if the known ones are given. */
export function checkRule(rule: Rule, known?: string[]): Finding[] {
  const findings: Finding[] = [];
  const complain = (field: keyof Rule, message: string, fix: string) =>
    findings.push({ severity: 'error', code: 'policy.invalid', path: [field], message, fix });
  const { type, trigger, timing, schedule, thresholds } = rule;
  const [engine, second] = ENGINE_FIELDS.filter((field) => rule[field] !== undefined);

  if (trigger === 'passive') {
    if (engine) complain(engine, 'A passive policy is sent its results, and has no engine', `Leave out ${engine}.`);
    if (timing !== 'runtime') complain('timing', 'A passive policy is always a run-time one', 'Leave out timing.');
    if (schedule) complain('schedule', 'A passive policy has no schedule', 'Leave it out.');
  } else if (type === 'metric' && engine !== 'externalUrl') {
    complain('externalUrl', 'A metric is measured by a remote engine', 'Give externalUrl, and no script or prompt.');
  } else if (!engine) complain('cueScript', 'The policy has no engine', `Give one of ${ENGINE_FIELDS.join(', ')}.`);
  if (engine && second) complain(second, `The policy has both ${engine} and ${second}`, 'Keep one of them.');

  for (const field of timing === 'deployment' ? (['schedule', 'resolver'] as const) : []) {
    if (rule[field] !== undefined) complain(field, `Only a run-time policy has a ${field}`, 'Set timing to runtime.');
  }
  if (timing === 'runtime' && rule.strategy !== 'default')
    complain('strategy', 'Only a deployment has a previous and a current descriptor', 'Set timing to deployment.');
  if (schedule !== undefined && !isSchedule(schedule))
    complain(
      'schedule',
      `"${schedule}" is no schedule`,
      'Write a duration of 1s or more, or cron such as "0 6 * * 1-5".',
    );
  for (const field of ['externalUrl', 'resolver'] as const) {
    if (rule[field] !== undefined && !isPlainUrl(rule[field]))
      complain(
        field,
        `${field} must be an http or https URL with no password`,
        'Secrets go in governance.credentials.',
      );
  }
  if (thresholds && type !== 'metric') complain('thresholds', 'Only a metric has thresholds', 'Set type to metric.');
  if (thresholds?.some(({ above, below }) => (above ?? below) === undefined))
    complain('thresholds', 'A threshold has no bound', 'Give it "above" or "below".');
  for (const name of rule.environments.filter((it) => known?.includes(it) === false)) {
    const near = suggest(name, known ?? []);
    const fix = near ? `Did you mean "${near}"?` : `Use one of ${known?.join(', ') ?? ''}.`;
    complain('environments', `There is no environment "${name}"`, fix);
  }
  return findings;
}

export function isSchedule(text: string): boolean {
  const every = parseDuration(text);
  if (every !== undefined) return every >= 1000 && every <= 366 * 86_400_000;
  // Temporal runs the schedule. It takes steps of any length, and none of croner's letters.
  const fields = text
    .trim()
    .split(/\s+/)
    .map((field) => field.replaceAll(/\/[1-9]\d?(?=,|$)/g, ''));
  const terms = fields.flatMap((field) => field.split(','));
  if (fields.length !== 5 || !terms.every((term) => /^(?:\*|\d+(?:-\d+)?)$/.test(term))) return false;
  try {
    return Boolean(new CronPattern(fields.join(' ')));
  } catch {
    return false;
  }
}

function isPlainUrl(text: string): boolean {
  return /^https?:\/\/[^/@]+(?:\/|$)/i.test(text) && URL.canParse(text);
}
