import { activities } from './activities.js';

export async function validatePlan(planId: string): Promise<void> {
  await activities.settlePlan(planId);
}
