import pLimit from 'p-limit';
import { platform } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { checkDrift } from './checkDrift.js';
import { recordCheck } from './checks.js';

const PRODUCTS_AT_ONCE = 4;

/**
 * Checks every deployed product that has had no check since `since`, so a scan that is taken up again after a crash
 * goes on where it was. Says how many it has checked.
 */
export async function scanForDrift(
  context: Context,
  { installationId, since, signal }: { installationId: string; since: Date; signal?: AbortSignal },
): Promise<number> {
  const { db, jobs, settings } = context;
  if (settings.drift.schedule === 'off') {
    await jobs.schedule('scanForDrift', installationId, undefined);
    return 0;
  }
  const recent = await db.driftCheck.findMany({ where: { createdAt: { gte: since } }, select: { unitId: true } });
  const checked = new Set(recent.map(({ unitId }) => unitId));
  const deployed = await db.deploymentUnit.findMany({
    where: { liveHash: { not: null }, status: { not: 'deploying' } },
    include: { product: true },
  });
  const units = deployed.filter(({ id }) => !checked.has(id));

  await pLimit(PRODUCTS_AT_ONCE).map(units, async (unit) => {
    signal?.throwIfAborted();
    const id = await context.atomically((context) => recordCheck(context, unit, { actor: platform.ref }));
    await checkDrift(context, id, signal);
  });
  return units.length;
}

/** Makes the schedule again if Temporal has lost it. */
export async function keepDriftSchedule({ db, jobs, settings }: Context): Promise<void> {
  if (settings.drift.schedule === 'off') return;
  const { id } = await db.installation.findFirstOrThrow();
  const link = settings.ownUrl ? `${settings.ownUrl}/catalog` : undefined;
  const summary = 'Check every product for drift';
  await jobs.schedule('scanForDrift', id, { when: settings.drift.schedule, summary, link });
}
