/** A workload's runs take turns. Only the one whose turn it is has a `dueAt`, and a workflow. All is under its lock. */
import { platform } from '../../core/identity/rights.js';
import { dueTick } from '../../core/runs/dueTick.js';
import { ticksOf } from '../../core/ticks.js';
import type { Prisma, Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { IN_QUEUE, triggerOf } from './rows.js';
import { windowStartOf } from './windows.js';

/** Gives the turn to the oldest run, unless one has it. A backfill's windows let all others go first. */
export async function passTurn({ db, jobs }: Context, workloadId: string): Promise<void> {
  const [next] = await queryRows(db, { id: Text })`
    UPDATE "Run" SET "dueAt" = ${new Date()} WHERE id = (
      SELECT id FROM "Run" WHERE "workloadId" = ${workloadId}::uuid AND "endedAt" IS NULL AND cause NOT IN ('deployment', 'external')
      ORDER BY cause = 'backfill', number LIMIT 1
    ) AND NOT EXISTS (SELECT FROM "Run" WHERE "workloadId" = ${workloadId}::uuid AND "dueAt" IS NOT NULL)
    RETURNING id::text`;
  if (next) await jobs.wake('runWorkload', next.id);
}

/** Has the runs that wait for something look again. */
export async function wakeRuns({ db, jobs }: Context, workload: Prisma.WorkloadWhereInput): Promise<void> {
  const where = { workload, dueAt: { not: null }, waitingFor: { not: null } };
  for (const { id } of await db.run.findMany({ where, select: { id: true } })) await jobs.wake('runWorkload', id);
}

/** Queues the run that its schedule asks for by now, if any. A tick that falls due behind another run waits for that. */
export async function queueTick(context: Context, workload: Workload): Promise<void> {
  const { db } = context;
  const { id: workloadId, nextTickAt, coveredUntil } = workload;
  const { schedule, timezone, missed } = triggerOf(workload);
  const now = new Date();
  if (schedule === undefined || !nextTickAt || nextTickAt > now) return;
  if (await db.run.count({ where: { workloadId, AND: [IN_QUEUE, { backfillId: null }] } })) return;

  const { tick, skippedUntil, ...next } = dueTick(ticksOf({ schedule, timezone }), missed, {
    nextTickAt,
    coveredUntil,
    now,
  });
  const run = { workloadId, cause: 'schedule', createdBy: platform.ref };
  const windowFrom = windowStartOf(workload);
  const skips = skippedUntil !== undefined && skippedUntil > windowFrom;
  if (skips) {
    const window = { windowFrom, windowTo: skippedUntil };
    await db.run.createMany({ data: { ...run, ...window, status: 'skipped', originAt: nextTickAt, endedAt: now } });
  }
  await db.workload.updateMany({
    where: { id: workloadId },
    data: { ...next, ...(skips && { coveredUntil: skippedUntil }) },
  });
  if (tick) await db.run.createMany({ data: { ...run, originAt: tick } });
}
