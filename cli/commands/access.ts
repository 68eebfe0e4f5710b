import { randomUUID } from 'node:crypto';
import { type Command, InvalidArgumentError } from 'commander';
import { ApiError } from '../../api-client/createClient.js';
import { accessCsv } from '../../core/access/accessCsv.js';
import type { AccessRequest, GrantQuery, RequestQuery } from '../../core/access/schemas.js';
import { allItems } from '../../core/allItems.js';
import { InputError } from '../../core/errors.js';
import { toPlain } from '../../core/yaml/data.js';
import { readOneYaml } from '../../core/yaml/readYaml.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId, repeated, timeOf } from '../options.js';
import { renderGrants, renderRequest, renderRequests } from '../render/access.js';
import { addDeputyCommands } from './deputy.js';
import { addReadingCommands } from './reading.js';

interface Terms {
  reason?: string;
  ttl?: string;
}

/** How many seconds a command gives the adapter to confirm. The work goes on without it. */
const wait = 5;

export function addAccessCommands(program: Command, answer: Answering): void {
  const access = program.command('access').description('ask for, decide on and look into access to output ports');
  const onRequest = (name: string, description: string) =>
    access.command(name).description(description).argument('<id>', "a request's id");
  const noting = (command: Command) =>
    command.option('--note <text>', 'why').option('--reason <text>', 'the same as --note');
  access
    .command('request')
    .description('ask for access')
    .argument('<port>', "an output port's id, or that of anything else that is shoppable", productId)
    .addOption(envOption())
    .option('--for <identity>', "user:NAME, group:NAME or a product's id; may be repeated (default: you)", repeated)
    .option('--reason <text>', 'what the data is needed for')
    .option('--ttl <duration>', 'such as 30d, from the approval on (default: no end)')
    .option('--unmasked', 'ask to see masked columns as they are')
    .option('--answer <field=value>', 'another field of the form; may be repeated', answerOf)
    .action(answer.with(request));
  noting(onRequest('approve', 'approve a request')).action(
    answer.with((id: string, options: Noted) => review(id, true, options)),
  );
  noting(onRequest('reject', 'reject a request')).action(
    answer.with((id: string, options: Noted) => review(id, false, options)),
  );
  noting(onRequest('revoke', "end a request's access, or one grant's")).action(answer.with(revoke));
  onRequest('cancel', 'withdraw a pending request').action(answer.with(cancel));
  onRequest('extend', 'ask for the same access again')
    .option('--ttl <duration>', 'by default, as before')
    .option('--reason <text>')
    .action(answer.with(extend));
  onRequest('get', 'print a request').alias('show').action(answer.with(get));
  access
    .command('list')
    .description('list requests, with the state of their access')
    .addOption(envOption().makeOptionMandatory(false))
    .option('--product <id>')
    .option('--mine', 'only those by you or for you')
    .option('--waiting', 'only those that you could decide now')
    .action(answer.with(list));
  access
    .command('who')
    .description('list who can read, why, and who approved it')
    .argument('[port]', 'a product or a component', productId)
    .addOption(envOption().makeOptionMandatory(false))
    .option('--identity <identity>')
    .option('--at <time>', 'a past date or time, or a duration such as 7d', timeOf)
    .option('--all', 'grants that have ended too')
    .option('--csv', 'print CSV')
    .action(answer.with(who));
  addReadingCommands(access, answer);
  addDeputyCommands(access, answer);
}

type Noted = Partial<Record<'note' | 'reason', string>>;

function answerOf(text: string, earlier: Record<string, unknown> = {}): Record<string, unknown> {
  const [, field, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (field === undefined) throw new InvalidArgumentError('Write it as field=value. The value is YAML.');
  return { ...earlier, [field]: toPlain(readOneYaml(value).document?.value) ?? value };
}

async function request(
  target: string,
  options: Terms & { env: string; for?: string[]; unmasked?: boolean; answer?: Record<string, unknown> },
): Promise<Answer> {
  const { env: environment, for: identities, reason, ttl, unmasked, answer: answers } = options;
  if (!reason && !answers) throw new InputError('The request has no reason', { fix: 'Give one with --reason.' });
  const body = { target, environment, identities, reason, ttl, unmasked, answers };
  return shown(await (await connect())('POST /access-requests', { wait, body, idempotencyKey: randomUUID() }));
}

async function review(id: string, approve: boolean, { reason, note = reason }: Noted): Promise<Answer> {
  return shown(await (await connect())('POST /access-requests/:id/review', { id, wait, body: { approve, note } }));
}

async function revoke(id: string, { reason, note = reason }: Noted): Promise<Answer> {
  const api = await connect();
  try {
    return shown(await api('POST /access-requests/:id/revoke', { id, wait, body: { note } }));
  } catch (error) {
    if (!(error instanceof ApiError && error.problem.status === 404)) throw error;
    const value = await api('POST /grants/:id/revoke', { id, wait, body: { note } });
    return { value, text: renderGrants([value]) };
  }
}

async function cancel(id: string): Promise<Answer> {
  return shown(await (await connect())('POST /access-requests/:id/cancel', { id }));
}

async function extend(id: string, body: Terms): Promise<Answer> {
  return shown(await (await connect())('POST /access-requests/:id/extensions', { id, wait, body }));
}

async function get(id: string): Promise<Answer> {
  return { ...shown(await (await connect())('GET /access-requests/:id', { id })), exit: EXIT.yes };
}

async function list({ env: environment, ...query }: RequestQuery & { env?: string }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /access-requests', { ...query, environment, cursor }));
  return { value, text: value.length > 0 ? renderRequests(value) : 'There is no request.' };
}

async function who(
  target: string | undefined,
  { env: environment, csv, ...query }: GrantQuery & { env?: string; csv?: boolean },
): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /grants', { ...query, target, environment, cursor }));
  return {
    value,
    text: csv
      ? accessCsv(value).trimEnd()
      : value.length > 0
        ? renderGrants(value)
        : 'There is no grant that you may see.',
  };
}

function shown(value: AccessRequest): Answer {
  return { value, text: renderRequest(value), exit: value.status === 'failed' ? EXIT.no : EXIT.yes };
}
