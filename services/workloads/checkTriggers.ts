import type { Descriptor } from '../../core/descriptors/descriptor.js';
import type { Finding } from '../../core/findings.js';
import { checkChains } from '../../core/runs/checkChains.js';
import { workloadsOf } from '../../core/runs/workloadsOf.js';
import type { Context } from '../context.js';
import type { UnitRow } from '../deployed/units.js';
import { findUpstream } from './findUpstream.js';

/** Checks the unit's workloads as `descriptor` has them, against those of other products as they are deployed. */
export async function checkTriggers(context: Context, unit: UnitRow, descriptor: Descriptor): Promise<Finding[]> {
  const followed = workloadsOf(descriptor).flatMap(({ after }) => after);
  const upstream = await findUpstream(context, unit.environment, followed);
  return checkChains(
    descriptor,
    upstream.filter(({ unitId }) => unitId !== unit.id),
  );
}
