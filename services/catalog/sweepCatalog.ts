import type { Context } from '../context.js';
import { reassess } from './store/reassess.js';
import { sweepOrphans } from './store/removeEntities.js';

export async function sweepCatalog(context: Context): Promise<void> {
  const { db } = context;
  await sweepOrphans(context);
  const syncing = await db.location.count({ where: { requested: { gt: db.location.fields.completed } } });
  if (syncing === 0) await reassess(context);
}
