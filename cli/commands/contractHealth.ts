import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import { describeCounts } from '../../core/contracts/judgePromises.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId } from '../options.js';
import { renderContract, renderRevision } from '../render/contracts.js';
import { renderStatus, table } from '../render/text.js';

export function addContractHealthCommands(contract: Command, answer: Answering): void {
  contract
    .command('list')
    .description('list deployed contracts with their health')
    .addOption(envOption().makeOptionMandatory(false))
    .option('--product <id>', 'only those of one product', productId)
    .action(answer.with(list));
  contract
    .command('status')
    .description("list a contract's promises as kept, broken or not checked")
    .argument('<id>', "the contract's component")
    .addOption(envOption())
    .action(answer.with(status));
  contract
    .command('history')
    .description("list what each deployment changed in a port's contract")
    .argument('<id>', "a port's, or a product's for all its ports", productId)
    .addOption(envOption())
    .action(answer.with(history));
}

async function list({ env: environment, product }: { env?: string; product?: string }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /contracts', { environment, product, cursor }));
  const rows = value.map((it) => [
    it.id,
    it.environment,
    renderStatus(it.status),
    it.since,
    describeCounts(it.promiseCounts),
  ]);
  return {
    value,
    text:
      rows.length > 0
        ? table(['CONTRACT', 'ENVIRONMENT', 'STATUS', 'SINCE', 'PROMISES'], rows)
        : 'No contract is deployed.',
  };
}

async function status(id: string, { env: environment }: { env: string }): Promise<Answer> {
  const value = await (await connect())('GET /contracts/:environment/:id', { id, environment });
  return {
    value,
    text: renderContract(value),
    exit: value.status === 'compliant' ? EXIT.yes : value.status === 'violated' ? EXIT.no : EXIT.unknown,
  };
}

async function history(id: string, { env: environment }: { env: string }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) =>
    api('GET /contracts/:environment/:id/revisions', { id, environment, cursor }),
  );
  return { value, text: value.map(renderRevision).join('\n\n') || 'No deployment has changed a contract of it.' };
}
