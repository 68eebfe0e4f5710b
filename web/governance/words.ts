/** What a rule and its results are called on a page. */
import { engineOf } from '../../core/governance/rules.js';
import type { Rule, RuleDraft, Severity } from '../../core/governance/schemas.js';
import { durationInWords } from '../access/durations.js';

export const ENGINES = {
  cue: 'CUE',
  remote: 'A remote engine',
  prompt: 'A prompt',
  passive: 'None: results are reported',
};
export type Engine = keyof typeof ENGINES;

export const SEVERITY_WORDS: Record<Severity, string> = { error: 'Error', warning: 'Warning', info: 'For information' };

export function engineIn(rule: RuleDraft): Engine {
  return engineOf(rule) ?? 'passive';
}

export function whenOf({ trigger, schedule }: Rule): string {
  if (trigger === 'passive') return 'When a result is reported';
  if (schedule === undefined) return 'At each deployment';
  const interval = durationInWords(schedule);
  return interval === schedule ? `On the schedule ${schedule}, in UTC` : `Every ${interval.replace(/^1 /, '')}`;
}

/** A metric's thresholds may each have their own. */
export function severitiesOf({ severity, thresholds = [{}] }: Rule): string {
  const each = thresholds.map(({ above, below, ...own }) => {
    const bounds = [above !== undefined && `above ${above}`, below !== undefined && `below ${below}`];
    return `${SEVERITY_WORDS[own.severity ?? severity]} ${bounds.filter(Boolean).join(' or ')}`.trim();
  });
  return each.join(', ');
}
