import { continueAsNew, workflowInfo } from '@temporalio/workflow';
import { activities } from './activities.js';
import { runGraph } from './runGraph.js';

const TASKS_AT_ONCE = 200;
/** A batch adds at most 6,000 events, so a history stays below 10,000. */
const LONG_HISTORY = 3_000;

/** Runs whatever is left of a deployment. All that it knows comes from the database, so it can start over at any time. */
export async function runDeployment(deploymentId: string): Promise<void> {
  let batch = await activities.beginDeployment(deploymentId);
  while (batch.length > 0) {
    await runGraph(batch, TASKS_AT_ONCE, ({ id }) => activities.runTask(id));
    if (workflowInfo().historyLength > LONG_HISTORY) await continueAsNew<typeof runDeployment>(deploymentId);
    batch = await activities.advanceDeployment(deploymentId);
  }
}
