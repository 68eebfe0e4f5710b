import { type Actor, authorize, type Scope } from '../../../core/identity/rights.js';
import { wantedOf } from '../../../core/provisioning/goal.js';
import type { Component, Unit, UnitSummary } from '../../../core/provisioning/schemas.js';
import type { Page, PageQuery } from '../../../core/schemas.js';
import type { Context } from '../../context.js';
import { loadDescriptor } from '../../deployed/descriptors.js';
import { findDriftedUnits } from '../../deployed/driftedUnits.js';
import { findUnit, type UnitRef, type UnitRow } from '../../deployed/units.js';
import { unitsOpenTo } from '../../deployed/unitsOpenTo.js';
import { requireEnvironment } from '../../environments.js';
import { pageOf, pageSize, uuidCursor } from '../../paging.js';
import { publicationsOf } from '../../plugins/publications.js';
import { readDeployment } from '../deployments/readDeployments.js';
import { ACTIVE, failureIn } from '../deployments/rows.js';
import { findSource } from '../plans/source.js';

export async function listUnits(context: Context, actor: Actor, query: PageQuery & Scope): Promise<Page<UnitSummary>> {
  if (query.environment !== undefined) requireEnvironment(context, query.environment);
  const size = pageSize(context, query);
  const rows = await context.db.deploymentUnit.findMany({
    where: { ...unitsOpenTo(actor, 'deployments.read', query), revision: { gt: 0 }, id: { gt: uuidCursor(query) } },
    include: { product: true },
    orderBy: { id: 'asc' },
    take: size + 1,
  });
  const drifted = await findDriftedUnits(
    context,
    rows.map(({ id }) => id),
  );
  return pageOf(rows, size, {
    item: (row) => ({ ...summaryOf(row), drifted: drifted.has(row.id) || undefined }),
    cursor: ({ id }) => id,
  });
}

/** With `wait`, it first gives a running deployment that long to end. */
export async function getUnit(context: Context, actor: Actor, query: UnitRef & { wait?: number }): Promise<Unit> {
  const { db, wakeups } = context;
  authorize(actor, 'deployments.read', query);
  const { id: unitId } = await findUnit(context, query);
  await wakeups.watch({
    seconds: query.wait,
    look: () => db.deployment.count({ where: { unitId, ...ACTIVE } }),
    isNews: (active) => active === 0,
  });

  // The deployment is read first: if it has ended, then what is read after it is final too.
  const latest = await db.deployment.findFirst({
    where: { unitId, NOT: { status: 'succeeded', plan: { operation: 'reconcile' } } },
    select: { id: true },
    orderBy: { number: 'desc' },
  });
  const deployment = latest ? await readDeployment(context, latest.id) : undefined;
  const unit = await findUnit(context, query);
  const running = new Set(deployment?.tasks.flatMap((task) => (task.status === 'running' ? task.componentId : [])));
  const components = (await componentsOf(context, unit)).map((component): Component => {
    return running.has(component.id) ? { ...component, status: 'deploying' } : component;
  });
  const status = deployment?.status === 'pending' ? 'deploying' : unit.status;
  const source = await findSource(context, unitId, unit.descriptorHash);
  return {
    ...summaryOf(unit),
    status,
    source,
    components,
    deployment,
    publications: await publicationsOf(context, unitId),
  };
}

/** Those of the latest descriptor, and any other that is still live. */
async function componentsOf(context: Context, unit: UnitRow): Promise<Component[]> {
  const components = new Map<string, Component>();
  const described = unit.descriptorHash ? wantedOf(await loadDescriptor(context, unit.descriptorHash)) : [];
  for (const { part, adapterId } of described) {
    components.set(part.key, { id: part.id, name: part.name, kind: part.kind, adapterId, status: 'undeployed' });
  }

  const omit = { sealedResult: true, sealedInfo: true } as const;
  for (const state of await context.db.componentState.findMany({ where: { unitId: unit.id }, omit })) {
    if (state.status === 'removed') continue;
    components.set(state.key, {
      id: state.componentId,
      name: state.name,
      kind: state.kind ?? undefined,
      adapterId: state.adapterId,
      status: state.status,
      publicInfo: (state.publicInfo ?? undefined) as Component['publicInfo'],
      error: failureIn(state),
    });
  }
  return [...components.values()];
}

function summaryOf({ product, environment, status, version }: UnitRow): UnitSummary {
  return { id: product.externalId, name: product.name, environment, status, version: version ?? undefined };
}
