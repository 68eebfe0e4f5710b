import { ConflictError, NotFoundError } from '../../core/errors.js';
import { type Actor, authorize, isAllowed } from '../../core/identity/rights.js';
import type { NewRollout, Rollout, RolloutSummary } from '../../core/operations/schemas.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { Rollout as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { numberCursor, pageOf, pageSize } from '../paging.js';
import { findAdapter } from '../provisioning/adapters/registry.js';

const BATCH_SIZE = 5;

/** Records which products are to be redeployed, in which batches. From the commit on, it runs whatever happens. */
export async function startRollout(context: Context, actor: Actor, id: string, request: NewRollout): Promise<void> {
  const { adapter: adapterId, environment, batchSize = BATCH_SIZE } = request;
  authorize(actor, 'operations.manage', { environment });
  authorize(actor, 'deployments.run', { environment });
  await findAdapter(context, { id: adapterId, environment });

  await context.atomically(async (context) => {
    const { db, jobs } = context;
    if (await db.rollout.count({ where: { id } })) return;
    const data = { id, adapterId, environment, createdBy: actor.ref };
    if ((await db.rollout.createMany({ data, skipDuplicates: true })).count === 0) {
      throw new ConflictError(`The products of "${adapterId}" are being redeployed in ${environment} already`, {
        fix: 'See: meshwright rollout list',
      });
    }
    const products = await db.product.findMany({
      where: { units: { some: { environment, components: { some: { adapterId, status: { not: 'removed' } } } } } },
      orderBy: { key: 'asc' },
    });
    await db.rolloutItem.createMany({
      data: products.map(({ externalId }, index) => {
        return { rolloutId: id, product: externalId, batch: Math.floor(index / batchSize) + 1 };
      }),
    });
    const facts = { ...request, products: products.length };
    await appendEvent(context, { type: 'rollout.started', actor: actor.ref, subject: id, data: facts });
    await jobs.wake('runRollout', id);
  });
}

/** With `wait`, it first gives the rollout that long to end. */
export async function getRollout(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Rollout> {
  const { db, wakeups } = context;
  authorize(actor, 'operations.manage', { environment: (await findRollout(context, id)).environment });
  const row = await wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => findRollout(context, id),
    isNews: ({ status }) => status !== 'running',
  });
  const items = await db.rolloutItem.findMany({
    where: { rolloutId: id },
    orderBy: [{ batch: 'asc' }, { product: 'asc' }],
  });
  const ofItems = { where: { id: { in: items.map((it) => it.id) } }, select: { id: true } };
  const planIds = new Set((await db.plan.findMany(ofItems)).map((it) => it.id));
  const deploymentIds = new Set((await db.deployment.findMany(ofItems)).map((it) => it.id));
  const products = items.map(({ id: itemId, product, batch, status, note }) => ({
    id: product,
    batch,
    status,
    planId: planIds.has(itemId) ? itemId : undefined,
    deploymentId: deploymentIds.has(itemId) ? itemId : undefined,
    note: note ?? undefined,
  }));
  return { ...summaryOf(row, await countItems(context, [row])), products };
}

/** Newest first. */
export async function listRollouts(context: Context, actor: Actor, query: PageQuery): Promise<Page<RolloutSummary>> {
  const { db, settings } = context;
  const environments = settings.environments.filter((environment) =>
    isAllowed(actor, 'operations.manage', { environment }),
  );
  const size = pageSize(context, query);
  const where = { environment: { in: environments }, number: { lt: numberCursor(query) } };
  const rows = await db.rollout.findMany({ where, orderBy: { number: 'desc' }, take: size + 1 });
  const counts = await countItems(context, rows);
  return pageOf(rows, size, { item: (row) => summaryOf(row, counts), cursor: ({ number }) => number });
}

/** No further product starts. Deployments that run are heard out. */
export async function cancelRollout(context: Context, actor: Actor, id: string): Promise<void> {
  const { environment } = await findRollout(context, id);
  authorize(actor, 'operations.manage', { environment });
  if (await endRollout(context, id, { status: 'cancelled', actor: actor.ref })) return;
  throw new ConflictError(`The rollout ${id} has already ended`);
}

/** Says no if it had ended before. */
export function endRollout(
  context: Context,
  id: string,
  { status, actor }: { status: Row['status']; actor: string },
): Promise<boolean> {
  return context.atomically(async (context) => {
    const { db } = context;
    if ((await db.rollout.updateMany({ where: { id, status: 'running' }, data: { status } })).count === 0) return false;
    const note = status === 'cancelled' ? `${actor} cancelled the rollout` : 'An earlier batch failed';
    await db.rolloutItem.updateMany({ where: { rolloutId: id, status: 'pending' }, data: { status: 'skipped', note } });
    await appendEvent(context, { type: 'rollout.ended', actor, subject: id, data: { status } });
    return true;
  });
}

async function findRollout({ db }: Context, id: string): Promise<Row> {
  const row = await db.rollout.findUnique({ where: { id } });
  if (row) return row;
  throw new NotFoundError(`There is no rollout ${id}`, { fix: 'List them with: meshwright rollout list' });
}

function countItems({ db }: Context, rollouts: Row[]) {
  const where = { rolloutId: { in: rollouts.map(({ id }) => id) } };
  return db.rolloutItem.groupBy({ by: ['rolloutId', 'status'], where, _count: true });
}

function summaryOf(row: Row, counts: Awaited<ReturnType<typeof countItems>>): RolloutSummary {
  const { id, status, adapterId: adapter, environment, createdBy, createdAt } = row;
  const own = counts.filter(({ rolloutId }) => rolloutId === id);
  const countOf = (wanted: string) => own.find((it) => it.status === wanted)?._count ?? 0;
  const tally = {
    products: own.reduce((sum, it) => sum + it._count, 0),
    succeeded: countOf('succeeded'),
    failed: countOf('failed'),
    skipped: countOf('skipped'),
  };
  return { id, status, adapter, environment, tally, createdBy, createdAt: createdAt.toISOString() };
}
