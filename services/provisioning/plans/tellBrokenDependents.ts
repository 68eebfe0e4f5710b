import { dependentsOf, identityOf } from '../../../core/provisioning/hazards.js';
import type { Dependent } from '../../../core/provisioning/schemas.js';
import type { Context } from '../../context.js';
import { appendEvent } from '../../events/events.js';
import { refOf } from '../units/rows.js';
import { findPlan, type PlanRow } from './rows.js';

const NAMES_TOLD = 100;

/** As a deployment begins, each owner hears of their own objects that it breaks, and of nobody else's. */
export async function tellBrokenDependents(context: Context, plan: PlanRow, actor: string): Promise<void> {
  const { id, unit, operation, goal } = plan;
  const namesByRecipient = new Map<string, string[]>();
  for (const { name, notify } of await newlyBrokenBy(context, plan)) {
    for (const recipient of notify) namesByRecipient.set(recipient, [...(namesByRecipient.get(recipient) ?? []), name]);
  }

  for (const [recipient, names] of namesByRecipient) {
    const untold = names.length - NAMES_TOLD;
    const data = {
      ...refOf(unit),
      name: unit.product.name,
      operation,
      reason: goal.acknowledged?.reason ?? `${actor} has forced it.`,
      acknowledgedBy: goal.acknowledged?.by,
      text: [...names.slice(0, NAMES_TOLD), ...(untold > 0 ? [`and ${untold} more`] : [])].join('\n'),
      ...(/^(?:user|group):/.test(recipient) ? { people: [recipient] } : { products: [recipient] }),
    };
    await appendEvent(context, { type: 'dependent.broken', actor, subject: id, data });
  }
}

/** A resume does not repeat what the deployment that it resumes has told. */
async function newlyBrokenBy(context: Context, { steps, resumesId }: PlanRow): Promise<Dependent[]> {
  const broken = dependentsOf(steps).filter(({ breaks }) => breaks);
  if (broken.length === 0 || resumesId === null) return broken;
  const { planId } = await context.db.deployment.findUniqueOrThrow({
    where: { id: resumesId },
    select: { planId: true },
  });
  const earlier = dependentsOf((await findPlan(context, planId)).steps).filter(({ breaks }) => breaks);
  const told = new Set(earlier.map(identityOf));
  return broken.filter((dependent) => !told.has(identityOf(dependent)));
}
