import { type Command, Option } from 'commander';
import type { Client } from '../../api-client/createClient.js';
import { ConflictError, InputError } from '../../core/errors.js';
import { isActive, type PlanRequest } from '../../core/provisioning/schemas.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { acknowledgeOption, envOption, productId, repeated, running } from '../options.js';
import { requestFor, TARGET } from '../readTarget.js';
import { renderDeployment } from '../render/deployment.js';
import { answerWithEnd, answerWithPlan, type RunOptions, runPlan } from '../runPlan.js';
import { confirm, isInteractive } from '../terminal.js';

type Options = RunOptions &
  Pick<PlanRequest, 'only' | 'force' | 'removeData' | 'to' | 'release' | 'product' | 'acknowledge'> & {
    env: string;
    format?: string;
  };

const PRODUCT = "the product's id";

export function addDeployCommands(program: Command, answer: Answering): void {
  planning(program.command('plan').description('store and print what a deployment would do'))
    .argument('<target>', TARGET)
    .addOption(envOption())
    .addOption(
      new Option('--format <format>', 'markdown gives a comment for a pull request').choices(['text', 'markdown']),
    )
    .action(answer.with(plan));

  running(planning(program.command('deploy').description('plan, deploy, and follow the deployment to its end')))
    .argument('[target]', TARGET)
    .addOption(envOption().makeOptionMandatory(false))
    .option('--plan <id>', 'run a stored plan')
    .option('--rollback-on-failure', 'return to the last good deployment if this one fails')
    .action(answer.with(deploy));

  function operation(name: 'resume' | 'rollback' | 'undeploy', description: string): Command {
    return running(program.command(name).description(description))
      .argument('<product>', PRODUCT, productId)
      .addOption(envOption())
      .option('--remove-data', 'allow adapters to delete data')
      .action(
        answer.with(async (product: string, options: Options) => {
          const api = await connect();
          const body = { operation: name, product, ...requestOf(options) };
          return runPlan(api, await api('POST /plans', { body }), options);
        }),
      );
  }
  operation('resume', 'run what is left of the last deployment')
    .addOption(acknowledgeOption())
    .option('--force', 'undeploy what others read')
    .option('--rollback-on-failure', 'roll back if it fails again');
  operation('rollback', 'return to the last good deployment, or to nothing')
    .option('--to <id>', 'the deployment to return to')
    .addOption(acknowledgeOption());
  operation('undeploy', 'remove all components; data stays unless --remove-data').option(
    '--force',
    'even if others read it, or depend on it',
  );

  program
    .command('cancel')
    .description('stop a running deployment, once the calls in flight have ended')
    .argument('<product>', PRODUCT, productId)
    .addOption(envOption())
    .option('--detach', 'return at once')
    .option('-y, --yes', 'has no effect: it never asks')
    .action(answer.with(cancel));

  program
    .command('abandon')
    .description('end a deployment now; components that are running become unknown')
    .argument('<product>', PRODUCT, productId)
    .addOption(envOption())
    .option('--reason <text>', 'why, for the audit trail')
    .option('-y, --yes', 'do not ask first')
    .action(answer.with(abandon));
}

function planning(command: Command): Command {
  return command
    .option('--only <component>', 'deploy this component, and what it needs; may be repeated', repeated)
    .option('--release <version>', 'a release, "latest" or "snapshot", in place of the sources')
    .option('--product <id>', 'which product, if the folder holds several')
    .option('--force', 'provision unchanged components too')
    .addOption(acknowledgeOption())
    .option('--remove-data', 'allow adapters to delete data');
}

function requestOf({ env, only, force, removeData, to, release, acknowledge }: Options): PlanRequest {
  return { environment: env, only, force, removeData, to, release, acknowledge };
}

async function plan(target: string, options: Options): Promise<Answer> {
  const body = { ...(await requestFor(target, options.product)), ...requestOf(options) };
  const api = await connect();
  return answerWithPlan(api, await api('POST /plans', { body }), options.format);
}

async function deploy(target: string | undefined, options: Partial<Options> & { plan?: string }): Promise<Answer> {
  const { env, plan: id, only, force, removeData } = options;
  if (target !== undefined && env !== undefined && id === undefined) {
    const body = { ...(await requestFor(target, options.product)), ...requestOf({ ...options, env }) };
    const api = await connect();
    return runPlan(api, await api('POST /plans', { body }), options);
  }
  if (id === undefined || (target ?? only ?? force ?? removeData ?? options.release)) {
    throw new InputError(id ? 'A stored plan runs as it was reviewed' : 'deploy needs a target and an environment', {
      fix: 'Use "meshwright deploy TARGET --env ENV", or "meshwright deploy --plan ID" alone.',
    });
  }

  const api = await connect();
  const stored = await api('GET /plans/:id', { id });
  if (env !== undefined && env !== stored.environment)
    throw new InputError(`The plan is for ${stored.environment}, not for ${env}`, { fix: 'Make a new plan.' });
  const { acknowledge: reason } = options;
  const needsIt = reason !== undefined && stored.status !== 'ready';
  return runPlan(api, needsIt ? await api('POST /plans/:id/acknowledge', { id, body: { reason } }) : stored, options);
}

async function cancel(product: string, { env, detach }: Options): Promise<Answer> {
  const api = await connect();
  const value = await api('POST /deployments/:id/cancel', { id: await runningDeployment(api, product, env) });
  return detach
    ? { value, text: renderDeployment(value) }
    : { ...(await answerWithEnd(api, value.id)), exit: EXIT.yes };
}

async function abandon(product: string, { env, yes, reason }: Options & { reason?: string }): Promise<Answer> {
  const api = await connect();
  const id = await runningDeployment(api, product, env);
  const question = 'Components that are running become unknown, and their adapters may go on. Abandon it?';
  if (!yes && isInteractive() && !(await confirm(question)))
    return { value: await api('GET /deployments/:id', { id }), text: 'Nothing was changed.', exit: EXIT.no };
  const value = await api('POST /deployments/:id/abandon', { id, body: { reason } });
  return { value, text: renderDeployment(value) };
}

async function runningDeployment(api: Client, product: string, environment: string): Promise<string> {
  const { deployment } = await api('GET /units/:environment/:product', { environment, product });
  if (deployment && isActive(deployment)) return deployment.id;
  throw new ConflictError(`No deployment of "${product}" is running in ${environment}`);
}
