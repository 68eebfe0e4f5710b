import { ApplicationFailure, patched, scheduleActivity, setCurrentDetails } from '@temporalio/workflow';
import type { StepName } from '../activities/createActivities.js';
import type { StepReport } from '../core/jobs.js';
import { RELEASED_ACTIVITIES } from '../core/releasedActivities.js';
import { ACTIVITY_OPTIONS } from './activities.js';

/** What a step gave in version 0.1: a pause, whether to go on at once, or nothing. */
type ReleasedResult = number | boolean | null | undefined;

/** Runs the activity that has the job's name. */
export async function takeStep(name: StepName, id: string, summary: string): Promise<StepReport> {
  const releasedName = RELEASED_ACTIVITIES[name];
  const activity = releasedName === undefined || patched('one-name') ? name : releasedName;
  setCurrentDetails(summary);
  const result = await scheduleActivity<StepReport | ReleasedResult>(activity, [id], { ...ACTIVITY_OPTIONS, summary });
  if (typeof result === 'object' && result !== null) return result;
  if (typeof result === 'number') return { done: 'Took a step', pause: result };
  return { done: 'Took a step', pause: result === true ? 0 : null };
}

/** Gives the workflow's result, or fails it if its job has failed. */
export function conclude({ done, failure }: StepReport): string {
  setCurrentDetails(done);
  if (failure) throw ApplicationFailure.nonRetryable(failure, 'JobFailed');
  return done;
}
