import { isAutomatic } from '../../core/descriptors/trigger.js';
import { parseTime } from '../../core/parseTime.js';
import { BEGINNING_OF_TIME } from '../../core/runs/protocol.js';
import type { Span } from '../../core/ticks.js';
import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { triggerOf } from './rows.js';

export function windowStartOf(workload: Workload): Date {
  return workload.coveredUntil ?? new Date(parseTime(triggerOf(workload).start ?? '') ?? BEGINNING_OF_TIME);
}

/**
 * From where the last successful run ended, to `until`. It ends no later than the windows of the workloads that this
 * one follows: their rows of a later time are still to come, and the next window would begin after them.
 */
export async function nextWindowOf(
  { db }: Context,
  workload: Workload,
  { until, causedBy }: { until: Date; causedBy?: string | null },
): Promise<Span> {
  const { environment, after } = workload;
  const where = { environment, deployed: true, runnable: true, refreshes: { hasSome: after } };
  const followed = after.length > 0 ? await db.workload.findMany({ where }) : [];
  const cause = causedBy ? await db.run.findUnique({ where: { id: causedBy } }) : undefined;
  const bounds = followed
    .filter((other) => isAutomatic(triggerOf(other)) || (other.id === cause?.workloadId && !cause.externalId))
    .map((other) => windowStartOf(other).getTime());
  const from = windowStartOf(workload);
  return { from, to: new Date(Math.max(from.getTime(), Math.min(until.getTime(), ...bounds))) };
}
