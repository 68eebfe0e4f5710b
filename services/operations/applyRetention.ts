import { Prisma } from '../../prisma/client/client.js';
import type { Context, Settings } from '../context.js';

const ROWS_AT_ONCE = 10_000;
const EVERY = 10 * 60_000;
const DAY = 86_400_000;

interface Rule {
  /** A time, or the setting that gives one. */
  keptFor: number | keyof Settings['retention'];
  table: Prisma.ModelName;
  /** `it` is the row. What is older than `seenTo` has been deleted by an earlier pass. */
  isOlder: (than: Date, seenTo: Date) => Prisma.Sql;
}

/** By all who follow the log from a stored position. The last event stays, since the next is numbered after it. */
const HAS_BEEN_READ = Prisma.sql`it.position <= least(
  (SELECT max(position) - 1 FROM "Event"),
  (SELECT min(position) FROM "Bookmark" WHERE reader IN ('notifier', 'shaper')),
  (SELECT min(position) FROM "Subscription"))`;

/**
 * Who has published a repository may add to it. Somebody's last query says whether their grant is unused. The first
 * event about a UUID says what the later ones are about.
 */
function isStillNeeded(than: Date): Prisma.Sql {
  return Prisma.sql`CASE
    WHEN it.type = 'repository.published' THEN true
    WHEN it.type = 'data.queried' THEN NOT EXISTS (
      SELECT FROM "Event" WHERE type = 'data.queried' AND subject = it.subject AND actor = it.actor AND id > it.id
        AND data ->> 'environment' = it.data ->> 'environment')
    WHEN it.subject LIKE '________-____-____-____-____________' THEN
      it.position = (SELECT min(position) FROM "Event" WHERE subject = it.subject)
      AND (SELECT at FROM "Event" WHERE subject = it.subject ORDER BY position DESC LIMIT 1) >= ${than}
    ELSE false END`;
}

const RULES: Rule[] = [
  {
    keptFor: 'logs',
    table: 'TaskLog',
    isOlder: (than, seenTo) => Prisma.sql`it."taskId" IN (
      SELECT id FROM "Task" WHERE "logSize" > 0 AND "endedAt" >= ${seenTo} AND "endedAt" < ${than})`,
  },
  {
    keptFor: 'logs',
    table: 'TemplateRunLine',
    isOlder: (than, seenTo) => Prisma.sql`it."runId" IN (
      SELECT id FROM "TemplateRun" WHERE "endedAt" >= ${seenTo} AND "endedAt" < ${than})`,
  },
  { keptFor: 'results', table: 'PolicyResult', isOlder: (than) => Prisma.sql`NOT it.latest AND it.at < ${than}` },
  {
    keptFor: 'logs',
    table: 'RunLog',
    isOlder: (than, seenTo) => Prisma.sql`it."runId" IN (
      SELECT id FROM "Run" WHERE "endedAt" >= ${seenTo} AND "endedAt" < ${than})`,
  },
  {
    keptFor: 'runs',
    table: 'Run',
    // A workload's last run stays, and so does a backfill that is under way.
    isOlder: (than) => Prisma.sql`it."endedAt" < ${than}
      AND EXISTS (SELECT FROM "Run" WHERE "workloadId" = it."workloadId" AND number > it.number)
      AND NOT EXISTS (SELECT FROM "Run" WHERE "backfillId" = it."backfillId" AND "endedAt" IS NULL)`,
  },
  {
    keptFor: 'runs',
    table: 'Event',
    // What people asked for has events of its own. The last event stays, since the next is numbered after it.
    isOlder: (than) => Prisma.sql`it.type IN ('run.started', 'run.retrying', 'run.ended') AND it.at < ${than}
      AND it.position < (SELECT max(position) FROM "Event")`,
  },
  {
    keptFor: 'events',
    table: 'Event',
    isOlder: (than) => Prisma.sql`it.at < ${than}
      AND (it.at AT TIME ZONE 'UTC')::date <= ${than.toISOString().slice(0, 10)}::date
      AND ${HAS_BEEN_READ} AND NOT ${isStillNeeded(than)}`,
  },
  {
    keptFor: 'plans',
    table: 'Plan',
    isOlder: (than, seenTo) => Prisma.sql`it."createdAt" >= ${seenTo} AND it."createdAt" < ${than}
      AND it.status <> 'validating' AND NOT EXISTS (SELECT FROM "Deployment" WHERE "planId" = it.id)
      AND NOT EXISTS (
        SELECT FROM "RolloutItem" i JOIN "Rollout" r ON r.id = i."rolloutId" WHERE i.id = it.id AND r.status = 'running'
      )`,
  },
  { keptFor: 'notifications', table: 'Notification', isOlder: (than) => Prisma.sql`it.at < ${than}` },
  {
    keptFor: 7 * DAY,
    table: 'Delivery',
    isOlder: (than) => Prisma.sql`it."dueAt" IS NULL AND it."createdAt" < ${than}`,
  },
  {
    keptFor: 30 * DAY,
    table: 'DriftCheck',
    isOlder: (than) => Prisma.sql`it."endedAt" < ${than}
      AND EXISTS (SELECT FROM "DriftCheck" WHERE "unitId" = it."unitId" AND number > it.number)`,
  },
  {
    keptFor: 30 * DAY,
    table: 'ReverseProvisioning',
    // The latest holds the answers that later drift checks use.
    isOlder: (than) => Prisma.sql`it."endedAt" < ${than} AND it.number NOT IN (
      SELECT max(number) FROM "ReverseProvisioning" WHERE status = 'completed' GROUP BY entity, environment)`,
  },
];

/** When the last pass that left nothing began. */
const lastPasses = new WeakMap<Context, number>();

/** Deletes a batch of what has been kept for long enough. While more is left, each sweep takes another. */
export async function applyRetention(context: Context): Promise<void> {
  const now = Date.now();
  const lastPass = lastPasses.get(context) ?? 0;
  if (now < lastPass + EVERY) return;
  let isDone = true;
  for (const { keptFor, table, isOlder } of RULES) {
    const time = typeof keptFor === 'number' ? keptFor : context.settings.retention[keptFor];
    if (time === undefined) continue;
    const name = Prisma.raw(`"${table}"`);
    const deleted = await context.db.$executeRaw`
      DELETE FROM ${name} WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM ${name} it WHERE ${isOlder(new Date(now - time), new Date(lastPass - time))} LIMIT ${ROWS_AT_ONCE}
      ))`;
    if (deleted === ROWS_AT_ONCE) isDone = false;
  }
  if (isDone) lastPasses.set(context, now);
}
