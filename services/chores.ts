import { followDirectory } from './access/followDirectory.js';
import { sweepCatalog } from './catalog/sweepCatalog.js';
import { sweepChanges } from './changes/sweepChanges.js';
import type { Context } from './context.js';
import { keepDriftSchedule } from './drift/schedule.js';
import { wakeSubscriptions } from './events/pushEvents.js';
import { endGrace } from './governance/endGrace.js';
import { sweepGovernance } from './governance/sweepGovernance.js';
import { forgetOldKeys } from './idempotency.js';
import { foldRightsChanges } from './identity/knownActors.js';
import { sweepSignIns } from './identity/signIn.js';
import { reviveJob } from './jobs/backlog.js';
import { JOB_NAMES } from './jobs/jobTable.js';
import { sweepLineage } from './lineage/renewLineage.js';
import { sweepMarketplace } from './marketplace/publish.js';
import { followEvents } from './notifications/followEvents.js';
import { applyRetention } from './operations/applyRetention.js';
import { reconcileLateCalls } from './provisioning/deployments/reconcileLateCalls.js';
import { giveUpSilentRuns } from './runs/externalRuns.js';
import { keepSchedules } from './runs/keepSchedules.js';
import { followCatalog } from './shaper/followCatalog.js';
import { pollLocations } from './sync/pollLocations.js';
import { sweepRuns } from './templates/runs.js';
import { noteCompliance } from './trends/complianceTrend.js';

export type Chore = (stopping: AbortSignal) => Promise<unknown>;

/** What the sweeper does again and again, by name. Each is safe to run anywhere, at any time, and beside the others. */
export function choresOf(context: Context): Record<string, Chore> {
  const revivals = JOB_NAMES.map((name): [string, Chore] => [`revive ${name}`, () => reviveJob(context, name)]);
  return {
    ...Object.fromEntries(revivals),
    pollLocations: (stopping) => pollLocations(context, stopping),
    reconcileLateCalls: () => reconcileLateCalls(context),
    keepSchedules: (stopping) => keepSchedules(context, stopping),
    giveUpSilentRuns: () => giveUpSilentRuns(context),
    sweepCatalog: () => sweepCatalog(context),
    sweepRuns: () => sweepRuns(context),
    sweepChanges: () => sweepChanges(context),
    keepDriftSchedule: () => keepDriftSchedule(context),
    endGrace: () => endGrace(context),
    sweepGovernance: () => sweepGovernance(context),
    sweepMarketplace: () => sweepMarketplace(context),
    sweepLineage: () => sweepLineage(context),
    noteCompliance: () => noteCompliance(context),
    followDirectory: () => followDirectory(context),
    followEvents: () => followEvents(context),
    wakeSubscriptions: () => wakeSubscriptions(context),
    forgetOldKeys: () => forgetOldKeys(context),
    applyRetention: () => applyRetention(context),
    foldRightsChanges: () => foldRightsChanges(context),
    sweepSignIns: () => sweepSignIns(context),
    followCatalog: () => followCatalog(context),
  };
}
