import { descriptorOf, type Part } from '../../../core/descriptors/descriptor.js';
import { composeLive } from '../../../core/provisioning/composeLive.js';
import { wantedOf } from '../../../core/provisioning/goal.js';
import type { Context } from '../../context.js';
import { loadDescriptor, partOf, storeDescriptor } from '../../deployed/descriptors.js';
import type { UnitRow } from '../../deployed/units.js';

/**
 * Notes what is deployed now, and tells those who follow that. Call it under the unit's lock, whenever its components
 * have changed. The product's own fields move on only with a deployment that `succeeded`.
 */
export async function recordLive(
  context: Context,
  unit: UnitRow,
  { succeeded, actor }: { succeeded: boolean; actor: string },
): Promise<void> {
  const baseHash = succeeded ? unit.descriptorHash : (unit.liveHash ?? unit.descriptorHash);
  const liveHash = baseHash === null ? null : await liveHashOf(context, unit, baseHash);
  await context.db.deploymentUnit.updateMany({ where: { id: unit.id }, data: { liveHash } });
  await context.announce.liveChanged(context, { unit, liveHash, succeeded, actor });
}

async function liveHashOf(context: Context, { id: unitId, status }: UnitRow, baseHash: string): Promise<string | null> {
  const states = await context.db.componentState.findMany({
    where: { unitId, status: { not: 'removed' } },
    select: { key: true, status: true, descriptorHash: true, provisionedHash: true },
    orderBy: { id: 'asc' },
  });
  const hashes = states.flatMap(({ key, ...state }) => {
    const hash = state.status === 'deployed' ? state.descriptorHash : state.provisionedHash;
    return hash === null ? [] : { key, hash };
  });
  if (hashes.length === 0 && status !== 'deployed') return null;
  const base = await loadDescriptor(context, baseHash);
  if (hashes.length === wantedOf(base).length && hashes.every(({ hash }) => hash === baseHash)) return baseHash;

  const held: Part[] = [];
  for (const { key, hash } of hashes) held.push(partOf(await loadDescriptor(context, hash), key));
  return (await storeDescriptor(context, descriptorOf(composeLive(base.descriptor, held)))).hash;
}
