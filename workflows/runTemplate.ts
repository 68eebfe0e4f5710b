import { patched, setCurrentDetails } from '@temporalio/workflow';
import { acceptFailedStep, activitiesFor } from './activities.js';
import { conclude, takeStep } from './takeStep.js';

/** Takes a run as far as it goes. A retry can come while an attempt is still ending, and is then taken up here. */
export async function runTemplate(runId: string): Promise<string> {
  if (patched('template-steps')) {
    await Promise.all([takeStep('runTemplate', runId, 'Run the template'), showSteps(runId)]);
  }
  while (true) {
    const report = await takeStep('runTemplate', runId, 'Conclude the run');
    if (report.pause === null) return conclude(report);
  }
}

/** The steps share a work folder in memory, so one activity runs them all. These put each one into the history. */
async function showSteps(runId: string): Promise<void> {
  const names = await activitiesFor('List the steps').listTemplateSteps(runId);
  for (const [index, name] of names.entries()) {
    setCurrentDetails(`Step ${index + 1} of ${names.length}: ${name}`);
    const status = await activitiesFor(name).awaitTemplateStep(runId, index).catch(acceptFailedStep);
    if (status !== 'succeeded' && status !== 'skipped') return;
  }
}
