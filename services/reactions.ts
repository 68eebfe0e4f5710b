/** Who reacts to what a lower subject announces, and in which order. */
import { closeBeforeRemoval, reviewAccess } from './access/followDeployments.js';
import type { Announcements, Context, LiveChange } from './context.js';
import { reviewDrift } from './drift/reviewDrift.js';
import { requestRun } from './governance/evaluations.js';
import { renewLineage } from './lineage/renewLineage.js';
import { publish, refreshListings } from './marketplace/publish.js';
import { announceToPlugins } from './plugins/publications.js';
import { trackWorkloads } from './workloads/trackWorkloads.js';

export const reactions: Announcements = {
  liveChanged: followLiveChange,
  taskCalling: closeBeforeRemoval,
  policiesRan: refreshListings,
};

async function followLiveChange(context: Context, { unit, liveHash, succeeded, actor }: LiveChange): Promise<void> {
  await trackWorkloads(context, { ...unit, liveHash });
  await publish(context, { ...unit, liveHash }, actor);
  await reviewAccess(context, unit);
  // After a failure, catalogs wait for the resume or the rollback, unless nothing is left.
  const isNews = succeeded || (liveHash !== unit.liveHash && (unit.status !== 'failed' || liveHash === null));
  if (isNews) await announceToPlugins(context, { ...unit, liveHash });
  await renewLineage(context, { ...unit, liveHash });
  await reviewDrift(context, unit);
  if (liveHash !== unit.liveHash) await requestRun(context, { unitId: unit.id });
}
