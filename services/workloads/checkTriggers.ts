import type { Descriptor } from '../../core/descriptors/descriptor.js';
import type { Finding } from '../../core/findings.js';
import { checkChains } from '../../core/runs/checkChains.js';
import { checkWindows } from '../../core/runs/checkWindows.js';
import { workloadsOf } from '../../core/runs/workloadsOf.js';
import type { Context } from '../context.js';
import type { UnitRow } from '../deployed/units.js';
import { findUpstream } from './findUpstream.js';
import { triggerOf } from './rows.js';

/** Checks the unit's workloads as `descriptor` has them, against those of other products as they are deployed. */
export async function checkTriggers(context: Context, unit: UnitRow, descriptor: Descriptor): Promise<Finding[]> {
  const followed = workloadsOf(descriptor).flatMap(({ after }) => after);
  const upstream = await findUpstream(context, unit.environment, followed);
  const others = upstream.filter(({ unitId }) => unitId !== unit.id);
  const progress = (await context.db.workload.findMany({ where: { unitId: unit.id } })).flatMap((workload) => {
    const { key, refreshes, coveredUntil } = workload;
    return coveredUntil ? { key, refreshes, coveredUntil, start: triggerOf(workload).start } : [];
  });
  return [...checkChains(descriptor, others), ...checkWindows(descriptor, progress)];
}
