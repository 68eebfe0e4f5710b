import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { sha256 } from '../../../clients/sha256.js';
import { earliest } from '../../../core/backOff.js';
import { ExpectedError, UnavailableError } from '../../../core/errors.js';
import { addressOf, graphOfSource, type SourceSettings } from '../../../core/graph/settings.js';
import { segment } from '../../../core/graph/triples.js';
import { redactorOf, secretsOfHeaders } from '../../../core/redact.js';
import type { GraphSource as SourceRow, Ingestion as RunRow } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { appendEvent } from '../../events/events.js';
import { relistByConcepts } from '../conceptWords.js';
import { nextRunOf } from '../registerSources.js';
import { requireSource } from '../sources.js';
import { discardUnserved } from '../storedGraphs.js';
import { fetchSource, fetchStored } from './fetchSource.js';
import { storeTriples } from './storeTriples.js';

type Run = RunRow & { source: SourceRow };
type Outcome = { triples: number; changed: boolean } | { error: string };

const MOST_ATTEMPTS = 5;
const RETRY_AFTER = 5 * 60_000;

/** Takes a run to its end. It is safe to repeat: what an attempt has stored counts for nothing until it is swapped in. */
export async function runIngestion(context: Context, run: Run, signal: AbortSignal): Promise<void> {
  const { source } = run;
  await discardUnserved(context, source.id);
  const isSwapped = source.version === run.id;
  const outcome = isSwapped ? { triples: source.triples, changed: true } : await attempt(context, run, signal);
  if ('changed' in outcome && outcome.changed) await relistByConcepts(context);
  await conclude(context, run, outcome);
  await discardUnserved(context, source.id);
}

async function attempt(context: Context, run: Run, signal: AbortSignal): Promise<Outcome> {
  const folder = await mkdtemp(join(tmpdir(), 'meshwright-ingestion-'));
  try {
    if (run.attempts > MOST_ATTEMPTS) {
      throw new UnavailableError(`It was broken off ${MOST_ATTEMPTS} times`, { fix: "See the workers' logs." });
    }
    return await readAndSwap(context, run, { file: join(folder, 'body'), signal });
  } catch (error) {
    if (signal.aborted || !(error instanceof ExpectedError)) throw error;
    const { headers = {} } = context.settings.graph.sources.find(({ id }) => id === run.source.key) ?? {};
    return { error: redactorOf(secretsOfHeaders(headers))([error.message, error.fix].filter(Boolean).join('\n')) };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function readAndSwap(context: Context, run: Run, place: { file: string; signal: AbortSignal }): Promise<Outcome> {
  const { id: version, source, isReindex } = run;
  const { file, signal } = place;
  const settings = requireSource(context, source.key, 'ingestion');
  let { digest } = source;
  if (isReindex) await fetchStored(context, source.key, file);
  else digest = sha256(source.fingerprint + (await fetchSource(context, settings, place)));
  if (!isReindex && digest === source.digest) return { triples: source.triples, changed: false };

  const format = isReindex ? 'ntriples' : settings.format;
  const triples = await storeTriples(context, { file, format, base: baseOf(settings) }, { version, signal });
  const { store } = context.graph.main;
  if (store.stageGraph) {
    const rows = await context.db.graphChunk.findMany({ where: { version }, orderBy: { number: 'asc' } });
    await store.stageGraph({ name: graphOfSource(source.key), version, triples, chunks: rows.map(({ data }) => data) });
  }

  await context.atomically(async (context) => {
    const where = { id: source.id, removing: false };
    await context.db.graphSource.updateMany({ where, data: { version, digest, triples } });
    const data = { ingestion: version, triples };
    await appendEvent(context, { type: 'source.ingested', actor: run.requestedBy, subject: source.key, data });
  });
  return { triples, changed: true };
}

/** A file's folder stays out of its IRIs, so they are the same on every machine. */
function baseOf(source: SourceSettings): string {
  return source.origin.kind === 'file' ? `file:///${segment(basename(source.origin.path))}` : addressOf(source);
}

async function conclude(
  context: Context,
  { id, source, isReindex, requestedBy }: Run,
  outcome: Outcome,
): Promise<void> {
  const endedAt = new Date();
  const status = 'error' in outcome ? 'failed' : 'succeeded';
  await context.atomically(async (context) => {
    if (!isReindex) await recordHealth(context, source.id, { outcome, endedAt });
    await context.db.ingestion.update({ where: { id }, data: { status, endedAt, ...outcome } });
    const data = { source: source.key, status, ...outcome };
    await appendEvent(context, { type: 'ingestion.ended', actor: requestedBy, subject: id, data });
  });
}

/** A process that started during the run may have changed the schedule, so it is read again, under the row's lock. */
async function recordHealth(
  { db }: Context,
  id: string,
  { outcome, endedAt }: { outcome: Outcome; endedAt: Date },
): Promise<void> {
  const health = 'error' in outcome ? { error: outcome.error } : { error: null, ingestedAt: endedAt };
  const { schedule } = await db.graphSource.update({ where: { id }, data: health });
  const scheduled = nextRunOf(schedule);
  const nextRunAt = 'error' in outcome ? earliest([scheduled, new Date(Date.now() + RETRY_AFTER)]) : scheduled;
  await db.graphSource.update({ where: { id }, data: { nextRunAt } });
}
