/** The options with which a command describes a policy's rule. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { engineOf } from '../core/governance/rules.js';
import { type RuleDraft, SEVERITIES, type Threshold, type Rule } from '../core/governance/schemas.js';
import { readTextFile } from '../sources/readTextFile.js';
import { repeated } from './options.js';

export type RuleOptions = Pick<
  RuleDraft,
  'description' | 'severity' | 'timing' | 'schedule' | 'resourceType' | 'resolver' | 'prompt' | 'selector'
> & {
  env?: string[];
  domain?: string[];
  url?: string;
  threshold?: Threshold[];
} & Partial<Record<'metric' | 'passive' | 'eachComponent' | 'previous', boolean>>;

export function withRuleOptions(command: Command): Command {
  return command
    .option('--env <environment>', 'where it applies; may be repeated (default: everywhere)', repeated)
    .option('--domain <name>', 'only in this domain; may be repeated', repeated)
    .option('--resource-type <kind>', 'only for products of this kind')
    .option('--selector <field=value>', 'judge each component that has this; may be repeated', selectorOf)
    .option('--each-component', 'judge each component')
    .option('--previous', 'give it { original, current }: what is deployed, and what would be')
    .addOption(new Option('--severity <level>', 'only "error" blocks').choices(SEVERITIES))
    .addOption(new Option('--timing <when>', 'at each deployment, or on a schedule').choices(['deployment', 'runtime']))
    .option('--schedule <when>', 'at run time: a duration such as 1h, or cron')
    .option('--resolver <url>', 'at run time: a service that lists what to judge')
    .option('--url <url>', 'a remote engine, in place of a file')
    .option('--prompt <text>', 'a rule in words, in place of a file')
    .option('--passive', 'its results are reported from outside')
    .option('--metric', 'it measures a number')
    .option('--threshold <bound>', 'for a metric: such as ">24" or "<0.9:warning"; may be repeated', thresholdOf)
    .option('--description <text>', 'what it is for');
}

/** Only what the options say, so that it can be laid over an earlier rule. */
export async function ruleOf(file: string | undefined, options: RuleOptions): Promise<RuleDraft> {
  const { description, severity, timing, schedule, resourceType, resolver, prompt } = options;
  const rule: RuleDraft = {
    description,
    severity,
    timing,
    schedule,
    resourceType,
    resolver,
    prompt,
    type: options.metric ? 'metric' : undefined,
    trigger: options.passive ? 'passive' : undefined,
    strategy: options.previous ? 'previous_vs_current' : undefined,
    cueScript: file === undefined ? undefined : await readTextFile(file),
    externalUrl: options.url,
    thresholds: options.threshold,
    environments: options.env,
    domains: options.domain,
    selector: options.selector ?? (options.eachComponent ? {} : undefined),
  };
  return JSON.parse(JSON.stringify(rule)) as RuleDraft;
}

function selectorOf(text: string, earlier: Record<string, string[]> = {}): Record<string, string[]> {
  const [, field, value] = /^([\w.-]+)=(.+)$/s.exec(text) ?? [];
  if (field === undefined || value === undefined) throw new InvalidArgumentError('Write it like kind=storage.');
  return { ...earlier, [field]: [...(Object.hasOwn(earlier, field) ? (earlier[field] ?? []) : []), value] };
}

function thresholdOf(text: string, earlier: Threshold[] = []): Threshold[] {
  const [, sign, bound, level] = /^([<>]) ?(-?\d+(?:\.\d+)?)(?::(error|warning|info))?$/.exec(text) ?? [];
  if (!sign) throw new InvalidArgumentError('Write it like ">24" or "<0.9:warning".');
  return [...earlier, { [sign === '>' ? 'above' : 'below']: Number(bound), severity: level as Threshold['severity'] }];
}

/** A new engine or timing takes the old one's place. */
export function overlaid(
  { cueScript, externalUrl, prompt, timing, schedule, ...rest }: Rule,
  given: RuleDraft,
): RuleDraft {
  const engine = (engineOf(given) ?? given.trigger) ? {} : { cueScript, externalUrl, prompt };
  const when = (given.timing ?? given.trigger) ? {} : { timing, schedule };
  return { ...rest, ...engine, ...when, ...given };
}
