import { type ActivityOptions, proxyActivities } from '@temporalio/workflow';
import type { Activities } from '../activities/createActivities.js';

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
