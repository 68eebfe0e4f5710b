import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import { InputError, NotFoundError } from '../../core/errors.js';
import { isActive } from '../../core/provisioning/schemas.js';
import { shortNameOf } from '../../core/urn.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId, wholeNumber } from '../options.js';
import { renderUnit } from '../render/deployment.js';
import { aligned, renderStatus, table } from '../render/text.js';
import { answerWithEnd } from '../runPlan.js';
import { confirm, isInteractive } from '../terminal.js';

interface Options {
  env: string;
}

export function addStatusCommands(program: Command, answer: Answering): void {
  const about = (name: string, description: string) =>
    program
      .command(name)
      .description(description)
      .argument('<product>', "the product's id", productId)
      .addOption(envOption());

  program
    .command('status')
    .description("show a product's state, or list all products")
    .argument('[product]', "the product's id", productId)
    .addOption(envOption().makeOptionMandatory(false))
    .option('--wait', 'wait for a running deployment to end')
    .action(answer.with(status));
  about('history', "list a product's deployments, newest first")
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 20)
    .action(answer.with(history));
  about('logs', 'print what the adapters logged in the latest deployment')
    .option('--deployment <id>', 'an earlier deployment')
    .option('--component <id>', 'one component only')
    .action(answer.with(logs));
  about('forget', 'drop the record of a component whose adapter is gone for good')
    .requiredOption('--component <id>', 'the component')
    .option('--adapter <id>', 'a former adapter: forget only the data that it has kept')
    .option('-y, --yes', 'do not ask first')
    .action(answer.with(forget));
}

async function status(product: string | undefined, options: Partial<Options> & { wait?: boolean }): Promise<Answer> {
  const { env: environment, wait } = options;
  if (product === undefined || environment === undefined) {
    if (wait) throw new InputError('--wait needs a product and --env');
    return listUnits({ product, environment });
  }

  const api = await connect();
  let unit = await api('GET /units/:environment/:product', { environment, product });
  while (wait && unit.deployment && isActive(unit.deployment)) {
    await answerWithEnd(api, unit.deployment.id);
    unit = await api('GET /units/:environment/:product', { environment, product });
  }
  const hasFailed = unit.deployment && !isActive(unit.deployment) && unit.deployment.status !== 'succeeded';
  return { value: unit, text: renderUnit(unit), exit: hasFailed ? EXIT.no : EXIT.yes };
}

async function listUnits(scope: { product?: string; environment?: string }): Promise<Answer> {
  const api = await connect();
  const units = await allItems((cursor) => api('GET /units', { ...scope, cursor }));
  const rows = units.map((unit) => [unit.id, unit.environment, unit.version ?? '', renderStatus(unit.status)]);
  const text = rows.length > 0 ? table(['PRODUCT', 'ENVIRONMENT', 'VERSION', 'STATUS'], rows) : 'Nothing is deployed.';
  return { value: units, text };
}

async function history(product: string, { env: environment, limit }: Options & { limit: number }): Promise<Answer> {
  const api = await connect();
  const { items } = await api('GET /deployments', { product, environment, limit });
  if (items.length === 0) await api('GET /units/:environment/:product', { environment, product });
  const rows = items.map((it) => [
    it.id,
    it.createdAt,
    it.operation,
    it.version ?? '',
    renderStatus(it.status),
    it.createdBy,
  ]);
  return { value: items, text: table(['DEPLOYMENT', 'STARTED', 'OPERATION', 'VERSION', 'STATUS', 'BY'], rows) };
}

async function logs(product: string, options: Options & { deployment?: string; component?: string }): Promise<Answer> {
  const { env: environment, component } = options;
  const api = await connect();
  const id =
    options.deployment ?? (await api('GET /units/:environment/:product', { environment, product })).deployment?.id;
  if (id === undefined) throw new NotFoundError(`The product "${product}" has never been deployed to ${environment}`);

  const all = await allItems((cursor) => api('GET /deployments/:id/logs', { id, component, cursor }));
  const heads = aligned(
    all.map(({ timestamp, level, componentId }) => [timestamp, level, shortNameOf(componentId), '|']),
  );
  const text = all.map(({ message }, index) => `${heads[index] ?? ''} ${message}`).join('\n');
  return { value: all, text: text || 'The adapters logged nothing.' };
}

async function forget(
  product: string,
  options: Options & { component: string; adapter?: string; yes?: boolean },
): Promise<Answer> {
  const { env: environment, component: id, adapter, yes } = options;
  const api = await connect();
  if (!yes && isInteractive() && !(await confirm(`Whatever its adapter holds will stay. Forget ${id}?`))) {
    return { value: { id, status: 'kept' }, text: 'Nothing was changed.', exit: EXIT.no };
  }
  await api('DELETE /units/:environment/:product/components/:id', { environment, product, id, adapter });
  return { value: { id, status: 'forgotten' }, text: `Forgot ${adapter ? `what ${adapter} holds of ${id}` : id}.` };
}
