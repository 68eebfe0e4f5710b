/** The commands by which a grant ends in rows, and those that look at access to one port. */
import type { Command } from 'commander';
import { readersCsv, resultCsv } from '../../core/access/accessCsv.js';
import type { ReaderFilter } from '../../core/access/readingSchemas.js';
import { allItems } from '../../core/allItems.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId, timeOf, wholeNumber } from '../options.js';
import {
  renderConnection,
  renderLogins,
  renderPortAccess,
  renderReaders,
  renderResult,
  renderUsage,
} from '../render/reading.js';

interface OnPort {
  env: string;
  for?: string;
}

/** How many seconds a command gives the adapter to confirm. The work goes on without it. */
const wait = 5;

export function addQueryCommand(program: Command, answer: Answering): void {
  program
    .command('query')
    .description('run read-only SQL on a port, as yourself')
    .argument('<port>', "an output port's id")
    .argument('<sql>', 'one SELECT')
    .addOption(envOption())
    .option('--limit <rows>', 'the most rows to print (default: 1000)', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--csv', 'print CSV')
    .action(answer.with(query));
}

export function addReadingCommands(access: Command, answer: Answering): void {
  const onPort = (name: string, description: string) =>
    access.command(name).description(description).argument('<port>', "an output port's id").addOption(envOption());
  onPort('connect', 'make a login of your own, and print how to use it')
    .option('--ttl <duration>', 'how long it lasts, such as 8h')
    .action(answer.with(makeLogin));
  access
    .command('logins')
    .description('list the logins that have not ended')
    .option('--for <identity>', 'default: you')
    .action(answer.with(listLogins));
  access
    .command('disconnect')
    .description('end a login, and its open connections')
    .argument('<id>', "a login's id")
    .action(answer.with(disconnect));
  onPort('status', "print somebody's access to a port as a whole; exits with 1 if they cannot read it")
    .option('--for <identity>', 'default: you')
    .action(answer.with(status));
  onPort('end', "end all of somebody's own grants on a port, and their pending requests")
    .option('--for <identity>', 'default: you')
    .option('--note <text>', 'why')
    .action(answer.with(end));
  onPort('usage', 'print who has used a port, and which grants lie unused')
    .option('--within <duration>', 'how far to look back (default: 30d)')
    .action(answer.with(usage));
  access
    .command('audit')
    .description('list who could read in a range of time, with groups expanded as they were then')
    .argument('[port]', 'a product or a component', productId)
    .addOption(envOption().makeOptionMandatory(false))
    .requiredOption('--from <time>', 'a date, a time, or a duration such as 90d', timeOf)
    .option('--to <time>', 'a date means its first moment, in UTC (default: now)', timeOf)
    .option('--identity <identity>')
    .option('--csv', 'print CSV')
    .action(answer.with(audit));
}

async function query(id: string, sql: string, options: OnPort & { limit?: number; csv?: boolean }): Promise<Answer> {
  const { env: environment, limit, csv } = options;
  const api = await connect();
  const value = await api('POST /ports/:environment/:id/queries', { id, environment, body: { sql, limit } });
  const cut = `Only the first ${value.rows.length} rows are shown. Raise --limit, or connect with a login of your own.`;
  return {
    value,
    text: csv ? resultCsv(value).trimEnd() : renderResult(value),
    complaint: value.truncated ? cut : undefined,
  };
}

async function makeLogin(id: string, { env: environment, ttl }: OnPort & { ttl?: string }): Promise<Answer> {
  const api = await connect();
  const value = await api('POST /ports/:environment/:id/logins', { id, environment, body: { ttl } });
  return { value, text: renderConnection(value) };
}

async function listLogins({ for: identity }: { for?: string }): Promise<Answer> {
  const api = await connect();
  const { items } = await api('GET /logins', { identity });
  return { value: items, text: items.length > 0 ? renderLogins(items) : 'There is no login.' };
}

async function disconnect(id: string): Promise<Answer> {
  const api = await connect();
  const value = await api('POST /logins/:id/revoke', { id, wait });
  return { value, text: renderLogins([value]) };
}

async function status(id: string, { env: environment, for: identity }: OnPort): Promise<Answer> {
  const api = await connect();
  const value = await api('GET /ports/:environment/:id/access', { id, environment, identity });
  return { value, text: renderPortAccess(value), exit: value.status === 'active' ? EXIT.yes : EXIT.no };
}

async function end(id: string, { env: environment, for: identity, note }: OnPort & { note?: string }): Promise<Answer> {
  const api = await connect();
  const value = await api('POST /ports/:environment/:id/access/end', {
    id,
    environment,
    wait,
    body: { identity, note },
  });
  return { value, text: renderPortAccess(value) };
}

async function usage(id: string, { env: environment, within }: OnPort & { within?: string }): Promise<Answer> {
  const api = await connect();
  const value = await api('GET /ports/:environment/:id/usage', { id, environment, within });
  return { value, text: renderUsage(value) };
}

async function audit(
  target: string | undefined,
  { env: environment, csv, ...filter }: ReaderFilter & { env?: string; csv?: boolean },
): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /readers', { ...filter, target, environment, cursor }));
  if (csv) return { value, text: readersCsv(value).trimEnd() };
  return { value, text: value.length > 0 ? renderReaders(value) : 'Nobody could read, as far as you may see.' };
}
