import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import type { Permission } from '../../core/identity/rights.js';
import type { Assignment, Handover } from '../../core/identity/schemas.js';
import { count } from '../../core/quantities.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption } from '../options.js';
import { renderWarnings, table } from '../render/text.js';

export function addRoleCommands(program: Command, answer: Answering): void {
  const role = program.command('role').description('define roles, and grant them');
  role.command('list').description('list roles with their permissions').action(answer.with(list));
  role
    .command('define')
    .description('make or change a custom role')
    .argument('<name>')
    .argument('<permissions...>')
    .action(answer.with(define));
  role.command('delete').description('delete a custom role').argument('<name>').action(answer.with(remove));
  role
    .command('grant')
    .description('grant a role, by default on everything')
    .argument('<role>')
    .argument('<subject>', 'user:NAME, group:NAME or service:NAME')
    .option('--domain <name>', "on this domain's products")
    .option('--subdomains', 'and on those of the domains beneath it')
    .option('--product <id>', 'on this product')
    .addOption(envOption().makeOptionMandatory(false))
    .action(answer.with(grant));
  role.command('assignments').description('list who has been granted what').action(answer.with(assignments));
  role
    .command('revoke')
    .description('take a role away')
    .argument('<id>', "the assignment's id")
    .action(answer.with(revoke));

  program
    .command('handover')
    .description('give a product to another team')
    .argument('<product>', "the product's id")
    .requiredOption('--owner <subject>', 'user:NAME or group:NAME')
    .option('--developers <group>', 'by default, the new owner')
    .option('--domain <name>', 'move it to this domain too')
    .action(answer.with(handOver));
}

async function list(): Promise<Answer> {
  const { items } = await (await connect())('GET /roles', {});
  return {
    value: items,
    text: table(
      ['ROLE', 'PERMISSIONS'],
      items.map(({ id, permissions }) => [id, permissions.join(' ')]),
    ),
  };
}

async function define(name: string, permissions: Permission[]): Promise<Answer> {
  const api = await connect();
  const before = (await api('GET /roles', {})).items.find(({ id }) => id === name);
  const value = await api('POST /roles', { body: { name, permissions } });
  return {
    value,
    text: before ? `Changed ${name}, for its ${count(before.holders ?? 0, 'holder')}.` : `Defined ${name}.`,
  };
}

async function remove(name: string): Promise<Answer> {
  await (
    await connect()
  )('DELETE /roles/:name', { name });
  return { value: { id: name, status: 'deleted' }, text: `Deleted ${name}.` };
}

async function grant(
  role: string,
  subject: string,
  { env, ...scope }: { env?: string; domain?: string; subdomains?: boolean; product?: string },
): Promise<Answer> {
  const value = await (
    await connect()
  )('POST /role-assignments', { body: { role, subject, environment: env, ...scope } });
  return { value, text: render([value]), complaint: warningsOf([value]) };
}

async function assignments(): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /role-assignments', { cursor }));
  return { value, text: render(value), complaint: warningsOf(value) };
}

async function revoke(id: string): Promise<Answer> {
  await (
    await connect()
  )('DELETE /role-assignments/:id', { id });
  return { value: { id, status: 'revoked' }, text: 'Revoked.' };
}

async function handOver(product: string, body: Handover): Promise<Answer> {
  const value = await (await connect())('PUT /products/:product/owner', { product, body });
  return { value, text: `${value.id} now belongs to ${value.owner ?? ''}.` };
}

function warningsOf(all: Assignment[]): string {
  return renderWarnings(
    all.flatMap(({ role, subject, warnings = [] }) => warnings.map((it) => `${role} for ${subject}: ${it}`)),
  );
}

function render(all: Assignment[]): string {
  const rows = all.map((it) => [
    it.id,
    it.role,
    it.subject,
    it.product ?? (it.domain ? `domain:${it.domain}${it.subdomains ? ' and subdomains' : ''}` : 'everything'),
    it.environment ?? 'all',
  ]);
  return table(['ID', 'ROLE', 'FOR', 'ON', 'IN'], rows);
}
