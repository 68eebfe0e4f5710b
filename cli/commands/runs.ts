import type { Command } from 'commander';
import { ApiError, type Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { urnOf } from '../../core/catalog/refs.js';
import { InputError } from '../../core/errors.js';
import { parseDuration } from '../../core/quantities.js';
import { type Backfill, isUnfinished, type RunStatus } from '../../core/runs/schemas.js';
import { productOfComponent } from '../../core/urn.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { connect } from '../connect.js';
import { followBackfill, followRun, readLog } from '../followRun.js';
import { envOption, productId, timeOf, wholeNumber } from '../options.js';
import { renderBackfill, renderRun, renderRuns, renderWorkloads } from '../render/runs.js';
import { indent, lines } from '../render/text.js';

interface RunOptions {
  env: string;
  from?: string;
  to?: string;
  step?: string;
  detach?: boolean;
}

export function addRunCommands(program: Command, answer: Answering): void {
  const about = (command: Command) =>
    command.argument('<workload>', "the component's id", workloadId).addOption(envOption());

  about(program.command('run').description('run a workload once, or for each window of a range'))
    .option('--from <time>', 'where the range begins: a day, a time, or a duration ago', ago)
    .option('--to <time>', 'where it ends, likewise, or "now"', ago)
    .option('--step <duration>', 'the length of a window, or "all"; by default as its schedule has it')
    .option('--detach', 'return at once')
    .action(answer.with(run));

  const runs = program.command('runs').description('see, cancel and pause the runs of workloads');
  runs
    .command('list', { isDefault: true })
    .description("list a product's workloads and their runs, newest first")
    .argument('<product>', "the product's id, or that of one workload", (text) => workloadId(productId(text)))
    .addOption(envOption())
    .option('--workload <id>', 'one workload only', workloadId)
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 20)
    .action(answer.with(list));
  runs.command('show').description('show a run and its log, or a backfill').argument('<run>').action(answer.with(show));
  runs.command('cancel').description('stop a run, or its backfill').argument('<run>').action(answer.with(cancel));
  about(runs.command('pause').description('begin no run of a workload until it is resumed')).action(
    answer.with((id: string, { env }: { env: string }) => setPaused('pause', id, env)),
  );
  about(runs.command('resume').description('end the pause of a workload')).action(
    answer.with((id: string, { env }: { env: string }) => setPaused('resume', id, env)),
  );
}

/** A workload's id. Its name in the catalog, `domain.product.major.name`, stands for that. */
function workloadId(text: string): string {
  return /^[\w-]+\.[\w-]+\.\d+\.[\w-]+$/.test(text) ? urnOf('component', text) : text;
}

/** The server reads days and times, in UTC unless they name a zone, and refuses such as 01/02/2027. */
function ago(text: string): string {
  if (text === 'now') return new Date().toISOString();
  return parseDuration(text) === undefined ? text : timeOf(text);
}

async function run(id: string, { env: environment, from, to, step, detach }: RunOptions): Promise<Answer> {
  const api = await connect();
  if ((from ?? to ?? step) === undefined) {
    const requested = await api('POST /workloads/:environment/:id/runs', { environment, id });
    const value = detach ? requested : await followRun(api, requested.id);
    return { value, text: renderRun(value), exit: exitFor(value) };
  }
  if (from === undefined || to === undefined)
    throw new InputError('A backfill needs both --from and --to', { fix: 'For one run up to now, give neither.' });
  const body = { from, to, step };
  const requested = await api('POST /workloads/:environment/:id/backfills', { environment, id, body });
  const value = detach ? requested : await followBackfill(api, requested);
  return { value, text: renderBackfill(value), exit: exitFor(value) };
}

async function list(id: string, options: { env: string; workload?: string; limit: number }): Promise<Answer> {
  const api = await connect();
  const product = productOfComponent(id) ?? id;
  const { env: environment, workload = product === id ? undefined : id, limit } = options;
  const { items } = await api('GET /runs', { product, environment, workload, limit });
  const workloads = await allItems((cursor) => api('GET /workloads', { product, environment, cursor }));
  return { value: items, text: `${renderWorkloads(workloads)}\n\n${renderRuns(items)}` };
}

async function show(id: string): Promise<Answer> {
  const api = await connect();
  const backfill = await findBackfill(api, id);
  if (backfill) return { value: backfill, text: renderBackfill(backfill) };
  const value = await api('GET /runs/:id', { id });
  const log: string[] = [];
  await readLog(api, { id }, (line) => log.push(line));
  return { value, text: lines(renderRun(value), indent(log.join('\n'))) };
}

async function cancel(id: string): Promise<Answer> {
  const api = await connect();
  const backfill = await findBackfill(api, id);
  const value = await api('POST /runs/:id/cancel', { id: backfill?.current.id ?? id, wait: 30 });
  return { value, text: renderRun(value) };
}

async function findBackfill(api: Client, id: string): Promise<Backfill | undefined> {
  return api('GET /backfills/:id', { id }).catch((error: unknown) => {
    if (error instanceof ApiError && error.problem.status === 404) return undefined;
    throw error;
  });
}

async function setPaused(verb: 'pause' | 'resume', id: string, environment: string): Promise<Answer> {
  const value = await (await connect())(`POST /workloads/:environment/:id/${verb}`, { environment, id });
  return { value, text: renderWorkloads([value]) };
}

function exitFor(run: { status: RunStatus }): number {
  if (run.status === 'unknown') return EXIT.unknown;
  return run.status === 'succeeded' || isUnfinished(run) ? EXIT.yes : EXIT.no;
}
