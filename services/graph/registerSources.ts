import { sha256 } from '../../clients/sha256.js';
import { nextTime } from '../../core/graph/quartz.js';
import type { SourceSettings } from '../../core/graph/settings.js';
import { platform } from '../../core/identity/rights.js';
import type { GraphSource as SourceRow } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { queueRun } from './sources.js';

/** Brings the database in line with the configuration, at each start. */
export async function registerSources(context: Context): Promise<void> {
  const wanted = context.settings.graph.sources.filter(({ isIngested }) => isIngested);
  await context.atomically(async (context) => {
    await context.db.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('meshwright.graph.sources'))`;
    const known = await context.db.graphSource.findMany({ where: { removing: false } });
    for (const row of known) if (!wanted.some(({ id }) => id === row.key)) await remove(context, row);
    for (const source of wanted) {
      const before = known.find(({ key }) => key === source.id);
      await register(context, source, before);
    }
  });
}

export function nextRunOf(schedule: string | null): Date | null {
  return schedule === null ? null : (nextTime(schedule, new Date()) ?? null);
}

/** A source that is new, has moved or is a file is read at once. Nobody should wait for noon to see it. */
async function register(context: Context, source: SourceSettings, before: SourceRow | undefined): Promise<void> {
  const { db, jobs, settings } = context;
  const { id: key, origin, format, schedule = null } = source;
  const fingerprint = sha256(JSON.stringify([origin, format, settings.graph.searchPredicates]));
  const nextRunAt = before?.schedule === schedule ? before.nextRunAt : nextRunOf(schedule);
  const data = { fingerprint, schedule, nextRunAt, removing: false, dueAt: new Date() };
  const row = await db.graphSource.upsert({ where: { key }, create: { key, ...data }, update: data });
  await jobs.wake('ingestSource', row.id);

  if (!before) await appendEvent(context, { type: 'source.added', actor: platform.ref, subject: key, data: {} });
  const isDue = before?.fingerprint !== fingerprint || before.error !== null || origin.kind === 'file';
  if (isDue) await queueRun(context, row, { by: platform.ref });
}

/** From this commit on, no query or search sees its triples. Its workflow deletes them. */
async function remove(context: Context, { id, key }: SourceRow): Promise<void> {
  context.log.warn(`The source "${key}" is no longer ingested under kgm.sources, so its triples are deleted`);
  const data = { removing: true, version: null, digest: null, triples: 0, error: null, dueAt: new Date() };
  await context.db.graphSource.update({ where: { id }, data });
  await appendEvent(context, { type: 'source.removed', actor: platform.ref, subject: key, data: {} });
  await context.jobs.wake('ingestSource', id);
}
