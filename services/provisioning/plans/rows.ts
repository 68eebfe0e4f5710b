import type { Consequences } from '../../../core/contracts/schemas.js';
import type { Change } from '../../../core/descriptors/schemas.js';
import { NotFoundError } from '../../../core/errors.js';
import type { Finding } from '../../../core/findings.js';
import type { Verdict } from '../../../core/governance/schemas.js';
import type { Goal } from '../../../core/provisioning/goal.js';
import type { Call } from '../../../core/provisioning/orderCalls.js';
import type { Step } from '../../../core/provisioning/schemas.js';
import type { Plan } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { readUnit } from '../../deployed/readUnit.js';
import type { UnitRow } from '../../deployed/units.js';

/** What a plan's JSON columns hold. */
export interface PlanContent {
  goal: Goal;
  changes: Change[];
  steps: Step[];
  calls: Call[];
  findings: Finding[];
  verdicts?: Verdict[];
  consequences?: Consequences;
}

export type PlanRow = Omit<Plan, keyof PlanContent> & Required<PlanContent> & { unit: UnitRow };

/** For queries that need a plan's heading only. */
export const WITHOUT_CONTENT = {
  goal: true,
  changes: true,
  steps: true,
  calls: true,
  findings: true,
  verdicts: true,
  consequences: true,
  sealedReviewedDrops: true,
} as const;

export async function findPlan(context: Context, id: string): Promise<PlanRow> {
  const row = await context.db.plan.findUnique({ where: { id } });
  if (!row) throw new NotFoundError(`There is no plan ${id}`, { fix: 'Make one with: meshwright plan' });
  return { ...row, unit: await readUnit(context, row.unitId) } as unknown as PlanRow;
}
