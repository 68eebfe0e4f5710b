/** The end of a run, and all that follows from it, in one transaction. So no run downstream is lost or doubled. */
import { platform } from '../../core/identity/rights.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { failedChecksOf, type RunOutcome } from '../../core/runs/protocol.js';
import type { RunStatus } from '../../core/runs/schemas.js';
import { Prisma, type Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { recordRunChecks } from '../contracts/recordRunChecks.js';
import { toJson } from '../database/json.js';
import { appendEvent, type NewEvent } from '../events/events.js';
import { passTurn, queueTick, wakeRuns } from './queue.js';
import { findRun, IN_QUEUE, lockWorkloads, type RunRow } from './rows.js';

export interface RunEnding {
  status: Exclude<RunStatus, 'queued' | 'running'>;
  outcome?: RunOutcome;
  error?: CoordinatorError;
  /** For a run elsewhere. */
  endedAt?: Date;
  /** The keys of ports that it has filled, beside those of its workload. */
  filled?: string[];
  /** Those of its workload that it has left as they were. */
  unfilled?: string[];
}

const SETBACKS: string[] = ['failed', 'withheld', 'unknown'] satisfies RunStatus[];

/** A run that has ended is left alone. */
export function endRun(context: Context, id: string, ending: RunEnding): Promise<void> {
  return context.atomically(async (context) => {
    const { db } = context;
    const { status, outcome, error, endedAt = new Date(), filled = [], unfilled = [] } = ending;
    const run = await findRun(context, id);
    const { workloadId, workload } = run;
    const ports = [...new Set([...workload.refreshes, ...filled])].filter((key) => !unfilled.includes(key));
    const followers = await findFollowers(context, workload.environment, ports);
    const isPublished = status === 'succeeded';
    await lockWorkloads(context, [workloadId, ...(isPublished ? followers : [])]);

    const idle = { dueAt: null, token: null, deadline: null, waitingFor: null };
    const result = { outcome: outcome && toJson(outcome), error: error ? toJson(error) : Prisma.DbNull };
    const where = { id, endedAt: null };
    if ((await db.run.updateMany({ where, data: { status, endedAt, ...idle, ...result } })).count === 0) return;
    await appendEvent(context, await endEventOf(context, run, ending));

    if (isPublished && !run.backfillId) await recordRefresh(context, run, { ports, endedAt });
    if (isPublished || outcome) await recordRunChecks(context, workload, outcome ?? {});
    const isBackfillOver = await followBackfill(context, run, status);
    if (isPublished && isBackfillOver) for (const follower of followers) await queueAfter(context, follower, run);
    if (followers.length > 0) await wakeRuns(context, { id: { in: followers } });

    const current = await db.workload.findUniqueOrThrow({ where: { id: workloadId } });
    if (!current.pausedAt) await queueTick(context, current);
    await passTurn(context, workloadId);
  });
}

export function eventOf({ id, workload, cause, createdBy }: RunRow, type: string, news: object = {}): NewEvent {
  const { product, environment, name, externalId } = workload;
  return {
    type,
    actor: createdBy,
    subject: id,
    data: { product, environment, name, workload: externalId, cause, ...news },
  };
}

async function findFollowers({ db }: Context, environment: string, ports: string[]): Promise<Workload['id'][]> {
  if (ports.length === 0) return [];
  const where = { environment, deployed: true, runnable: true, after: { hasSome: ports } };
  return (await db.workload.findMany({ where, select: { id: true } })).map(({ id }) => id);
}

/** A workload that fails every minute must not tell its team so every minute, so the event says if it `repeats`. */
async function endEventOf({ db }: Context, run: RunRow, { status, outcome = {}, error }: RunEnding): Promise<NewEvent> {
  const isSetback = SETBACKS.includes(status);
  const before = await db.run.findFirst({
    where: { workloadId: run.workloadId, id: { not: run.id }, status: { in: [...SETBACKS, 'succeeded'] } },
    orderBy: { number: 'desc' },
    select: { status: true },
  });
  const note = status === 'withheld' ? failedChecksOf(outcome).slice(0, 10).join('\n') : error?.userMessage;
  const news = { status, note, before: before?.status, repeats: isSetback && before?.status === status };
  return { ...eventOf(run, 'run.ended', news), outcome: isSetback ? 'failed' : 'succeeded' };
}

async function recordRefresh(
  { db }: Context,
  { id, workloadId, workload, windowTo }: RunRow,
  { ports, endedAt }: { ports: string[]; endedAt: Date },
): Promise<void> {
  await db.$executeRaw`
    UPDATE "Workload" SET "coveredUntil" = greatest("coveredUntil", ${windowTo}::timestamptz) WHERE id = ${workloadId}::uuid`;
  if (ports.length === 0) return;
  await db.$executeRaw`
    INSERT INTO "Refresh" SELECT ${workload.environment}, unnest(${ports.toSorted()}::text[]), ${endedAt}, ${id}::uuid
    ON CONFLICT (environment, key) DO UPDATE SET "refreshedAt" = excluded."refreshedAt", "runId" = excluded."runId"
    WHERE "Refresh"."refreshedAt" <= excluded."refreshedAt"`;
}

/** A backfill stops at the first window that does not succeed. It says whether none is left to run. */
async function followBackfill({ db }: Context, { backfillId }: RunRow, status: RunStatus): Promise<boolean> {
  if (!backfillId) return true;
  const where = { backfillId, endedAt: null };
  if (status === 'succeeded') return !(await db.run.findFirst({ where, select: { id: true } }));
  await db.run.updateMany({ where, data: { status: 'skipped', endedAt: new Date(), dueAt: null } });
  return true;
}

/** A run that has not begun will see the new data anyway. That is what makes a diamond run its last node once. */
async function queueAfter(context: Context, workloadId: string, cause: RunRow): Promise<void> {
  const { db } = context;
  const waiting = { workloadId, AND: [IN_QUEUE, { cause: { in: ['upstream', 'manual'] }, attempts: 0 }] };
  if (await db.run.count({ where: waiting })) return;
  const { id: causedBy, originAt } = cause;
  await db.run.createMany({ data: { workloadId, cause: 'upstream', causedBy, originAt, createdBy: platform.ref } });
  await passTurn(context, workloadId);
}
