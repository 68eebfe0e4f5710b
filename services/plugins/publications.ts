import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { catalogEntriesIn } from '../../core/plugins/catalogEntries.js';
import type { Publication, PublicationQuery } from '../../core/plugins/schemas.js';
import type { Page } from '../../core/schemas.js';
import type { Mapping } from '../../core/yaml/data.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { refOf, type UnitRow, WITH_UNIT } from '../deployed/units.js';
import { unitsOpenTo } from '../deployed/unitsOpenTo.js';
import { requireEnvironment } from '../environments.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';

const READING = { include: { ...WITH_UNIT, plugin: true }, omit: { descriptor: true } } as const;
/** The sweeper wakes the rest, at its own pace. */
const WOKEN_AT_ONCE = 50;

/** Has each plugin of the environment told what the unit has live now. Call it under the unit's lock. */
export async function announceToPlugins(
  context: Context,
  { id: unitId, environment, liveHash }: UnitRow,
): Promise<void> {
  const { db } = context;
  // The lock keeps a plugin from being removed, and so from failing the caller's transaction, before that ends.
  const plugins = await queryRows(db, { id: Text })`
    SELECT id::text FROM "CatalogPlugin" WHERE environment = ${environment} FOR KEY SHARE`;
  if (plugins.length === 0) return;
  if (liveHash !== null) {
    await db.catalogPublication.createMany({
      data: plugins.map(({ id }) => ({ unitId, pluginId: id })),
      skipDuplicates: true,
    });
  }
  await callAgain(context, liveHash === null ? { unitId, status: { not: 'withdrawn' } } : { unitId });
}

export async function callAgain({ db, jobs }: Context, where: Prisma.CatalogPublicationWhereInput): Promise<void> {
  const data = { status: 'pending', revision: { increment: 1 }, dueAt: new Date(), failures: 0, error: Prisma.DbNull };
  const due = await db.catalogPublication.updateManyAndReturn({ where, data, select: { id: true } });
  for (const { id } of due.slice(0, WOKEN_AT_ONCE)) await jobs.wake('publishToCatalog', id);
}

export async function listPublications(
  context: Context,
  actor: Actor,
  query: PublicationQuery,
): Promise<Page<Publication>> {
  if (query.environment !== undefined) requireEnvironment(context, query.environment);
  const size = pageSize(context, query);
  const rows = await context.db.catalogPublication.findMany({
    where: { unit: unitsOpenTo(actor, 'deployments.read', query), status: query.status, id: { gt: uuidCursor(query) } },
    ...READING,
    orderBy: { id: 'asc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: publicationOf, cursor: ({ id }) => id });
}

export async function publicationsOf({ db }: Context, unitId: string): Promise<Publication[]> {
  const rows = await db.catalogPublication.findMany({ where: { unitId }, ...READING, orderBy: { id: 'asc' } });
  return rows.map(publicationOf);
}

/** Calls the plugin now, whatever became of the last call. With `wait`, it gives that so long to end. */
export async function retryPublication(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Publication> {
  const { unit, plugin } = await findPublication(context, id);
  authorize(actor, 'deployments.run', refOf(unit));
  await context.atomically(async (context) => {
    await callAgain(context, { id });
    const data = { ...refOf(unit), plugin: plugin.name };
    await appendEvent(context, { type: 'publication.retried', actor: actor.ref, subject: id, data });
  });
  await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => context.db.catalogPublication.count({ where: { id, status: 'pending' } }),
    isNews: (pending) => pending === 0,
  });
  return publicationOf(await findPublication(context, id));
}

/** What the catalogs want the marketplace to show about a product or a component. */
export async function catalogEntriesOf(
  { db }: Context,
  { unitId, key }: { unitId: string; key: string },
): Promise<Mapping> {
  const select = { publicInfo: true, plugin: { select: { name: true } } };
  const rows = await db.catalogPublication.findMany({ where: { unitId }, select, orderBy: { id: 'asc' } });
  return catalogEntriesIn(rows).get(key) ?? {};
}

async function findPublication({ db }: Context, id: string) {
  const row = await db.catalogPublication.findUnique({ where: { id }, ...READING });
  if (row) return row;
  throw new NotFoundError(`There is no publication ${id}`, {
    fix: 'See which there are with: meshwright plugin status',
  });
}

function publicationOf(row: Prisma.CatalogPublicationGetPayload<typeof READING>): Publication {
  const { id, plugin, unit, failures } = row;
  return {
    id,
    status: row.status as Publication['status'],
    plugin: plugin.name,
    ...refOf(unit),
    calledAt: row.calledAt?.toISOString(),
    failures,
    error: (row.error ?? undefined) as Publication['error'],
    retryAt: row.status === 'failed' ? row.dueAt?.toISOString() : undefined,
    publicInfo: row.publicInfo as Mapping,
    references: row.references as Mapping,
  };
}
