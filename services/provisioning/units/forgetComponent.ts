import { ConflictError, NotFoundError } from '../../../core/errors.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import { keyOf, shortNameOf } from '../../../core/urn.js';
import type { ComponentState } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { findUnit, lockUnit, refOf, type UnitRef, type UnitRow } from '../../deployed/units.js';
import { appendEvent } from '../../events/events.js';
import { refuseIfBusy } from '../deployments/rows.js';
import { forgetKeptData, keptByFormerAdapters } from './keptData.js';
import { recordLive } from './recordLive.js';

type Forgetting = UnitRef & { id: string; adapter?: string };
type Holding = Pick<ComponentState, 'key' | 'componentId' | 'adapterId'>;

/**
 * Drops our record of a component without asking its adapter: the way out when that adapter is gone for good. If
 * `adapter` names a former one, only the data that it has kept is forgotten.
 */
export async function forgetComponent(context: Context, actor: Actor, request: Forgetting): Promise<void> {
  const isGuarded = context.settings.approvals.environments.includes(request.environment);
  authorize(actor, isGuarded ? 'plans.approve' : 'deployments.run', request);
  const { id: unitId } = await findUnit(context, request);

  await context.atomically(async (context) => {
    const { db } = context;
    const unit = await lockUnit(context, unitId);
    await refuseIfBusy(context, unit);
    const held = await db.componentState.findMany({ where: { unitId, dataRemoved: false } });
    const state = pick(held, request);
    const holding = state ?? pick(await formerHoldings(context, unitId), request);
    if (!holding) {
      const withAdapter = request.adapter === undefined ? '' : ` with the adapter "${request.adapter}"`;
      throw new NotFoundError(
        `"${request.product}" has no component "${request.id}"${withAdapter} in ${request.environment}`,
      );
    }

    await forgetKeptData(context, unitId, holding);
    if (state) await forgetState(context, actor, { unit, state, held });
    else await db.deploymentUnit.update({ where: { id: unitId }, data: { revision: { increment: 1 } } });
    const data = { ...refOf(unit), adapter: holding.adapterId };
    await appendEvent(context, { type: 'component.forgotten', actor: actor.ref, subject: holding.componentId, data });
  });
}

async function forgetState(
  context: Context,
  actor: Actor,
  { unit, state, held }: { unit: UnitRow; state: ComponentState; held: ComponentState[] },
): Promise<void> {
  const { db } = context;
  await db.componentState.update({ where: { id: state.id }, data: { status: 'removed', dataRemoved: true } });
  await db.task.updateMany({
    where: { key: state.key, deployment: { unitId: unit.id } },
    data: { unsettledUntil: null },
  });
  const isLast = held.every((it) => it === state || it.status === 'removed');
  const status = isLast ? 'undeployed' : state.status === 'removed' ? unit.status : 'partial';
  await db.deploymentUnit.update({ where: { id: unit.id }, data: { status, revision: { increment: 1 } } });
  await recordLive(context, { ...unit, status }, { succeeded: false, actor: actor.ref });
}

async function formerHoldings(context: Context, unitId: string): Promise<Holding[]> {
  const kept = await keptByFormerAdapters(context, unitId);
  return kept.map(({ part, adapterId }) => ({ key: part.key, componentId: part.id, adapterId }));
}

function pick<Item extends Holding>(items: Item[], { id, adapter }: Forgetting): Item | undefined {
  const [item, other] = items.filter(
    ({ key, adapterId }) => [key, shortNameOf(key)].includes(keyOf(id)) && adapterId === (adapter ?? adapterId),
  );
  if (!other) return item;
  if (other.key !== item?.key)
    throw new ConflictError(`Several components are called "${id}"`, { fix: 'Give the id of one.' });
  throw new ConflictError(`Several former adapters have kept data of "${id}"`, {
    fix: `Name one, such as: --adapter ${other.adapterId}`,
  });
}
