import { addTo } from '../../../core/addTo.js';
import { dependentsOf, identityOf } from '../../../core/provisioning/hazards.js';
import type { Dependent } from '../../../core/provisioning/schemas.js';
import { count } from '../../../core/quantities.js';
import type { Context } from '../../context.js';
import { refOf } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { findPlan, type PlanRow } from './rows.js';

const NAMES_TOLD = 100;
/** Chat tools refuse or cut a message that is much longer. */
const ROOM_FOR_DEFINITIONS = 20_000;

/** As a deployment begins, each owner hears of their own objects that it breaks, and of nobody else's. */
export async function tellBrokenDependents(context: Context, plan: PlanRow, actor: string): Promise<void> {
  const { id, unit, operation, goal } = plan;
  const byRecipient = new Map<string, Dependent[]>();
  for (const dependent of await newlyBrokenBy(context, plan)) {
    for (const recipient of dependent.notify) addTo(byRecipient, recipient, dependent);
  }

  for (const [recipient, dependents] of byRecipient) {
    const data = {
      ...refOf(unit),
      name: unit.product.name,
      operation,
      reason: goal.acknowledged?.reason ?? `${actor} has forced it.`,
      acknowledgedBy: goal.acknowledged?.by,
      text: [namesOf(dependents), ...definitionsOf(dependents)].join('\n\n'),
      ...(/^(?:user|group):/.test(recipient) ? { people: [recipient] } : { products: [recipient] }),
    };
    await appendEvent(context, { type: 'dependent.broken', actor, subject: id, data });
  }
}

function namesOf(dependents: Dependent[]): string {
  const names = dependents.slice(0, NAMES_TOLD).map(({ name }) => name);
  const untold = dependents.length - names.length;
  return [...names, ...(untold > 0 ? [`and ${untold} more`] : [])].join('\n');
}

function definitionsOf(dependents: Dependent[]): string[] {
  const all = dependents.flatMap(({ definition }) => definition ?? []);
  if (all.length === 0) return [];
  const told: string[] = [];
  let left = ROOM_FOR_DEFINITIONS;
  for (const definition of all) {
    if (definition.length > left) continue;
    told.push(definition);
    left -= definition.length;
  }
  const untold = all.length - told.length;
  if (untold > 0) told.push(`${count(untold, 'more definition is', 'more definitions are')} left out for room.`);
  return ['To make them again, adapt these to the change:', ...told];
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
