import { proxyActivities } from '@temporalio/workflow';
import type { Activities } from '../activities/createActivities.js';

/** Real deadlines are columns. Temporal only notices a worker that has died, and tries again for as long as it takes. */
export const activities = proxyActivities<Activities>({
  startToCloseTimeout: '30 days',
  heartbeatTimeout: '10 seconds',
  retry: { initialInterval: '500 milliseconds', maximumInterval: '5 seconds' },
});
