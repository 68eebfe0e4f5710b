import type { Command } from 'commander';
import type { Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { describeTally } from '../../core/operations/describeTally.js';
import type { Rollout } from '../../core/operations/schemas.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect, patiently } from '../connect.js';
import { envOption, wholeNumber } from '../options.js';
import { lines, renderStatus, table } from '../render/text.js';
import { tell } from '../terminal.js';

export function addRolloutCommands(program: Command, answer: Answering): void {
  const rollout = program.command('rollout').description('redeploy every product of one tech adapter');
  rollout
    .command('start')
    .description('redeploy them as they are, in batches that stop on a failure')
    .argument('<adapter>', 'an infrastructureTemplateId')
    .addOption(envOption())
    .option('--batch-size <number>', 'how many products at once (default: 5)', wholeNumber(1, 200))
    .option('--detach', 'return at once')
    .action(answer.with(start));
  rollout.command('list').description('list rollouts').action(answer.with(list));
  rollout
    .command('status')
    .description('show how far one has got')
    .argument('<id>')
    .option('--wait', 'follow it to its end')
    .action(answer.with(status));
  rollout.command('cancel').description('start no further product').argument('<id>').action(answer.with(cancel));
}

async function start(
  adapter: string,
  { env: environment, batchSize, detach }: { env: string; batchSize?: number; detach?: boolean },
): Promise<Answer> {
  const api = await connect();
  const started = await api('POST /rollouts', { body: { adapter, environment, batchSize } });
  return answerWith(detach ? started : await follow(api, started));
}

async function list(): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /rollouts', { cursor }));
  const rows = value.map((it) => [it.id, it.adapter, it.environment, renderStatus(it.status), it.createdAt]);
  return { value, text: table(['ID', 'ADAPTER', 'ENVIRONMENT', 'STATUS', 'STARTED'], rows) };
}

async function status(id: string, { wait }: { wait?: boolean }): Promise<Answer> {
  const api = await connect();
  const rollout = await api('GET /rollouts/:id', { id });
  return answerWith(wait ? await follow(api, rollout) : rollout);
}

async function cancel(id: string): Promise<Answer> {
  return { ...answerWith(await (await connect())('POST /rollouts/:id/cancel', { id })), exit: EXIT.yes };
}

async function follow(api: Client, started: Rollout): Promise<Rollout> {
  const told = new Set<string>();
  let rollout = started;
  while (rollout.status === 'running') {
    rollout = await patiently(() => api('GET /rollouts/:id', { id: started.id, wait: 2 }));
    for (const { id, status, note } of rollout.products) {
      const news = `  ${renderStatus(status)} ${id}${note ? `: ${note}` : ''}`;
      if (status !== 'pending' && !told.has(news)) tell(news);
      told.add(news);
    }
  }
  return rollout;
}

function answerWith(value: Rollout): Answer {
  const rows = value.products.map((it) => [String(it.batch), it.id, renderStatus(it.status), it.note ?? '']);
  return {
    value,
    text: lines(
      table(['BATCH', 'PRODUCT', 'STATUS', ''], rows),
      describeTally(value),
      `Rollout ${value.id}: ${renderStatus(value.status)}`,
    ),
    exit: ['failed', 'cancelled'].includes(value.status) ? EXIT.no : EXIT.yes,
  };
}
