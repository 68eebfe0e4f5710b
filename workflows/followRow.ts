import {
  condition,
  continueAsNew,
  defineSignal,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import { type FollowerName, toSecond } from '../core/jobs.js';
import { conclude, takeStep } from './takeStep.js';

const LONG_HISTORY = 2_000;

/**
 * Takes a row's next step, sleeps for as long as that says or until a signal says "look again", and ends when the row
 * has nothing left to wait for.
 */
async function followRow(name: FollowerName, id: string, firstStep: string): Promise<string> {
  let signals = 0;
  setHandler(defineSignal('lookAgain'), () => {
    signals++;
  });
  let nextStep = firstStep;
  while (workflowInfo().historyLength < LONG_HISTORY) {
    const seen = signals;
    const report = await takeStep(name, id, nextStep);
    const { done, waitingFor, pause } = report;
    if (pause === null && signals === seen) return conclude(report);
    nextStep = waitingFor ? `Check after waiting for ${waitingFor}` : firstStep;
    if (!pause) continue;

    const summary = `Waiting for ${waitingFor ?? 'its next step'}. Next check at ${toSecond(new Date(Date.now() + pause))}`;
    setCurrentDetails(`${done}. ${summary}`);
    await condition(() => signals > seen, pause, { summary });
  }
  return continueAsNew(id);
}

/** A request, from its hooks' calls to its decision, and on until its grants are confirmed and have expired. */
export function decideAccess(requestId: string): Promise<string> {
  return followRow('decideAccess', requestId, 'Call the hooks and read their answers');
}

/** One component's access, for as long as a grant is unconfirmed or has an end ahead. */
export function syncAccess(aclId: string): Promise<string> {
  return followRow('syncAccess', aclId, 'Tell the adapter who has access');
}

/** One login, until its time is up or it is revoked, and its adapter has closed its connections. */
export function endLogin(loginId: string): Promise<string> {
  return followRow('endLogin', loginId, 'End the login, if that is due');
}

export function deliver(deliveryId: string): Promise<string> {
  return followRow('deliver', deliveryId, 'Send the message');
}

/** One source of the knowledge graph, for as long as it has a run to make or a schedule. */
export function ingestSource(sourceId: string): Promise<string> {
  return followRow('ingestSource', sourceId, 'Read the source');
}

/** One product in one data catalog, until that has heard the latest. */
export function publishToCatalog(publicationId: string): Promise<string> {
  return followRow('publishToCatalog', publicationId, 'Tell the data catalog');
}

/** One guarded contract, for as long as it could go stale. */
export function monitorContract(contractId: string): Promise<string> {
  return followRow('monitorContract', contractId, "Read the guardians' reports");
}

/** One webhook, until it has been sent the whole event log. */
export function pushEvents(subscriptionId: string): Promise<string> {
  return followRow('pushEvents', subscriptionId, 'Send the next events');
}

/** The redeployment of all products of one adapter, batch by batch. */
export function runRollout(rolloutId: string): Promise<string> {
  return followRow('runRollout', rolloutId, 'Deploy the next batch');
}

/** One run of a workload: its waits and its attempts, each an activity. */
export function runWorkload(runId: string): Promise<string> {
  return followRow('runWorkload', runId, 'Have the adapter do the job');
}
