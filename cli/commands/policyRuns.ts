import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { ApiError, type Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { InputError, UnavailableError } from '../../core/errors.js';
import type { Evaluation, Result } from '../../core/governance/schemas.js';
import { count } from '../../core/quantities.js';
import { testPolicy } from '../../sources/governance/testPolicy.js';
import { readTextFile } from '../../sources/readTextFile.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect, patiently } from '../connect.js';
import { offlineCue } from '../offlineCue.js';
import { envOption } from '../options.js';
import { renderFindings } from '../render/findings.js';
import { renderImpacts, renderResults } from '../render/governance.js';
import { lines, renderStatus } from '../render/text.js';
import { overlaid, type RuleOptions, ruleOf, withRuleOptions } from '../ruleOptions.js';

export function addPolicyRunCommands(policy: Command, answer: Answering): void {
  policy
    .command('test')
    .description('give a file to a CUE policy as it is; needs no server')
    .argument('<file>', 'a CUE file')
    .argument('<input>', 'YAML or JSON, or - for standard input')
    .action(answer.with(test));
  withRuleOptions(policy.command('preview').description('list who would newly fail a draft or an edit'))
    .argument('<policy>', "a policy's name, or a CUE file")
    .argument('[file]', "a CUE file to take the place of the policy's script")
    .action(answer.with(preview));
  policy
    .command('run')
    .description('run a policy now, over what is deployed')
    .argument('<name>')
    .action(answer.with(run));
  policy
    .command('results')
    .description('list what policies say about what is deployed')
    .argument('[name]')
    .option('--product <id>')
    .addOption(envOption().makeOptionMandatory(false))
    .option('--history', 'earlier results too')
    .action(answer.with(results));
}

/** The server knows a script's lines, but not its file. */
export function namingScript<Value>(file: string | undefined, call: Promise<Value>): Promise<Value> {
  return call.catch((error: unknown) => {
    if (!(error instanceof ApiError) || error.problem.findings.length === 0) throw error;
    const findings = error.problem.findings.map((finding) => (finding.line ? { ...finding, file } : finding));
    throw new InputError(error.message, { findings });
  });
}

async function test(file: string, input: string): Promise<Answer> {
  const policy = { file, text: await readTextFile(file) };
  const given = { file: input, text: await readTextFile(input) };
  const value = await testPolicy(offlineCue(), policy, given);
  const exit = { passed: EXIT.yes, failed: EXIT.no, error: EXIT.unknown }[value.status];
  return { value, text: lines(renderFindings(value.findings), renderStatus(value.status)), exit };
}

async function preview(first: string, second: string | undefined, options: RuleOptions): Promise<Answer> {
  const [policy, file] = second === undefined && first.endsWith('.cue') ? [undefined, first] : [first, second];
  const given = await ruleOf(file, options);
  const api = await connect();
  const rule = policy === undefined ? given : overlaid((await api('GET /policies/:policy', { policy })).rule, given);
  const value = await ended(
    api,
    await namingScript(file, api('POST /policy-previews', { body: { policy, rule }, idempotencyKey: randomUUID() })),
  );
  const has = (change: string) => value.impacts?.some((impact) => impact.change === change);
  return {
    value,
    text: renderImpacts(value),
    exit: has('newly-failing') ? EXIT.no : has('error') ? EXIT.unknown : EXIT.yes,
  };
}

async function run(policy: string): Promise<Answer> {
  const api = await connect();
  const evaluation = await ended(api, await api('POST /policies/:policy/runs', { policy }));
  const found = await allItems((cursor) => api('GET /policy-results', { policy, cursor }));
  const text = lines(renderResults(found), `Judged ${count(evaluation.judged ?? 0, 'resource')}.`);
  return { value: { ...evaluation, results: found }, text, exit: exitFor(found) };
}

async function results(
  policy: string | undefined,
  options: { product?: string; env?: string; history?: boolean },
): Promise<Answer> {
  const { env: environment, ...query } = options;
  const api = await connect();
  const value = await allItems((cursor) =>
    api('GET /policy-results', { ...query, policy, environment, cursor, limit: 1000 }),
  );
  return { value, text: renderResults(value) || 'There are no results.' };
}

function exitFor(found: Result[]): number {
  const has = (outcome: string) => found.some((result) => result.outcome === outcome && !result.waived);
  return has('failed') ? EXIT.no : has('error') ? EXIT.unknown : EXIT.yes;
}

async function ended(api: Client, started: Evaluation): Promise<Evaluation> {
  let evaluation = started;
  while (evaluation.status === 'running')
    evaluation = await patiently(() => api('GET /evaluations/:id', { id: started.id, wait: 25 }));
  if (evaluation.error !== undefined) throw new UnavailableError(evaluation.error);
  return evaluation;
}
