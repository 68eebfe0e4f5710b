import { cycleThrough, fillersOf } from '../../core/runs/checkChains.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { reasonsToWait } from '../holds/waitForHolds.js';
import type { RunEnding } from '../workloads/endRun.js';
import { findUpstream } from '../workloads/findUpstream.js';
import { errorOf, holdsOn, IS_STOPPED, type RunRow } from '../workloads/rows.js';
import { reasonAsError } from '../workloads/stopRuns.js';

export interface Wait {
  /** Completes "Waiting for …". */
  waitingFor: string;
  /** Whatever ends the wait wakes the run. It looks again after this long in case that was lost. */
  pause: number;
}

const SOON = 2_000;
const LATER = 60_000;

/** What keeps a run from making an attempt now, or for good. */
export async function findObstacle(context: Context, run: RunRow): Promise<Wait | RunEnding | undefined> {
  const { db } = context;
  const { workload } = run;
  const { unitId, key, pausedBy } = workload;
  if (run.cancelRequestedAt) return { status: 'cancelled', error: errorOf(run) };
  if (pausedBy) return { waitingFor: `the end of the pause by ${pausedBy}`, pause: LATER };
  const [hold] = (await reasonsToWait(context, holdsOn(workload))) ?? [];
  if (hold) return { waitingFor: `the release of a hold (${hold})`, pause: LATER };
  if (await db.deployment.count({ where: { unitId, status: 'running' } }))
    return { waitingFor: 'the deployment of its product', pause: SOON };

  const state = await db.componentState.findFirst({
    where: { unitId, key },
    select: { status: true, additions: true },
  });
  if (state?.status === 'unknown')
    return { waitingFor: 'its last deployment to be resumed or rolled back', pause: LATER };
  if (!state?.additions.includes('run'))
    return { status: 'cancelled', error: reasonAsError('As it is deployed now, its adapter cannot run it') };
  return run.cause === 'upstream' && run.attempts === 0 ? findObstacleUpstream(context, run) : undefined;
}

/**
 * It waits for the runs upstream that belong to its own chain or to an older one, which are soon over however busy those
 * workloads are. Plans refuse a cycle, but two deployments at once can close one.
 */
async function findObstacleUpstream(
  context: Context,
  { workload, originAt }: RunRow,
): Promise<Wait | RunEnding | undefined> {
  const upstream = await findUpstream(context, workload.environment, workload.after);
  const cycle = cycleThrough(workload, fillersOf(upstream));
  if (cycle) {
    const fix = 'Take one of these ports out of a trigger\'s "after".';
    return { status: 'failed', error: reasonAsError(`It is part of a cycle: ${cycle.join(' -> ')}`, fix) };
  }
  const [earlier] = await queryRows(context.db, { id: Text })`
    SELECT w."externalId" AS id FROM "Run" r JOIN "Workload" w ON w.id = r."workloadId"
    WHERE w.id = ANY(${upstream.map(({ id }) => id)}::uuid[]) AND r."endedAt" IS NULL AND r."originAt" <= ${originAt}
    AND r.cause IN ('schedule', 'manual', 'upstream') AND (r.deadline IS NOT NULL OR NOT ${IS_STOPPED}) LIMIT 1`;
  return earlier && { waitingFor: `the run of ${earlier.id}`, pause: SOON };
}
