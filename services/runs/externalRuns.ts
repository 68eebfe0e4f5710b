/** Runs that another tool has made. They refresh ports and start what follows, as our own do. */
import { InputError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { RunReport, WorkloadRef } from '../../core/runs/schemas.js';
import { keyOf } from '../../core/urn.js';
import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { endRun, type RunEnding } from '../workloads/endRun.js';
import { findWorkload, scopeOf } from '../workloads/rows.js';
import { reasonAsError } from '../workloads/stopRuns.js';

interface News {
  externalId: string;
  startedAt: Date;
  ending?: RunEnding;
}

const HEARD_OF_WITHIN = 24 * 3_600_000;

/** Gives the run's id. */
export async function reportRun(context: Context, actor: Actor, ref: WorkloadRef, report: RunReport): Promise<string> {
  const workload = await findWorkload(context, ref);
  authorize(actor, 'lineage.report', scopeOf(workload));
  const { id: externalId, status, message, startedAt: from, endedAt: to, unfilled, ...outcome } = report;
  const [startedAt, endedAt] = [new Date(from), new Date(to)];
  if (!(startedAt <= endedAt)) throw new InputError('endedAt is earlier than startedAt', { fix: 'Swap them.' });
  const error = status === 'failed' ? reasonAsError(message ?? 'It failed, and its report gives no reason') : undefined;
  const ending = { status, endedAt, error, outcome, unfilled: unfilled?.map(keyOf) };
  return recordExternalRun(context, actor, workload, { externalId, startedAt, ending });
}

/** News may come twice, or out of order. The first end counts, unless that was only our giving up on it. */
export async function recordExternalRun(
  context: Context,
  actor: Actor,
  { id: workloadId }: Workload,
  { externalId, startedAt: claimed, ending }: News,
): Promise<string> {
  // A clock that is ahead must not keep a port fresh.
  const notLaterThanNow = (time = new Date()) => new Date(Math.min(time.getTime(), Date.now()));
  const startedAt = notLaterThanNow(claimed);
  return context.atomically(async (context) => {
    const { db } = context;
    const terms = { cause: 'external', status: 'running', attempts: 1, originAt: new Date(), createdBy: actor.ref };
    await db.run.createMany({ data: { ...terms, workloadId, externalId, startedAt }, skipDuplicates: true });
    const { id } = await db.run.findUniqueOrThrow({ where: { workloadId_externalId: { workloadId, externalId } } });
    await db.run.updateMany({ where: { id, startedAt: { gt: startedAt } }, data: { startedAt } });
    if (!ending) return id;
    await db.run.updateMany({ where: { id, status: 'unknown' }, data: { endedAt: null } });
    await endRun(context, id, { ...ending, endedAt: notLaterThanNow(ending.endedAt) });
    return id;
  });
}

export async function giveUpSilentRuns(context: Context): Promise<void> {
  const where = { cause: 'external', endedAt: null, createdAt: { lt: new Date(Date.now() - HEARD_OF_WITHIN) } };
  const error = reasonAsError('The tool that began it has not said in a day how it ended');
  for (const { id } of await context.db.run.findMany({ where, select: { id: true }, take: 100 }))
    await endRun(context, id, { status: 'unknown', error });
}
