import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import picomatch from 'picomatch';
import { formatTarget, isOnDisk, parseTarget, repositoryKeyOf, type Target } from '../../core/catalog/parseTarget.js';
import { productUrnOf } from '../../core/catalog/refs.js';
import type { Location, NewLocation } from '../../core/catalog/schemas.js';
import type { Trust } from '../../core/catalog/trust.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import { distinct, errorsIn, type Finding } from '../../core/findings.js';
import { type Actor, authorize, isAllowed, type Permission } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { Location as LocationRow, Prisma } from '../../prisma/client/client.js';
import { inside } from '../../sources/trees/tree.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';
import { present, SHOWN } from './query/present.js';

/** Adds a location and has it read. One that is there already is read again. */
export async function addLocation(
  context: Context,
  actor: Actor,
  request: NewLocation,
): Promise<{ id: string; isNew: boolean }> {
  authorize(actor, request.trust?.length ? 'catalog.trust' : 'catalog.add');
  const parsed = parseTarget(request.target);
  if (isOnDisk(parsed)) authorize(actor, 'catalog.disk');
  const target = canonical(parsed, request);
  const repositories = parsed.type === 'git' ? [repositoryKeyOf(parsed.url)] : [];

  return context.atomically(async (context) => {
    const { db } = context;
    const { count } = await db.location.createMany({
      data: {
        target,
        repositories,
        createdBy: actor.ref,
        trust: request.trust,
        trustFirstRead: !request.trust && isAllowed(actor, 'catalog.trust'),
      },
      skipDuplicates: true,
    });
    const { id, removing } = await db.location.findUniqueOrThrow({ where: { target } });
    if (removing) throw new ConflictError(`${target} is being removed`, { fix: 'Add it again in a moment.' });
    if (count > 0)
      await appendEvent(context, { type: 'location.added', actor: actor.ref, subject: id, data: { target } });
    if (request.trust?.length && count === 0) await trustLocation(context, actor, { id, trust: request.trust });
    await requestSyncs(context, { id });
    return { id, isNew: count > 0 };
  });
}

function canonical(target: Target, { branch, path, target: text }: NewLocation): string {
  if (target.type === 'git') {
    const ref = branch ?? target.ref;
    // Only the repository can tell where a pasted URL's branch ends, so such a URL is kept as it is.
    if (target.refRunsOn && branch === undefined && path === undefined) return text.trim().replace(/[?#].*/, '');
    const formatted = formatTarget({ url: target.url, ref, path: inside('', path ?? target.path) });
    parseTarget(formatted);
    return formatted;
  }
  if (branch !== undefined)
    return canonical({ type: 'git', url: `file://${target.path}`, path: '' }, { branch, path, target: text });
  const whole = resolve(target.path, path ?? '');
  if (existsSync(whole) || existsSync(picomatch.scan(whole).base)) return whole;
  throw new InputError(`There is no ${whole} on the server`, { fix: 'Check the path, or give a Git URL.' });
}

export async function trustLocation(
  context: Context,
  actor: Actor,
  { id, trust }: { id: string; trust: Trust[] },
): Promise<void> {
  authorize(actor, 'catalog.trust');
  const { target } = await findLocation(context, id);
  await context.atomically(async (context) => {
    await context.db.location.updateMany({ where: { id }, data: { trust, trustFirstRead: false, settled: false } });
    await appendEvent(context, { type: 'location.trusted', actor: actor.ref, subject: id, data: { target, trust } });
    await requestSyncs(context, { id });
  });
}

export async function syncLocations(context: Context, actor: Actor, { id }: { id?: string }): Promise<string[]> {
  authorize(actor, 'catalog.sync');
  if (id !== undefined) await findLocation(context, id);
  return requestSyncs(context, { id });
}

/** Records the wish, and then starts the workflows. Gives the ids of the locations. */
export async function requestSyncs({ db, jobs }: Context, where: Prisma.LocationWhereInput): Promise<string[]> {
  const rows = await db.location.updateManyAndReturn({
    where,
    data: { requested: { increment: 1 } },
    select: { id: true },
  });
  for (const { id } of rows) await jobs.start('syncLocation', id);
  return rows.map(({ id }) => id);
}

export async function removeLocation(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<void> {
  const { target, createdBy, trust } = await findLocation(context, id);
  const systems = await context.db.entity.findMany({
    where: { locationId: id, kind: 'system', active: true },
    select: { ref: true },
  });
  const holds = (permission: Permission) =>
    systems.every(({ ref }) => isAllowed(actor, permission, { product: productUrnOf(ref) }));
  // After a handover, a location is its products' new owner's to remove, and no longer its adder's.
  const isTheirs =
    (createdBy === actor.ref && holds('deployments.plan')) || (systems.length > 0 && holds('products.hand-over'));
  authorize(actor, isTheirs && trust.length === 0 ? 'catalog.add' : 'catalog.manage');
  if (isOnDisk(parseTarget(target))) authorize(actor, 'catalog.disk');
  await context.atomically(async (context) => {
    await context.db.location.updateMany({ where: { id }, data: { removing: true } });
    await appendEvent(context, { type: 'location.removing', actor: actor.ref, subject: id, data: { target } });
    await requestSyncs(context, { id });
  });
  await awaitSync(context, id, wait);
}

/** With `wait`, it first gives a sync that long to end. */
export async function getLocation(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Location> {
  authorize(actor, 'catalog.read');
  await awaitSync(context, id, wait);
  const location = locationOf(
    await findLocation(context, id),
    await context.db.entity.count({ where: { locationId: id } }),
  );
  const findings = distinct([...location.findings, ...(await errorsOfEntities(context, id))]);
  return { ...location, findings, errors: errorsIn(findings).length };
}

export async function listLocations(context: Context, actor: Actor, query: PageQuery): Promise<Page<Location>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const include = { _count: { select: { entities: true } } };
  const rows = await context.db.location.findMany({
    where: { id: { gt: uuidCursor(query) } },
    include,
    orderBy: { id: 'asc' },
    take: size + 1,
  });
  const errors = await countErrors(context, rows);
  return pageOf(rows, size, {
    item: (row) => ({ ...locationOf(row, row._count.entities), errors: errors.get(row.id) }),
    cursor: ({ id }) => id,
  });
}

/** How many errors each location has in its files and in its entities, by its id. */
export async function countErrors(
  context: Context,
  locations: Pick<LocationRow, 'id' | 'findings'>[],
): Promise<Map<string, number>> {
  const suspects = await queryRows(context.db, { id: Text })`
    SELECT DISTINCT "locationId"::text AS id FROM "Entity"
    WHERE "locationId" = ANY(${locations.map(({ id }) => id)}::uuid[]) AND (violates OR NOT active)`;
  const counts = new Map<string, number>();
  for (const { id, findings } of locations) {
    const ofEntities = suspects.some((it) => it.id === id) ? await errorsOfEntities(context, id) : [];
    counts.set(id, errorsIn(distinct([...(findings as unknown as Finding[]), ...ofEntities])).length);
  }
  return counts;
}

export async function awaitSync(
  { db, jobs, wakeups }: Context,
  id: string,
  seconds: number | undefined,
): Promise<void> {
  let looks = 0;
  async function look(): Promise<number> {
    const due = await db.location.count({ where: { id, requested: { gt: db.location.fields.completed } } });
    // A request can arrive just as the workflow before it ends. This spares it the wait for the sweeper.
    if (due > 0 && looks++ > 0) await jobs.start('syncLocation', id);
    return due;
  }
  if (seconds) await wakeups.watch({ subject: id, seconds, look, isNews: (due) => due === 0 });
}

/** The first errors of a location's entities, conflicts included. */
async function errorsOfEntities({ db }: Context, id: string): Promise<Finding[]> {
  const rows = await queryRows(db, { shown: Text })`
    SELECT ${SHOWN} FROM "Entity" e WHERE e.active AND e.ref = ANY(ARRAY(
      SELECT ref FROM "Entity" WHERE "locationId" = ${id}::uuid AND (violates OR NOT active) LIMIT 100))`;
  return errorsIn(rows.flatMap((row) => present(row).findings));
}

async function findLocation({ db }: Context, id: string): Promise<LocationRow> {
  const row = await db.location.findUnique({ where: { id } });
  if (row) return row;
  throw new NotFoundError(`There is no location ${id}`, { fix: 'List them with: meshwright catalog locations' });
}

function locationOf(row: LocationRow, entities: number): Location {
  const { id, target, changed, error, syncedAt } = row;
  const outcome = error === null ? 'synced' : syncedAt || entities > 0 ? 'stale' : 'failed';
  return {
    id,
    status: row.removing ? 'removing' : row.requested > row.completed ? 'syncing' : outcome,
    type: parseTarget(target).type,
    target,
    entities,
    changed,
    trust: row.trust as Trust[],
    createdBy: row.createdBy,
    commits: row.commits as Location['commits'],
    syncedAt: syncedAt?.toISOString(),
    error: error ?? undefined,
    findings: row.findings as unknown as Finding[],
  };
}
