import { continueAsNew, patched, setCurrentDetails, workflowInfo } from '@temporalio/workflow';
import { acceptFailedStep, activitiesFor } from './activities.js';
import { runGraph } from './runGraph.js';
import { conclude } from './takeStep.js';

const TASKS_AT_ONCE = 200;
const TASKS_NAMED = 10;
/** A batch adds at most 6,000 events, so a history stays below 10,000. */
const LONG_HISTORY = 3_000;

/** Runs whatever is left of a deployment. All that it knows comes from the database, so it can start over at any time. */
export async function runDeployment(deploymentId: string): Promise<string | undefined> {
  setCurrentDetails("Waiting for the plan's validation, the policies, and the end of any freeze");
  let batch = await activitiesFor('Check the plan and list its tasks').beginDeployment(deploymentId);
  while (batch.length > 0) {
    const running = new Map<string, string>();
    await runGraph(batch, TASKS_AT_ONCE, async ({ id, summary }) => {
      running.set(id, summary ?? id);
      showRunning(running);
      await activitiesFor(summary).runTask(id).catch(acceptFailedStep);
      running.delete(id);
      showRunning(running);
    });
    if (workflowInfo().historyLength > LONG_HISTORY) await continueAsNew<typeof runDeployment>(deploymentId);
    batch = await activitiesFor('List the next tasks, or conclude').advanceDeployment(deploymentId);
  }
  if (!patched('report-deployment')) return undefined;
  return conclude(await activitiesFor('Read the outcome').reportDeployment(deploymentId));
}

function showRunning(running: Map<string, string>): void {
  const named = [...running.values()].slice(0, TASKS_NAMED);
  if (running.size > named.length) named.push(`${running.size - named.length} more`);
  setCurrentDetails(running.size === 0 ? 'No task is running' : `Waiting for: ${named.join(', ')}`);
}
