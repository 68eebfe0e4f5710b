/** The jobs that are one activity, perhaps repeated, with no wait between. */
import { continueAsNew } from '@temporalio/workflow';
import { activitiesFor } from './activities.js';
import { conclude, takeStep } from './takeStep.js';

const BATCHES_PER_RUN = 500;

export async function validatePlan(planId: string): Promise<string> {
  return conclude(await takeStep('validatePlan', planId, 'Ask the policies, adapters and plugins'));
}

export async function applyChange(changeId: string): Promise<string> {
  return conclude(await takeStep('applyChange', changeId, 'Write the files, or look for their merge'));
}

export async function checkDrift(checkId: string): Promise<string> {
  return conclude(await takeStep('checkDrift', checkId, 'Ask the adapters about each component'));
}

export async function reverseProvision(id: string): Promise<string> {
  return conclude(await takeStep('reverseProvision', id, 'Ask the adapter what exists'));
}

export async function runEvaluation(evaluationId: string): Promise<string> {
  return conclude(await takeStep('runEvaluation', evaluationId, 'Ask the policy engines'));
}

/** Reads a location, and again for as long as more requests come in meanwhile. */
export async function syncLocation(locationId: string): Promise<string> {
  const report = await takeStep('syncLocation', locationId, 'Bring the catalog in line with the location');
  return report.pause === null ? conclude(report) : continueAsNew(locationId);
}

/** Works through an upgrade's instances, a batch at a time. The database says which are left. */
export async function runUpgrade(upgradeId: string): Promise<string> {
  for (let batch = 0; batch < BATCHES_PER_RUN; batch++) {
    const report = await takeStep('runUpgrade', upgradeId, 'Work on the next instances');
    if (report.pause === null) return conclude(report);
  }
  return continueAsNew(upgradeId);
}

/** What the schedule starts. */
export async function scanForDrift(installationId: string): Promise<string> {
  return `Products checked: ${await activitiesFor('Check each deployed product').scanForDrift(installationId)}`;
}

/** What a run-time policy's schedule starts. */
export async function runPolicy(policyId: string): Promise<string> {
  return `Resources judged: ${await activitiesFor('Judge each deployed resource').runPolicy(policyId)}`;
}
