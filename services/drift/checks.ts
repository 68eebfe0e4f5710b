import { randomUUID } from 'node:crypto';
import type { DriftCheck, DriftRequest, DriftSummary } from '../../core/drift/schemas.js';
import { canAdopt, type ComponentVerdict } from '../../core/drift/verdicts.js';
import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { DriftCheck as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { findUnit, refOf, type UnitRow } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';

export type CheckRow = Omit<Row, 'components'> & { unit: UnitRow; components: ComponentVerdict[] };

/** Records a check under `id`, unless that has been done before. The adapters are asked in the background. */
export async function requestDriftCheck(
  context: Context,
  actor: Actor,
  id: string,
  request: DriftRequest,
): Promise<void> {
  authorize(actor, 'deployments.plan', request);
  const unit = await findUnit(context, request);
  if (unit.status === 'undeployed') {
    throw new NotFoundError(`"${unit.product.externalId}" is not deployed in ${unit.environment}`, {
      fix: 'Deploy it first. Until then there is nothing to compare.',
    });
  }
  await context.atomically(async (context) => {
    await recordCheck(context, unit, { id, actor: actor.ref });
    await context.jobs.start('checkDrift', id);
  });
}

/** Call it in a transaction. It returns the check's id. */
export async function recordCheck(
  context: Context,
  unit: UnitRow,
  { id = randomUUID(), actor }: { id?: string; actor: string },
): Promise<string> {
  const data = { id, unitId: unit.id, revision: unit.revision, createdBy: actor };
  const { count } = await context.db.driftCheck.createMany({ data, skipDuplicates: true });
  if (count > 0) await appendEvent(context, { type: 'drift.requested', actor, subject: id, data: refOf(unit) });
  return id;
}

export async function getDriftCheck(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<DriftCheck> {
  authorize(actor, 'deployments.read', refOf((await findCheck(context, id)).unit));
  const check = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => findCheck(context, id),
    isNews: ({ status }) => status !== 'checking',
  });
  const components = check.components.map((verdict) => {
    const { id, name, status, differences, reason } = verdict;
    return { id, name, status, differences, reason, canAdopt: canAdopt(verdict) };
  });
  return { ...summaryOf(check, check.unit), components };
}

/** Newest first. */
export async function listDriftChecks(
  context: Context,
  actor: Actor,
  query: PageQuery & DriftRequest,
): Promise<Page<DriftSummary>> {
  authorize(actor, 'deployments.read', query);
  const unit = await findUnit(context, query);
  const size = pageSize(context, query);
  const rows = await context.db.driftCheck.findMany({
    where: { unitId: unit.id, number: { lt: numberCursor(query) } },
    omit: { components: true },
    orderBy: { number: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: (row) => summaryOf(row, unit), cursor: ({ number }) => number });
}

export async function findCheck({ db }: Context, id: string): Promise<CheckRow> {
  const row = await db.driftCheck.findUnique({ where: { id } });
  if (!row) throw new NotFoundError(`There is no drift check ${id}`, { fix: 'Make one with: meshwright drift' });
  const unit = await db.deploymentUnit.findUniqueOrThrow({ where: { id: row.unitId }, include: { product: true } });
  return { ...row, unit, components: row.components as unknown as ComponentVerdict[] };
}

/** The components that had drifted, by the latest check that could tell. */
export async function lastKnownDrift({ db }: Context, unitId: string): Promise<ComponentVerdict[]> {
  const where = { unitId, status: { in: ['in-sync', 'drifted'] } };
  const row = await db.driftCheck.findFirst({ where, orderBy: { number: 'desc' }, select: { components: true } });
  return ((row?.components ?? []) as unknown as ComponentVerdict[]).filter(({ status }) => status === 'drifted');
}

function summaryOf(row: Omit<Row, 'components'>, unit: UnitRow): DriftSummary {
  return {
    id: row.id,
    ...refOf(unit),
    status: row.status as DriftSummary['status'],
    reason: row.reason ?? undefined,
    isOutdated: row.revision !== unit.revision,
    createdBy: row.createdBy,
    createdAt: row.createdAt.toISOString(),
    endedAt: row.endedAt?.toISOString(),
  };
}
