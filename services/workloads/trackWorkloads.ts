/** Keeps the workloads in line with what is deployed. */
import type { Trigger } from '../../core/descriptors/trigger.js';
import { type DescribedWorkload, workloadsOf } from '../../core/runs/workloadsOf.js';
import { ticksOf } from '../../core/ticks.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma, Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { toJson } from '../database/json.js';
import { queryRows, Text } from '../database/queryRows.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { lockUnit, type UnitRow } from '../deployed/units.js';
import { wakeRuns } from './queue.js';
import { lockWorkloads, triggerOf } from './rows.js';
import { stopRuns } from './stopRuns.js';

/** Call it under the unit's lock. */
export async function trackWorkloads(context: Context, unit: UnitRow): Promise<void> {
  const { db } = context;
  const { id: unitId, liveHash } = unit;
  const live = liveHash === null ? [] : workloadsOf((await loadDescriptor(context, liveHash)).descriptor);
  const ids = (await db.workload.findMany({ where: { unitId }, select: { id: true } })).map(({ id }) => id);
  if (live.length + ids.length === 0) return;
  await lockWorkloads(context, ids);
  const rows = new Map((await db.workload.findMany({ where: { unitId } })).map((row) => [row.key, row]));
  const states = await db.componentState.findMany({
    where: { unitId, key: { in: live.map(({ part }) => part.key) } },
    select: { key: true, additions: true },
  });
  const stateOf = new Map(states.map((state) => [state.key, state]));

  for (const workload of live) {
    const { key } = workload.part;
    const runnable = stateOf.get(key)?.additions.includes('run') ?? false;
    const nextTickAt = runnable ? nextTickOf(workload.trigger, rows.get(key)) : null;
    const data = { ...fieldsOf(unit, workload), deployed: true, runnable, nextTickAt };
    await db.workload.upsert({ where: { unitId_key: { unitId, key } }, create: data, update: data });
    rows.delete(key);
  }
  for (const gone of rows.values()) await retire(context, gone);
  await wakeRuns(context, { unitId });
}

/** For what an earlier version deployed. */
export async function trackUntracked(context: Context): Promise<void> {
  const units = await queryRows(context.db, { id: Text })`
    SELECT DISTINCT "unitId"::text AS id FROM "ComponentState" s WHERE lower(kind) = 'workload' AND status <> 'removed'
    AND NOT EXISTS (SELECT FROM "Workload" WHERE "unitId" = s."unitId")`;
  for (const { id } of units)
    await context.atomically(async (context) => trackWorkloads(context, await lockUnit(context, id)));
}

export function fieldsOf(
  { id: unitId, environment, product }: UnitRow,
  { part, trigger, after, refreshes }: DescribedWorkload,
): Omit<Prisma.WorkloadCreateManyInput, 'runnable'> {
  const { key, id: externalId, name, adapterId = '' } = part;
  const place = { unitId, environment, product: product.key };
  return { ...place, key, externalId, name, adapterId, after, refreshes, trigger: toJson(trigger) };
}

/** A deployment that leaves the schedule as it is loses no tick. */
function nextTickOf({ schedule, timezone }: Trigger, row: Workload | undefined): Date | null {
  if (schedule === undefined) return null;
  const isSame = row && triggerOf(row).schedule === schedule && triggerOf(row).timezone === timezone;
  return (isSame && row.nextTickAt) || ticksOf({ schedule, timezone }).after(new Date());
}

/** Once its data is gone, a workload that is deployed again must load all of it anew. */
async function retire(context: Context, workload: Workload): Promise<void> {
  const { db } = context;
  const dataRemoved = await isDataRemoved(context, workload);
  const { id, environment, refreshes } = workload;
  await db.workload.updateMany({
    where: { id },
    data: {
      deployed: false,
      nextTickAt: null,
      pausedAt: null,
      pausedBy: null,
      ...(dataRemoved && { coveredUntil: null }),
    },
  });
  if (dataRemoved) await db.refresh.deleteMany({ where: { environment, key: { in: refreshes } } });
  await stopRuns(context, { workloadId: id }, 'Its workload was removed');
}

/** Its rows are in the storages that it depends on, and go with those. With none, they go with the workload itself. */
async function isDataRemoved(context: Context, { unitId, key }: Workload): Promise<boolean> {
  const { componentState } = context.db;
  const own = await componentState.findFirst({
    where: { unitId, key },
    select: { descriptorHash: true, dataRemoved: true },
  });
  if (!own) return false;
  const needs = (await loadDescriptor(context, own.descriptorHash)).parts.get(key)?.dependsOn ?? [];
  const storages = await componentState.findMany({
    where: { unitId, key: { in: needs.map(keyOf) }, kind: { equals: 'storage', mode: 'insensitive' } },
    select: { dataRemoved: true },
  });
  return (storages.length > 0 ? storages : [own]).some(({ dataRemoved }) => dataRemoved);
}
