/** What a plan asks its adapters. */
import { addTo } from '../../../core/addTo.js';
import { byKey, type Wanted } from '../../../core/provisioning/goal.js';
import type { Call } from '../../../core/provisioning/orderCalls.js';
import type { Step } from '../../../core/provisioning/schemas.js';
import { keyOf } from '../../../core/urn.js';
import type { Context } from '../../context.js';
import { loadDescriptor, partOf } from '../../deployed/descriptors.js';
import { wantedBy } from '../../deployed/units.js';
import type { PlanRow } from './rows.js';

export interface Question extends Wanted {
  step: Step;
  action: Call['action'];
  /** Nothing may stand in the way of going back or of removing. There, an adapter only advises. */
  isAdvice: boolean;
}

/** A deployment has its unchanged components validated too, unless it is a resume or they are outside it. */
export async function questionsOnProvisions(context: Context, plan: PlanRow): Promise<Question[]> {
  const wanted = byKey(await wantedBy(context, plan.goal));
  const scope = plan.goal.only && new Set(plan.goal.only);
  const isAdvice = plan.operation !== 'deploy';
  return plan.steps.flatMap((step) => {
    const key = keyOf(step.componentId);
    const item = wanted.get(key);
    const isAsked = step.action !== 'unchanged' || (!isAdvice && !plan.resumesId && scope?.has(key) !== false);
    return item && isAsked ? [{ ...item, step, action: 'provision' as const, isAdvice }] : [];
  });
}

/** Each removal is asked about as it would be sent: to the adapter that holds the part, with the descriptor it has. */
export async function questionsOnRemovals(context: Context, { steps, calls }: PlanRow): Promise<Question[]> {
  const stepsByKey = new Map<string, Step[]>();
  for (const step of steps) {
    const key = keyOf(step.componentId);
    addTo(stepsByKey, key, step);
  }

  const questions: Question[] = [];
  for (const { action, key, adapterId, descriptorHash: hash } of calls) {
    const step = stepsByKey.get(key)?.find((it) => it.action === 'replace' || it.adapterId === adapterId);
    if (action !== 'unprovision' || !step) continue;
    const source = await loadDescriptor(context, hash);
    const part = partOf(source, key);
    questions.push({ hash, descriptor: source.descriptor, part, adapterId, step, action, isAdvice: true });
  }
  return questions;
}
