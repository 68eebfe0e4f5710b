import type { Command } from 'commander';
import { formatEnd } from '../../core/endDates.js';
import type { Listing, MarketQuery } from '../../core/marketplace/schemas.js';
import type { Mapping } from '../../core/yaml/data.js';
import { writeYaml } from '../../core/yaml/writeYaml.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId, wholeNumber } from '../options.js';
import { lines, renderStatus, table } from '../render/text.js';

export function addMarketplaceCommands(program: Command, answer: Answering): void {
  const marketplace = program.command('marketplace').description('find what is deployed');
  marketplace
    .command('search')
    .description('search names, descriptions, columns and tags')
    .argument('[words...]')
    .addOption(envOption().makeOptionMandatory(false))
    .option('--domain <name>')
    .option('--type <kind>', 'such as dataproduct or outputport')
    .option('--owner <identity>')
    .option('--compliance <status>')
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 50)
    .action(answer.with(search));
  marketplace
    .command('get')
    .description('print a listing')
    .argument('<id>', "a product's or a port's", productId)
    .addOption(envOption())
    .action(answer.with(get));
  marketplace.command('rebuild').description('list all that is deployed anew').action(answer.with(rebuild));
}

async function search(
  words: string[],
  { env: environment, ...query }: MarketQuery & { env?: string },
): Promise<Answer> {
  const { items, total, partial } = await (
    await connect()
  )('GET /listings', { ...query, environment, search: words.join(' ') });
  const headings = ['ID', 'NAME', 'ENVIRONMENT', 'OWNER', 'POLICIES', 'CONTRACT'];
  if (items.some(({ deprecation }) => deprecation)) headings.push('DEPRECATED');
  const found = lines(
    partial && 'Nothing has all of these words. These have some:',
    table(headings, items.map(rowOf)),
    total > items.length && `and ${total - items.length} more`,
  );
  return { value: items, text: total > 0 ? found : 'Nothing matches.' };
}

function rowOf({ id, name, environment, owner, compliance, contract, deprecation }: Listing): string[] {
  const row = [id, name, environment, owner, renderStatus(compliance), contract ? renderStatus(contract) : 'none'];
  if (!deprecation) return row;
  return [...row, `${deprecation.status === 'ended' ? 'ended' : 'ends'} ${formatEnd(deprecation.endsAt)}`];
}

async function get(id: string, { env: environment }: { env: string }): Promise<Answer> {
  const value = await (await connect())('GET /listings/:environment/:id', { id, environment });
  return { value, text: writeYaml({ ...value, parts: value.parts.map((part) => part.id) } as Mapping).trimEnd() };
}

async function rebuild(): Promise<Answer> {
  await (
    await connect()
  )('POST /listings/rebuild', {});
  return { value: { status: 'rebuilt' }, text: 'The marketplace has been rebuilt.' };
}
