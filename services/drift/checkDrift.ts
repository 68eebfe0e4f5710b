import pLimit from 'p-limit';
import { type ComponentVerdict, overallStatus, unknown, type Verdict } from '../../core/drift/verdicts.js';
import { count } from '../../core/quantities.js';
import type { Context } from '../context.js';
import { LeaseLostError } from '../database/fence.js';
import { toJson } from '../database/json.js';
import { lockUnit, refOf, type UnitRow } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { NoTurnError } from '../provisioning/adapters/connections.js';
import { ACTIVE } from '../provisioning/deployments/rows.js';
import { type CheckRow, findCheck, lastKnownDrift } from './checks.js';
import { createInspector } from './createInspector.js';

const COMPONENTS_AT_ONCE = 16;
const DEPLOYING = 'A deployment was under way, and half of one would look like drift';

/** Asks about each component, and records the outcome. It only reads, so after a crash it simply starts over. */
export async function checkDrift(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  await context.leases.hold({ name: `drift ${id}`, signal }, async () => {
    const check = await findCheck(context, id);
    if (check.status !== 'checking') return;
    const components = (await isDeploying(context, check.unit))
      ? undefined
      : await inspectAll(context, check.unit, signal);
    signal?.throwIfAborted();
    await context.atomically((context) => conclude(context, check, components));
  });
}

async function inspectAll(
  context: Context,
  unit: UnitRow,
  signal: AbortSignal | undefined,
): Promise<ComponentVerdict[]> {
  const states = await context.db.componentState.findMany({
    where: { unitId: unit.id, status: { not: 'removed' } },
    include: { acl: true },
    orderBy: { key: 'asc' },
  });
  const inspect = await createInspector(context, unit, signal);
  // One component must not keep a check, and the scan that it is part of, from ever ending.
  function failed(error: unknown): Verdict {
    signal?.throwIfAborted();
    if (error instanceof LeaseLostError) throw error;
    if (error instanceof NoTurnError) return unknown(error.message);
    context.log.error({ err: error, unitId: unit.id }, 'A drift check failed');
    return unknown("Meshwright could not check it: see the worker's log");
  }
  return pLimit(COMPONENTS_AT_ONCE).map(states, async (state) => ({
    id: state.componentId,
    name: state.name,
    ...(await inspect(state).catch(failed)),
  }));
}

async function conclude(context: Context, check: CheckRow, found: ComponentVerdict[] | undefined): Promise<void> {
  const { id, createdBy: actor } = check;
  const unit = await lockUnit(context, check.unitId);
  const components = unit.revision === check.unit.revision ? found : undefined;
  const reason =
    components === undefined ? DEPLOYING : components.length === 0 ? 'No adapter holds a part of it' : null;
  const status = reason === null ? overallStatus(components ?? []) : 'unknown';
  const known = new Set((await lastKnownDrift(context, unit.id)).flatMap(marksOf));

  const data = { status, reason, components: toJson(components ?? []), revision: unit.revision, endedAt: new Date() };
  const ended = await context.db.driftCheck.updateMany({ where: { id, status: 'checking' }, data });
  if (ended.count === 0) return;
  await appendEvent(context, { type: 'drift.checked', actor, subject: id, data: { ...refOf(unit), status } });

  // A team is told of each difference once, however often the schedule finds it again.
  const drifted = components?.filter((component) => component.status === 'drifted') ?? [];
  if (drifted.flatMap(marksOf).every((mark) => known.has(mark))) return;
  const names = drifted.slice(0, 5).map(({ name }) => name);
  const note = `${count(drifted.length, 'component')}: ${names.join(', ')}${drifted.length > names.length ? ', …' : ''}`;
  await appendEvent(context, { type: 'drift.detected', actor, subject: id, data: { ...refOf(unit), note } });
}

function marksOf({ id, differences }: ComponentVerdict): string[] {
  return [id, ...differences.map((difference) => JSON.stringify([id, difference]))];
}

async function isDeploying({ db }: Context, { id: unitId }: UnitRow): Promise<boolean> {
  return (await db.deployment.count({ where: { unitId, ...ACTIVE } })) > 0;
}
