/** Schedules are columns, like all deadlines. So they outlive Temporal's data, and any number of workers can keep them. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { passTurn, queueTick } from '../workloads/queue.js';
import { IS_STOPPED } from '../workloads/rows.js';
import { trackUntracked } from '../workloads/trackWorkloads.js';

const AT_ONCE = 25;
/** How soon a new schedule, or the end of a pause, is noticed. */
const LONGEST_SLEEP = 1_000;

/** Queues each run as it falls due, until the process stops. */
export async function keepSchedules(context: Context, signal: AbortSignal): Promise<void> {
  await trackUntracked(context);
  while (!signal.aborted) {
    const began = new Date();
    const next = await context.db.workload.findFirst({
      where: { nextTickAt: { not: null } },
      orderBy: { nextTickAt: 'asc' },
      select: { nextTickAt: true },
    });
    const isDue = Boolean(next?.nextTickAt && next.nextTickAt <= began);
    if (isDue && (await queueSome(context)) > 0) continue;
    const time = isDue || !next?.nextTickAt ? LONGEST_SLEEP : next.nextTickAt.getTime() - Date.now();
    await sleep(Math.max(1, Math.min(time, LONGEST_SLEEP)), undefined, { signal }).catch(() => undefined);
  }
}

function queueSome(context: Context): Promise<number> {
  return context.atomically(async (context) => {
    const { db } = context;
    const due = await queryRows(db, { id: Text })`
      SELECT id::text FROM "Workload" w WHERE "nextTickAt" <= ${new Date()} AND NOT ${IS_STOPPED} AND NOT EXISTS (
        SELECT FROM "Run" WHERE "workloadId" = w.id AND "endedAt" IS NULL AND cause IN ('schedule', 'manual', 'upstream')
      ) ORDER BY "nextTickAt" LIMIT ${AT_ONCE} FOR NO KEY UPDATE SKIP LOCKED`;
    if (due.length === 0) return 0;
    for (const workload of await db.workload.findMany({ where: { id: { in: due.map(({ id }) => id) } } })) {
      await queueTick(context, workload);
      await passTurn(context, workload.id);
    }
    return due.length;
  });
}
