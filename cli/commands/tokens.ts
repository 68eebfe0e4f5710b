import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import type { NewToken } from '../../core/identity/schemas.js';
import { count } from '../../core/quantities.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { repeated } from '../options.js';
import { renderStatus, table } from '../render/text.js';

export function addTokenCommands(program: Command, answer: Answering): void {
  const token = program.command('token').description('make and revoke tokens');
  token
    .command('create')
    .description('make a token, and print it for the only time')
    .argument('<name>', 'what it is for')
    .option('--scope <permission>', 'limit it to this; may be repeated', repeated)
    .option('--ttl <duration>', 'such as 30d, or "never" (default: 90d)')
    .option('--service <name>', 'make it for service:NAME, which has only the roles granted to it')
    .action(answer.with(create));
  token.command('list').description('list your tokens').option('--all', "everybody's").action(answer.with(list));
  token
    .command('revoke')
    .description('revoke a token, and those that were made with it')
    .argument('<id>')
    .action(answer.with(revoke));
  token
    .command('rotate-key')
    .description('sign JWTs with a new key')
    .option('--revoke', "end the old keys' JWTs at once")
    .action(answer.with(rotate));
}

async function create(name: string, options: Omit<NewToken, 'name'>): Promise<Answer> {
  const value = await (await connect())('POST /tokens', { body: { name, ...options } });
  return { value, text: value.token, complaint: `Made ${value.id} for ${value.subject}. It will not be shown again.` };
}

async function list({ all }: { all?: boolean }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /tokens', { all, cursor }));
  const rows = value.map((it) => [
    it.id,
    it.name,
    it.subject,
    renderStatus(it.status),
    it.expiresAt ?? 'never',
    it.scope?.join(' ') ?? 'all',
  ]);
  return { value, text: table(['ID', 'NAME', 'FOR', 'STATUS', 'EXPIRES', 'SCOPE'], rows) };
}

async function revoke(id: string): Promise<Answer> {
  const value = await (await connect())('DELETE /tokens/:id', { id });
  const others = value.alsoRevoked ? `, and ${count(value.alsoRevoked, 'token')} made with it` : '';
  return { value, text: `Revoked "${value.name}"${others}.` };
}

async function rotate(body: { revoke?: boolean }): Promise<Answer> {
  const value = await (await connect())('POST /signing-keys', { body });
  return { value, text: `JWTs are now signed with ${value.id}.` };
}
