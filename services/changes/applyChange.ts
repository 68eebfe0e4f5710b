import { parseTarget, repositoryKeyOf } from '../../core/catalog/parseTarget.js';
import type { ChangeStatus } from '../../core/changes/schemas.js';
import { ExpectedError, UnavailableError } from '../../core/errors.js';
import { platform } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import type { FileChange } from '../../prisma/client/client.js';
import {
  commitEdits,
  type Delivery,
  hasArrived,
  proposeEdits,
  StaleEditError,
  writeToFolder,
} from '../../sources/changes/writeEdits.js';
import { requestSyncs } from '../catalog/locations.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { authorOf } from '../identity/authorOf.js';
import { advanceInstance } from './advanceInstance.js';
import { loadEdits } from './rows.js';

type Outcome = { status: ChangeStatus } & Partial<
  Pick<FileChange, 'commit' | 'branch' | 'pullRequestUrl' | 'error' | 'fix'>
>;

/** Writes a change that has been accepted, or looks whether its pull request has been merged. Safe to repeat. */
export async function applyChange(context: Context, id: string, signal?: AbortSignal): Promise<void> {
  const { db, leases } = context;
  const found = await db.fileChange.findUnique({ where: { id }, select: { origin: true } });
  if (!found) return;
  await leases.hold({ name: `repository ${repositoryKeyOf(found.origin.replace(/#.*/, ''))}`, signal }, async () => {
    const row = await db.fileChange.findUniqueOrThrow({ where: { id } });
    if (row.status === 'opened') await lookForMerge(context, row);
    if (row.status === 'applying') await record(context, row, await write(context, row).catch(outcomeOf(context, id)));
  });
}

async function write(context: Context, row: FileChange): Promise<Outcome> {
  const delivery = await deliveryOf(context, row);
  if (!delivery) {
    await writeToFolder(row.origin, await loadEdits(context, row.id));
    return { status: 'committed' };
  }
  const access = { git: context.settings.git, http: context.http };
  if (row.way === 'commit') return { status: 'committed', ...(await commitEdits(access, delivery)) };
  const proposed = await proposeEdits(access, { ...delivery, branch: `meshwright/${row.kind}-${row.id.slice(-12)}` });
  return { status: proposed.branch ? 'opened' : 'committed', ...proposed };
}

async function lookForMerge(context: Context, row: FileChange): Promise<void> {
  const { db, settings, http, log } = context;
  const location = await db.location.findUnique({ where: { id: row.locationId }, select: { commits: true } });
  const checkedCommit = (location?.commits as Record<string, string> | undefined)?.[row.origin];
  const delivery = await deliveryOf(context, row);
  try {
    if (delivery && (await hasArrived({ git: settings.git, http }, delivery)))
      await record(context, row, { status: 'merged' });
  } catch (error) {
    if (!(error instanceof ExpectedError)) throw error;
    log.warn({ err: error, change: row.id }, 'Cannot tell whether a pull request has been merged');
    if (error instanceof UnavailableError) return;
  }
  await db.fileChange.update({ where: { id: row.id }, data: { checkedCommit } });
}

/** A folder has none. */
async function deliveryOf(context: Context, row: FileChange): Promise<Delivery | undefined> {
  const { id, title, description } = row;
  const target = parseTarget(row.origin);
  if (target.type !== 'git') return undefined;
  const author = await authorOf(context, row.appliedBy ?? row.createdBy);
  const edits = await loadEdits(context, id);
  const baseCommit = row.baseCommit ?? undefined;
  return { url: target.url, ref: target.ref, key: id, title, description, author, edits, baseCommit };
}

function outcomeOf({ log }: Context, id: string): (error: unknown) => Outcome {
  return (error) => {
    if (error instanceof ExpectedError) {
      const status = error instanceof StaleEditError ? 'conflict' : 'failed';
      return { status, error: wellFormed(error.message), fix: error.fix };
    }
    log.error({ err: error, change: id }, 'A change could not be applied');
    return { status: 'failed', error: "Meshwright could not apply it. See the server's log." };
  };
}

async function record(context: Context, row: FileChange, outcome: Outcome): Promise<void> {
  const { id, entity, kind, product } = row;
  const { status } = outcome;
  await context.atomically(async (context) => {
    const data = { ...outcome, checkedCommit: row.baseCommit };
    const { count } = await context.db.fileChange.updateMany({ where: { id, status: row.status }, data });
    if (count === 0) return;
    await appendEvent(context, {
      type: `change.${status}`,
      actor: status === 'merged' ? platform.ref : (row.appliedBy ?? row.createdBy),
      subject: id,
      outcome: outcome.error ? 'failed' : 'succeeded',
      data: { ...outcome, entity, kind, product },
    });
    if (status !== 'committed' && status !== 'merged') return;
    await advanceInstance(context, row);
    if (outcome.commit === row.baseCommit) return;
    // The branch has moved, so the sync need not ask first whether it has.
    await context.db.location.updateMany({ where: { id: row.locationId }, data: { settled: false } });
    await requestSyncs(context, { id: row.locationId });
  });
}
