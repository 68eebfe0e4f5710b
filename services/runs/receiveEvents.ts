/** OpenLineage events from other tools: the flows that they show, and the runs that they tell of. */
import { checkSchema } from '../../core/checkSchema.js';
import { type BatchResult, OpenLineageEvent } from '../../core/contracts/schemas.js';
import { isAutomatic } from '../../core/descriptors/trigger.js';
import { ExpectedError, InputError } from '../../core/errors.js';
import { formatFinding } from '../../core/findings.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { isUuid } from '../../core/isUuid.js';
import { parentJobOf, rowsIn, type RunNews, runNewsOf } from '../../core/runs/readEvent.js';
import { keyOf } from '../../core/urn.js';
import type { DatasetName, Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { type Match, matchEvent } from '../contracts/matchEvent.js';
import { observe } from '../contracts/observe.js';
import { scopeOf, triggerOf } from '../workloads/rows.js';
import { reasonAsError } from '../workloads/stopRuns.js';
import { recordExternalRun } from './externalRuns.js';

export async function receiveEvent(
  context: Context,
  actor: Actor,
  event: OpenLineageEvent,
  environment: string | undefined,
): Promise<{ flows: number; runs?: string[] }> {
  const match = await matchEvent(context, event, environment);
  const flows = await observe(context, actor, event, match);
  const news = runNewsOf(event);
  const runs = news ? await countRuns(context, actor, event, { ...match, news }) : [];
  return runs.length > 0 ? { flows, runs } : { flows };
}

/** In their order. One that is refused does not keep the others out. */
export async function receiveBatch(
  context: Context,
  actor: Actor,
  events: unknown[],
  environment: string | undefined,
): Promise<BatchResult> {
  const refused: BatchResult['failed_events'] = [];
  for (const [index, given] of events.entries()) {
    try {
      const event = checkSchema(OpenLineageEvent, given);
      if (!event.ok) throw new InputError(event.findings.map(formatFinding).join('; '));
      await receiveEvent(context, actor, event.value, environment);
    } catch (error) {
      if (!(error instanceof ExpectedError)) throw error;
      refused.push({ index, reason: error.message, retriable: false });
    }
  }
  const failed = refused.length;
  return {
    status: failed === 0 ? 'success' : 'partial_success',
    summary: { received: events.length, successful: events.length - failed, failed },
    failed_events: refused,
  };
}

async function countRuns(
  context: Context,
  actor: Actor,
  event: OpenLineageEvent,
  match: Match & { news: RunNews },
): Promise<string[]> {
  const { runId: externalId, at, status, message } = match.news;
  // One of our own events may come back by way of a proxy.
  if (isUuid(externalId) && (await context.db.run.count({ where: { id: externalId } }))) return [];
  const error = status === 'failed' ? reasonAsError(message ?? 'It failed, and its event gives no reason') : undefined;
  const workloads = await findMeant(context, event, match);

  const ids: string[] = [];
  for (const workload of workloads.filter((it) => isAllowed(actor, 'lineage.report', scopeOf(it)))) {
    const isOwn = ({ unitId, key }: DatasetName) => unitId === workload.unitId && key !== workload.product;
    const outputs = (event.outputs ?? []).filter((output) => match.here(output).some(isOwn));
    const filled = outputs.flatMap((output) => match.here(output).filter(isOwn)).map(({ key }) => key);
    const ending = status && { status, error, endedAt: at, filled, outcome: { rows: rowsIn(outputs) } };
    ids.push(await recordExternalRun(context, actor, workload, { externalId, startedAt: at, ending }));
  }
  return ids;
}

/** The workload that earlier events of the run were about, or that its job names, or else that writes its outputs. */
async function findMeant(
  context: Context,
  event: OpenLineageEvent,
  { here, news }: Match & { news: RunNews },
): Promise<Workload[]> {
  const find = (names: DatasetName[]) =>
    context.db.workload.findMany({ where: { deployed: true, OR: names.map(({ unitId, key }) => ({ unitId, key })) } });
  const begun = await context.db.run.findMany({ where: { externalId: news.runId }, select: { workload: true } });
  if (begun.length > 0) return begun.map(({ workload }) => workload);
  const named = await find(here(event.job));
  // A part of a job that is a workload is no run of its own.
  if (named.length > 0 || (await find(here(parentJobOf(event)))).length > 0) return named;
  return findWriters(context, (event.outputs ?? []).flatMap(here));
}

/** Of each product, the one workload that is scheduled elsewhere and writes one of these. Two would be a guess. */
async function findWriters({ db }: Context, outputs: DatasetName[]): Promise<Workload[]> {
  const writers: Workload[] = [];
  for (const unitId of new Set(outputs.map((it) => it.unitId))) {
    const keys = outputs.filter((it) => it.unitId === unitId).map(({ key }) => keyOf(key));
    const needs = await db.flow.findMany({ where: { unitId, type: 'dependsOn', source: { in: keys } } });
    const workloads = await db.workload.findMany({ where: { unitId, deployed: true } });
    const [only, other] = workloads
      .filter((it) => !(it.runnable && isAutomatic(triggerOf(it))))
      .filter(({ key, refreshes }) => {
        return keys.some((it) => it === key || refreshes.includes(it)) || needs.some(({ target }) => target === key);
      });
    if (only && !other) writers.push(only);
  }
  return writers;
}
