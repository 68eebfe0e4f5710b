import { parseRef } from '../../core/catalog/refs.js';
import type { Applying, Change, ChangeSummary } from '../../core/changes/schemas.js';
import { ConflictError, InputError, NotFoundError } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import type { FileChange } from '../../prisma/client/client.js';
import { awaitSync } from '../catalog/locations.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';
import { needIn } from './rights.js';
import { changeOf, loadEdits, summaryOf, targetOf } from './rows.js';

/** With `wait`, it gives a change that is being applied that long to get into the catalog. */
export async function getChange(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Change> {
  const row = await context.wakeups.watch({
    subject: id,
    seconds: wait,
    look: () => findChange(context, actor, id),
    isNews: ({ status }) => status !== 'applying',
  });
  if (row.status === 'committed') await awaitSync(context, row.locationId, wait);
  return changeOf(context, row, await loadEdits(context, id));
}

/** Those that were applied, newest first. They show no file's content, so anybody who reads the catalog may list them. */
export async function listChanges(
  context: Context,
  actor: Actor,
  query: PageQuery & { entity?: string },
): Promise<Page<ChangeSummary>> {
  authorize(actor, 'catalog.read');
  const size = pageSize(context, query);
  const entity = query.entity && (parseRef(query.entity) ?? wellFormed(query.entity));
  const rows = await context.db.fileChange.findMany({
    where: { entity, appliedBy: { not: null }, id: { lt: uuidCursor(query) } },
    orderBy: { id: 'desc' },
    take: size + 1,
  });
  return pageOf(rows, size, { item: summaryOf, cursor: ({ id }) => id });
}

/** Commits a change or opens a pull request for it. Asking again does nothing twice, but retries one that failed. */
export async function requestApply(
  context: Context,
  actor: Actor,
  { id, wait, ...applying }: Applying & { id: string; wait?: number },
): Promise<Change> {
  await context.atomically(async (context) => {
    if (await acceptChange(context, actor, await findChange(context, actor, id), applying)) {
      await context.jobs.start('applyChange', id);
    }
  });
  const change = await getChange(context, actor, { id, wait });
  if (change.status === 'conflict') throw new ConflictError(change.error ?? '', { fix: change.fix });
  return change;
}

/** Records the wish to apply it, and says whether that is news. */
export async function acceptChange(
  context: Context,
  actor: Actor,
  row: FileChange,
  { way = 'commit', message }: Applying,
): Promise<boolean> {
  const { id, status, entity, origin } = row;
  const need = needIn(row);
  authorize(actor, need.permission, need);
  if (status === 'blocked') {
    throw new ConflictError(`The change to ${entity} has errors or conflicts, and cannot be applied`, {
      fix: 'Settle them, and make a new preview.',
      findings: row.findings as unknown as Finding[],
    });
  }
  if (way === 'pull-request' && targetOf(context, origin) === 'folder') {
    throw new InputError(`${origin} is a folder, which takes no pull request`, { fix: 'Commit the change instead.' });
  }
  if (['applying', 'committed', 'opened', 'merged'].includes(status) && way !== row.way) {
    throw new ConflictError(`The change has been applied already, as a ${row.way?.replace('-', ' ') ?? ''}`);
  }

  const { count } = await context.db.fileChange.updateMany({
    where: { id, status: { in: ['proposed', 'failed'] } },
    data: {
      status: 'applying',
      way,
      appliedBy: actor.ref,
      title: message && wellFormed(message),
      error: null,
      fix: null,
    },
  });
  const data = { entity, way, product: need.product };
  if (count > 0) await appendEvent(context, { type: 'change.accepted', actor: actor.ref, subject: id, data });
  return count > 0;
}

async function findChange({ db }: Context, actor: Actor, id: string): Promise<FileChange> {
  const row = await db.fileChange.findUnique({ where: { id } });
  if (!row)
    throw new NotFoundError(`There is no change ${id}`, { fix: 'A preview is kept for a week. Make a new one.' });
  const need = needIn(row);
  authorize(actor, need.permission, need);
  return row;
}
