import { type Command, InvalidArgumentError } from 'commander';
import { formatEnd } from '../../core/endDates.js';
import { InputError } from '../../core/errors.js';
import type { ColumnQuery } from '../../core/lineage/schemas.js';
import { parseTime } from '../../core/parseTime.js';
import { parseDuration } from '../../core/quantities.js';
import { shortNameOf } from '../../core/urn.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { envOption, productId, wholeNumber } from '../options.js';
import { renderColumnTrace } from '../render/lineage.js';
import { lines, renderStatus, table } from '../render/text.js';

export function addLineageCommands(program: Command, answer: Answering): void {
  program
    .command('lineage')
    .alias('impact')
    .description('list the products that a product or a component feeds, or the columns that a column does')
    .argument('<id>', "a product's or a component's", productId)
    .addOption(envOption())
    .option('--column <name>', 'follow one column of a port or of a table')
    .option('--columns', 'follow all its columns')
    .option('--table <name>', "with a product's id: the table that has the column")
    .option('--limit <number>', 'how many columns to list at most', wholeNumber(1, 100_000))
    .option('--upstream', 'list those that feed it instead')
    .option('--downstream', 'the default')
    .option('--depth <number>', 'how many steps at most', wholeNumber(1, 10_000))
    .action(answer.with(lineage));
  program
    .command('deprecate')
    .description('announce the end of a port or of a major version')
    .argument('<id>', "a port's or a product's", productId)
    .option('--until <time>', 'a date, or a duration such as 90d', endOf)
    .option('--successor <id>', 'what to use in its place', productId)
    .option('--note <text>')
    .option('--undo', 'take it back')
    .action(answer.with(deprecate));
}

function endOf(text: string): string {
  const duration = parseDuration(text);
  const end = duration === undefined ? parseTime(text) : new Date(Date.now() + duration).toISOString();
  if (end === undefined) throw new InvalidArgumentError('Write it like 2030-06-30 or 90d.');
  return end;
}

interface LineageOptions extends Pick<ColumnQuery, 'column' | 'table' | 'depth' | 'limit'> {
  env: string;
  upstream?: boolean;
  columns?: boolean;
}

async function lineage(id: string, options: LineageOptions): Promise<Answer> {
  const { env: environment, upstream, depth, column, limit } = options;
  const direction = upstream ? 'upstream' : 'downstream';
  if (options.columns || column !== undefined || options.table !== undefined) {
    const query = { id, environment, direction, depth, column, limit, table: options.table } as const;
    const value = await (await connect())('GET /lineage/:environment/:id/columns', query);
    return { value, text: renderColumnTrace(value, direction) };
  }
  const value = await (await connect())('GET /lineage/:environment/:id', { id, environment, direction, depth });
  const healthOf = (ports: string[]) =>
    ports.flatMap((port) => (value.health[port] ? `${shortNameOf(port)} ${renderStatus(value.health[port])}` : []));
  const rows = value.items.map((it) => [
    String(it.depth),
    it.id,
    it.atRisk ? renderStatus('at risk') : '',
    healthOf(it.ports).join(', '),
  ]);
  const own = value.components.length > 0 && `In its own product: ${value.components.map(shortNameOf).join(', ')}`;
  return {
    value,
    text: lines(
      own,
      rows.length > 0 ? table(['STEPS', 'PRODUCT', '', 'CONTRACTS'], rows) : `Nothing is ${direction} of it.`,
    ),
  };
}

async function deprecate(
  id: string,
  { until: endsAt, undo, ...terms }: { until?: string; successor?: string; note?: string; undo?: boolean },
): Promise<Answer> {
  if (!undo && !endsAt) throw new InputError('A deprecation needs an end', { fix: 'Give one with --until.' });
  const api = await connect();
  if (undo || !endsAt)
    return api('DELETE /deprecations/:id', { id }).then(() => ({
      value: { id, status: 'supported' },
      text: `${id} is deprecated no longer. Its consumers are being told.`,
    }));
  const value = await api('PUT /deprecations/:id', { id, body: { endsAt, ...terms } });
  return { value, text: `${value.id} ends on ${formatEnd(endsAt)}. Its consumers are being told.` };
}
