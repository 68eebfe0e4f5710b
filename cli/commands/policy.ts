import { basename } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { ApiError, type Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { ConflictError, InputError } from '../../core/errors.js';
import { timeOf } from '../../core/governance/grace.js';
import {
  type Policy,
  POLICY_STATUSES,
  type PolicyChange,
  type PolicyStatus,
  type RuleDraft,
} from '../../core/governance/schemas.js';
import { parseDuration } from '../../core/quantities.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption } from '../options.js';
import { renderPolicies, renderPolicy } from '../render/governance.js';
import { renderWarnings } from '../render/text.js';
import { type RuleOptions, ruleOf, withRuleOptions, overlaid } from '../ruleOptions.js';
import { addPolicyRunCommands, namingScript } from './policyRuns.js';

const TRANSITIONS = {
  enable: ['enabled', 'enforce a policy'],
  disable: ['disabled', 'stop evaluating a policy'],
  deprecate: ['deprecated', 'retire a policy'],
} as const;
const NEVER = 'never';

export function addPolicyCommands(program: Command, answer: Answering): void {
  const policy = program.command('policy').description('add, try and run policies and metrics');
  withRuleOptions(policy.command('add').description('add a policy, by default an enabled one that blocks deployments'))
    .argument('[file]', 'a CUE file')
    .option('--name <name>', "by default, the file's")
    .addOption(new Option('--status <status>', '(default: enabled)').choices(POLICY_STATUSES))
    .addOption(untilOption('with --status grace: when to enforce it'))
    .action(answer.with(add));
  withRuleOptions(policy.command('change').description('make a new version; what is left out stays as it is'))
    .argument('<name>')
    .argument('[file]', 'a CUE file')
    .action(answer.with(change));
  policy
    .command('grace')
    .description('have a policy warn, and not block')
    .argument('<name>')
    .addOption(untilOption('when to enforce it'))
    .action(answer.with(grace));
  for (const [verb, [status, description]] of Object.entries(TRANSITIONS)) {
    const move = (name: string) => setStatus(name, { status });
    policy.command(verb).description(description).argument('<name>').action(answer.with(move));
  }
  policy
    .command('list')
    .description('list policies and metrics')
    .addOption(envOption().makeOptionMandatory(false))
    .action(answer.with(list));
  policy.command('get').description('print a policy').argument('<name>').action(answer.with(get));
  policy
    .command('remove')
    .description('remove one that is not in force')
    .argument('<name>')
    .action(answer.with(remove));
  addPolicyRunCommands(policy, answer);
}

function untilOption(purpose: string): Option {
  const forms = 'a day such as 2030-03-01, a time with its zone, a duration such as 30d, or "never"';
  return new Option('--until <when>', `${purpose}: ${forms}`).argParser((text) => {
    const duration = parseDuration(text);
    const time = duration === undefined ? timeOf(text) : new Date(Date.now() + duration).toJSON();
    if (!time && text !== NEVER) throw new InvalidArgumentError(`Give ${forms}.`);
    return time ?? NEVER;
  });
}

function graceUntilOf(until: string | undefined): PolicyChange['graceUntil'] {
  return until === NEVER ? null : until;
}

async function add(
  file: string | undefined,
  options: RuleOptions & { name?: string; status?: PolicyStatus; until?: string },
): Promise<Answer> {
  const { name = file && file !== '-' ? basename(file, '.cue') : undefined, status = 'enabled' } = options;
  if (name === undefined) throw new InputError('The policy needs a name', { fix: 'Give a CUE file, or --name.' });
  const rule = await ruleOf(file, options);
  const graceUntil = graceUntilOf(options.until);
  const api = await connect();
  const known = await api('GET /policies/:policy', { policy: name }).catch((error: unknown) => {
    if (!(error instanceof ApiError && error.problem.status === 404)) throw error;
  });
  const saving = known
    ? addAgain(api, known, { status, graceUntil, rule })
    : api('POST /policies', { body: { name, status, graceUntil: graceUntil ?? undefined, rule } });
  return answerOf(await namingScript(file, saving));
}

/** The same script for another environment widens the policy. A new script or status may replace the old one only everywhere. */
function addAgain(
  api: Client,
  { id, name, version, rule: old, status: oldStatus }: Policy,
  { status, graceUntil, rule }: PolicyChange & { rule: RuleDraft },
) {
  const asked = rule.environments ?? [];
  const isEverywhere = asked.length === 0 || old.environments.length === 0;
  const coversAll = asked.length === 0 || (!isEverywhere && old.environments.every((it) => asked.includes(it)));
  const isSame = Object.entries(rule).every(
    ([key, it]) => key === 'environments' || JSON.stringify(it) === JSON.stringify(old[key as keyof RuleDraft]),
  );
  if (!coversAll && !(isSame && status === oldStatus)) {
    throw new ConflictError(
      `There is another policy "${name}" (${oldStatus}), for ${old.environments.join(', ') || 'all environments'}`,
      {
        fix: `Give this one another --name, or replace that one with: meshwright policy change ${name}`,
      },
    );
  }
  const environments = isEverywhere ? [] : [...new Set([...old.environments, ...asked])];
  return api('PATCH /policies/:policy', {
    policy: id,
    body: { status, graceUntil, version, rule: { ...old, ...rule, environments } },
  });
}

async function change(name: string, file: string | undefined, options: RuleOptions): Promise<Answer> {
  const given = await ruleOf(file, options);
  const api = await connect();
  const { id: policy, version, rule } = await api('GET /policies/:policy', { policy: name });
  return answerOf(
    await namingScript(
      file,
      api('PATCH /policies/:policy', { policy, body: { version, rule: overlaid(rule, given) } }),
    ),
  );
}

function grace(policy: string, { until }: { until?: string }): Promise<Answer> {
  return setStatus(policy, { status: 'grace', graceUntil: graceUntilOf(until) });
}

async function setStatus(policy: string, body: PolicyChange): Promise<Answer> {
  return answerOf(await (await connect())('PATCH /policies/:policy', { policy, body }));
}

async function list({ env: environment }: { env?: string }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /policies', { environment, cursor }));
  return {
    value,
    text: value.length > 0 ? renderPolicies(value) : 'There is no policy.',
    complaint: renderWarnings(value.flatMap(({ warnings = [] }) => warnings)),
  };
}

async function get(policy: string): Promise<Answer> {
  const value = await (await connect())('GET /policies/:policy', { policy });
  return { value, text: renderPolicy(value) };
}

async function remove(policy: string): Promise<Answer> {
  await (
    await connect()
  )('DELETE /policies/:policy', { policy });
  return { value: { id: policy, status: 'removed' }, text: `Removed ${policy}.` };
}

function answerOf(value: Policy): Answer {
  return { value, text: renderPolicies([value]), complaint: renderWarnings(value.warnings) };
}
