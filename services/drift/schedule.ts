import pLimit from 'p-limit';
import { createTurns } from '../../clients/createTurns.js';
import { addTo } from '../../core/addTo.js';
import { platform } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import type { UnitRow } from '../deployed/units.js';
import { checkDrift } from './checkDrift.js';
import { recordCheck } from './checks.js';

const PRODUCTS_AT_ONCE = 4;
/** Of all queues together. */
const PRODUCTS_IN_ALL = 32;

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

  async function check(unit: UnitRow): Promise<void> {
    signal?.throwIfAborted();
    const id = await context.atomically((context) => recordCheck(context, unit, { actor: platform.ref }));
    await checkDrift(context, id, signal);
  }
  const turns = createTurns(PRODUCTS_IN_ALL);
  const checkAll = (queue: UnitRow[], index: number) =>
    pLimit(PRODUCTS_AT_ONCE).map(queue, async (unit) => {
      const leave = await turns.take(String(index));
      await check(unit).finally(leave);
    });
  await Promise.all((await byAdapters(context, units)).map(checkAll));
  return units.length;
}

/** Products that use the same adapters share a queue, so that a slow adapter holds up only those that use it. */
async function byAdapters({ db }: Context, units: UnitRow[]): Promise<UnitRow[][]> {
  const uses = await queryRows(db, { id: Text, adapters: Text })`
    SELECT "unitId"::text AS id, string_agg(DISTINCT "adapterId", ' ' ORDER BY "adapterId") AS adapters
    FROM "ComponentState" WHERE status <> 'removed' GROUP BY "unitId"`;
  const adaptersOf = new Map(uses.map(({ id, adapters }) => [id, adapters]));
  const queues = new Map<string, UnitRow[]>();
  for (const unit of units) addTo(queues, `${unit.environment} ${adaptersOf.get(unit.id) ?? ''}`, unit);
  return [...queues.values()];
}

/** Makes the schedule again if Temporal has lost it. */
export async function keepDriftSchedule({ db, jobs, settings }: Context): Promise<void> {
  if (settings.drift.schedule === 'off') return;
  const { id } = await db.installation.findFirstOrThrow();
  const link = settings.ownUrl ? `${settings.ownUrl}/catalog` : undefined;
  const summary = 'Check every product for drift';
  await jobs.schedule('scanForDrift', id, { when: settings.drift.schedule, summary, link });
}
