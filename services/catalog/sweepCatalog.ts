import type { Context } from '../context.js';
import { requestSyncs } from './locations.js';
import { reassess } from './store/reassess.js';
import { sweepOrphans } from './store/removeEntities.js';

/** The schedule of syncs is a column, so it outlives Temporal like everything else. */
export async function sweepCatalog(context: Context): Promise<void> {
  const { db, jobs } = context;
  const { completed } = db.location.fields;
  const unfinished = await db.location.findMany({ where: { requested: { gt: completed } }, select: { id: true } });
  for (const { id } of unfinished) await jobs.start('syncLocation', id);
  await requestSyncs(context, { requested: { equals: completed }, nextSyncAt: { lte: new Date() } });
  await sweepOrphans(context);
  if (unfinished.length === 0) await reassess(context);
}
