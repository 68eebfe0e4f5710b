import type { ChangeStatus, MergeConflict, Way } from '../../core/changes/schemas.js';
import { ConflictError, ForbiddenError, NotFoundError } from '../../core/errors.js';
import { errorsIn, type Finding, formatPlace } from '../../core/findings.js';
import { type Actor, authorize, authorizeSomewhere } from '../../core/identity/rights.js';
import { count } from '../../core/quantities.js';
import type { NewUpgrade, Upgrade } from '../../core/upgrades/schemas.js';
import type { FileChange, Upgrade as UpgradeRow } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { findInstances } from './instances.js';

/** Records the upgrade of every instance that is behind and that the actor may change, and starts it. */
export async function startUpgrade(
  context: Context,
  actor: Actor,
  id: string,
  { template, way }: NewUpgrade,
): Promise<void> {
  authorizeSomewhere(actor, 'catalog.edit');
  const items: { upgradeId: string; entity: string; error?: string }[] = [];
  for await (const { entity, status, mayUpgrade, error } of findInstances(context, actor, { template, behind: true })) {
    if (mayUpgrade && status !== 'proposed') items.push({ upgradeId: id, entity, error });
  }

  await context.atomically(async (context) => {
    const data = { id, template, way, status: 'running', createdBy: actor.ref };
    if ((await context.db.upgrade.createMany({ data, skipDuplicates: true })).count === 0) return;
    await context.db.upgradeItem.createMany({ data: items });
    await appendEvent(context, {
      type: 'upgrade.started',
      actor: actor.ref,
      subject: id,
      data: { template, way, instances: items.length },
    });
    await context.jobs.start('runUpgrade', id);
  });
}

/** Applies exactly the changes that were previewed. Asking again retries those of them that failed. */
export async function applyUpgrade(
  context: Context,
  actor: Actor,
  { id, way = 'commit' }: { id: string; way?: Way },
): Promise<void> {
  authorizeSomewhere(actor, 'catalog.edit');
  const row = await findUpgrade(context, actor, id);
  if (row.createdBy !== actor.ref) {
    throw new ForbiddenError(`The upgrade is ${row.createdBy}'s to apply`, { fix: 'Start one of your own.' });
  }
  if (row.status === 'running' && row.way !== way) {
    throw new ConflictError('The upgrade is still running', { fix: 'Wait for it to end.' });
  }
  await context.atomically(async (context) => {
    const { db } = context;
    const { count } = await db.upgrade.updateMany({
      where: { id, status: { not: 'running' } },
      data: { status: 'running', way },
    });
    if (count === 0) return;
    await db.fileChange.updateMany({
      where: { status: 'failed', upgradeItems: { some: { upgradeId: id } } },
      data: { status: 'proposed', error: null, fix: null },
    });
    // An instance with no change keeps its error, since nobody has seen what a new try would write.
    await db.upgradeItem.updateMany({ where: { upgradeId: id, changeId: { not: null } }, data: { error: null } });
    await appendEvent(context, { type: 'upgrade.accepted', actor: actor.ref, subject: id, data: { way } });
    await context.jobs.start('runUpgrade', id);
  });
}

export async function getUpgrade(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Upgrade> {
  const row = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => findUpgrade(context, actor, id),
    isNews: ({ status }) => status !== 'running',
  });
  const items = await context.db.upgradeItem.findMany({
    where: { upgradeId: id },
    include: { change: { include: { _count: { select: { files: true } } } } },
    orderBy: { entity: 'asc' },
  });
  return {
    id,
    status: row.status as Upgrade['status'],
    template: row.template ?? undefined,
    way: (row.way as Way | null) ?? undefined,
    items: items.map(({ entity, change, error }) => ({
      entity,
      status: error === null ? ((change?.status as ChangeStatus | undefined) ?? 'waiting') : 'failed',
      change: change?.id,
      files: change?._count.files ?? 0,
      problem: error ?? (change ? problemOf(change) : undefined),
      pullRequestUrl: change?.pullRequestUrl ?? undefined,
    })),
    createdBy: row.createdBy,
    createdAt: row.createdAt.toISOString(),
  };
}

function problemOf(change: FileChange): string | undefined {
  const conflicts = change.conflicts as MergeConflict[];
  const places = conflicts.slice(0, 3).map(({ path, line }) => formatPlace({ file: path, line }));
  if (conflicts.length > 0) return `${count(conflicts.length, 'conflict')}: ${places.join(', ')}`;
  return change.error ?? errorsIn(change.findings as unknown as Finding[])[0]?.message;
}

async function findUpgrade({ db }: Context, actor: Actor, id: string): Promise<UpgradeRow> {
  const row = await db.upgrade.findUnique({ where: { id } });
  if (!row)
    throw new NotFoundError(`There is no upgrade ${id}`, { fix: 'A preview is kept for a week. Make a new one.' });
  authorize(actor, row.createdBy === actor.ref ? 'catalog.read' : 'catalog.manage');
  return row;
}
