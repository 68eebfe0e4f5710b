import { randomUUID } from 'node:crypto';
import type { Context } from '../../context.js';
import { toJson } from '../../database/json.js';
import { refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import type { PlanRow } from './rows.js';

/** A plan gets one deployment. If that was refused before anybody could approve the plan, its copy can be approved. */
export async function copyPlan(context: Context, { unit, ...plan }: PlanRow): Promise<string> {
  const id = randomUUID();
  await context.db.plan.createMany({
    data: {
      ...plan,
      id,
      number: undefined,
      createdAt: undefined,
      source: plan.source ?? undefined,
      goal: toJson(plan.goal),
      changes: toJson(plan.changes),
      steps: toJson(plan.steps),
      calls: toJson(plan.calls),
      findings: toJson(plan.findings),
      verdicts: toJson(plan.verdicts),
      consequences: toJson(plan.consequences),
    },
  });
  const data = { ...refOf(unit), operation: plan.operation, copyOf: plan.id };
  await appendEvent(context, { type: 'plan.created', actor: plan.createdBy, subject: id, data });
  return id;
}
