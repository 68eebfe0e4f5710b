/** What the policy editor holds, and the rule that follows from it. */
import type { Policy, RuleDraft } from '../../core/governance/schemas.js';
import { type Engine, engineIn } from './words.js';

export interface Draft {
  name: string;
  /** The version that is being edited. A new policy has none. */
  version?: number;
  engine: Engine;
  /** It keeps what was typed for every engine, and not only for the chosen one. */
  rule: RuleDraft;
  /** The selector as it was typed, once it has been touched. */
  selection?: string;
}

export function draftOf({
  name = '',
  version,
  rule,
}: Partial<Pick<Policy, 'name' | 'version'>> & { rule: RuleDraft }): Draft {
  return { name, version, engine: engineIn(rule), rule };
}

/** The trigger and the timing follow from the engine and the schedule. */
export function ruleOf({ engine, rule, selection }: Draft): RuleDraft {
  const { cueScript = '', externalUrl = '', prompt = '', schedule, resolver, trigger, timing, ...common } = rule;
  const selector = rule.selector && selection !== undefined ? selectorIn(selection) : rule.selector;
  if (engine === 'passive') return { ...common, selector, trigger: 'passive' };
  const own = { cue: { cueScript }, remote: { externalUrl }, prompt: { prompt } }[engine];
  return { ...common, ...own, selector, schedule, resolver };
}

export function textOfSelector(selector: RuleDraft['selector'] = {}): string {
  return Object.entries(selector)
    .flatMap(([field, values]) => [values].flat().map((it) => `${field}=${it}`))
    .join(', ');
}

function selectorIn(text: string): RuleDraft['selector'] {
  const selector = new Map<string, string[]>();
  for (const term of text.split(',').filter((it) => it.trim())) {
    const [field = '', ...value] = term.split('=');
    selector.set(field.trim(), [...(selector.get(field.trim()) ?? []), value.join('=').trim()]);
  }
  return Object.fromEntries(selector);
}
