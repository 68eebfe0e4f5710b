import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import type { Waiver } from '../../core/governance/schemas.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption } from '../options.js';
import { renderStatus, table } from '../render/text.js';

export function addWaiverCommands(program: Command, answer: Answering): void {
  const waiver = program.command('waiver').description('exempt a product from a policy for a time');
  waiver
    .command('grant')
    .alias('add')
    .description('grant a waiver, as its approver')
    .argument('<policy>')
    .argument('<product>')
    .requiredOption('--reason <text>')
    .requiredOption('--ttl <duration>', 'such as 30d')
    .addOption(envOption().makeOptionMandatory(false))
    .action(answer.with(grant));
  waiver
    .command('list')
    .description('list waivers')
    .option('--policy <name>')
    .option('--product <id>')
    .action(answer.with(list));
  waiver.command('revoke').description('end a waiver now').argument('<id>').action(answer.with(revoke));
}

async function grant(
  policy: string,
  product: string,
  { env, ...terms }: { reason: string; ttl: string; env?: string },
): Promise<Answer> {
  const value = await (await connect())('POST /waivers', { body: { policy, product, environment: env, ...terms } });
  return { value, text: render([value]) };
}

async function list(query: { policy?: string; product?: string }): Promise<Answer> {
  const api = await connect();
  const value = await allItems((cursor) => api('GET /waivers', { ...query, cursor }));
  return { value, text: value.length > 0 ? render(value) : 'There is no waiver.' };
}

async function revoke(id: string): Promise<Answer> {
  const value = await (await connect())('DELETE /waivers/:id', { id });
  return { value, text: render([value]) };
}

function render(waivers: Waiver[]): string {
  return table(
    ['ID', 'STATUS', 'POLICY', 'PRODUCT', 'ENVIRONMENT', 'UNTIL', 'APPROVER', 'REASON'],
    waivers.map((it) => [
      it.id,
      renderStatus(it.status),
      it.policy,
      it.product,
      it.environment ?? 'all',
      it.expiresAt,
      it.approvedBy,
      it.reason,
    ]),
  );
}
