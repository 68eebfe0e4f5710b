import { messageOf } from '../../../core/errors.js';
import { platform } from '../../../core/identity/rights.js';
import type { GraphSource as SourceRow } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { relistByConcepts } from '../conceptWords.js';
import { catchUp } from '../query/catchUp.js';
import { nextRunOf } from '../registerSources.js';
import { queueRun, UNFINISHED } from '../sources.js';
import { discardUnserved } from '../storedGraphs.js';
import { runIngestion } from './runIngestion.js';

const RUNS_KEPT = 100;

/** One step of a source's workflow: a run, or its removal. Says when the next is due. */
export function ingestSource(context: Context, id: string, signal: AbortSignal): Promise<Date | null> {
  return context.leases.hold({ name: `graph source ${id}`, signal }, async () => {
    const source = await context.db.graphSource.findUnique({ where: { id } });
    if (!source) return null;
    if (source.removing) await finishRemoval(context, source);
    else await runNext(context, source, signal);
    return scheduleNext(context, id);
  });
}

async function runNext(context: Context, source: SourceRow, signal: AbortSignal): Promise<void> {
  const run = await underLock(context, source.id, async (context, { id, schedule, nextRunAt }) => {
    const { db } = context;
    if (nextRunAt && nextRunAt <= new Date()) {
      await db.graphSource.update({ where: { id }, data: { nextRunAt: nextRunOf(schedule) } });
      await queueRun(context, source, { by: platform.ref });
    }
    const next = await db.ingestion.findFirst({ where: { sourceId: id, ...UNFINISHED }, orderBy: { number: 'asc' } });
    if (!next) return undefined;
    const data = { status: 'running', attempts: { increment: 1 }, startedAt: next.startedAt ?? new Date() };
    return db.ingestion.update({ where: { id: next.id }, data, include: { source: true } });
  });
  if (!run) return;
  await runIngestion(context, run, signal);
  await updateSharedStore(context);
  await context.db.$executeRaw`
    DELETE FROM "Ingestion" WHERE id IN (
      SELECT id FROM "Ingestion" WHERE "sourceId" = ${source.id}::uuid ORDER BY number DESC OFFSET ${RUNS_KEPT}
    ) AND id NOT IN (SELECT version FROM "GraphSource" WHERE version IS NOT NULL)`;
}

async function finishRemoval(context: Context, { id }: SourceRow): Promise<void> {
  await discardUnserved(context, id);
  await relistByConcepts(context);
  await updateSharedStore(context);
  await context.db.graphSource.deleteMany({ where: { id, removing: true } });
}

/** The next query would do it too, so a failure here costs nothing. */
async function updateSharedStore(context: Context): Promise<void> {
  const { main } = context.graph;
  if (!main.store.isShared) return;
  await main
    .inTurn(() => catchUp(context, main))
    .catch((error: unknown) => context.log.warn(`The SPARQL store is behind: ${messageOf(error)}`));
}

async function scheduleNext(context: Context, sourceId: string): Promise<Date | null> {
  const due = await underLock(context, sourceId, async ({ db }, { removing, nextRunAt }) => {
    const hasWork = removing || (await db.ingestion.count({ where: { sourceId, ...UNFINISHED } })) > 0;
    const dueAt = hasWork ? new Date() : nextRunAt;
    await db.graphSource.update({ where: { id: sourceId }, data: { dueAt } });
    return dueAt;
  });
  return due ?? null;
}

/** Gives nothing if the source is gone. */
function underLock<Result>(
  context: Context,
  id: string,
  work: (context: Context, source: SourceRow) => Promise<Result>,
): Promise<Result | undefined> {
  return context.atomically(async (context) => {
    await context.db.$executeRaw`SELECT FROM "GraphSource" WHERE id = ${id}::uuid FOR NO KEY UPDATE`;
    const source = await context.db.graphSource.findUnique({ where: { id } });
    return source ? work(context, source) : undefined;
  });
}
