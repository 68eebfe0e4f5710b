import { ActivityFailure, type ActivityOptions, ApplicationFailure, proxyActivities } from '@temporalio/workflow';
import type { Activities } from '../activities/createActivities.js';
import { STEP_FAILED } from '../core/jobs.js';

/** Real deadlines are columns. Temporal only notices a worker that has died, and an activity itself decides to give up. */
export const ACTIVITY_OPTIONS: ActivityOptions = {
  startToCloseTimeout: '30 days',
  heartbeatTimeout: '10 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '5 seconds' },
};

/** The activities, to be shown in the history with this summary. */
export function activitiesFor(summary: string | undefined): Activities {
  return proxyActivities<Activities>({ ...ACTIVITY_OPTIONS, summary });
}

/** A failed task or step is recorded in its row, from which the job's end is worked out. Any other error is thrown on. */
export function acceptFailedStep(error: unknown): 'failed' {
  const cause = error instanceof ActivityFailure ? error.cause : undefined;
  if (cause instanceof ApplicationFailure && cause.type === STEP_FAILED) return 'failed';
  throw error;
}
