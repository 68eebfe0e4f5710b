import type { Context } from '../../context.js';
import { onCallsTo, reasonsToWait } from '../../holds/waitForHolds.js';
import type { PlanRow } from './rows.js';

/** The holds that keep its adapters from validating it, in words. Mere advice does not wait for them. */
export async function waitsOfPlan(context: Context, plan: PlanRow): Promise<string[] | undefined> {
  const { status, operation, unit, steps } = plan;
  if (status !== 'validating' || operation !== 'deploy') return undefined;
  return reasonsToWait(context, onCallsTo(unit.environment, [...new Set(steps.map(({ adapterId }) => adapterId))]));
}
