import pLimit from 'p-limit';
import type { Way } from '../../core/changes/schemas.js';
import { ExpectedError, ForbiddenError } from '../../core/errors.js';
import { type Actor, platform } from '../../core/identity/rights.js';
import { wellFormed } from '../../core/redact.js';
import type { Upgrade, UpgradeItem } from '../../prisma/client/client.js';
import { applyChange } from '../changes/applyChange.js';
import { acceptChange } from '../changes/changes.js';
import type { Context } from '../context.js';
import { appendEvent } from '../events/events.js';
import { actorFor } from '../identity/actorFor.js';
import { createTemplateCache, type TemplateCache } from './createTemplateCache.js';
import { proposeUpgrade } from './proposeUpgrade.js';

const BATCH = 50;
/** Most of an instance's time is spent waiting for Git. */
const AT_ONCE = 4;

/** Takes the next instances of an upgrade as far as they can go, and says whether more are left. Safe to repeat. */
export function runUpgrade(context: Context, id: string, signal?: AbortSignal): Promise<boolean> {
  const { db, leases } = context;
  return leases.hold({ name: `upgrade ${id}`, signal }, async () => {
    const upgrade = await db.upgrade.findFirst({ where: { id, status: 'running' } });
    if (!upgrade) return false;
    const unapplied = upgrade.way ? [{ change: { status: { in: ['proposed', 'applying'] } } }] : [];
    const items = await db.upgradeItem.findMany({
      where: { upgradeId: id, error: null, OR: [{ changeId: null }, ...unapplied] },
      orderBy: { entity: 'asc' },
      take: BATCH,
    });
    if (items.length === 0) {
      await conclude(context, upgrade);
      return false;
    }

    // The rights are those of now, which may be fewer than when it was started.
    const job = {
      upgrade,
      actor: await actorFor(context, upgrade.createdBy),
      templates: createTemplateCache(context),
      signal,
    };
    const limit = pLimit(AT_ONCE);
    await Promise.allSettled(
      items.map((item) => limit(() => advanceItem(context, item, job).catch(recordFailure(context, item, signal)))),
    );
    signal?.throwIfAborted();
    return true;
  });
}

async function advanceItem(
  context: Context,
  { upgradeId, entity, changeId }: UpgradeItem,
  {
    upgrade,
    actor,
    templates,
    signal,
  }: { upgrade: Upgrade; actor?: Actor; templates: TemplateCache; signal?: AbortSignal },
): Promise<void> {
  const { db } = context;
  signal?.throwIfAborted();
  if (!actor) throw new ForbiddenError(`${upgrade.createdBy}, who started the upgrade, has been deactivated`);
  const id = changeId ?? (await proposeUpgrade(context, actor, { ref: entity }, templates)).id;
  if (!changeId) await db.upgradeItem.updateMany({ where: { upgradeId, entity }, data: { changeId: id } });
  if (!upgrade.way) return;

  const change = await db.fileChange.findUniqueOrThrow({ where: { id } });
  if (change.status === 'proposed') {
    await context.atomically((context) => acceptChange(context, actor, change, { way: upgrade.way as Way }));
  }
  await applyChange(context, id, signal);
}

/** One instance's failure does not hold up the others. */
function recordFailure({ db, log }: Context, { upgradeId, entity }: UpgradeItem, signal: AbortSignal | undefined) {
  return async (failure: unknown): Promise<void> => {
    if (signal?.aborted) return;
    if (!(failure instanceof ExpectedError)) log.error({ err: failure, entity }, 'An instance could not be upgraded');
    const error =
      failure instanceof ExpectedError ? failure.message : "Meshwright could not upgrade it. See the server's log.";
    await db.upgradeItem.updateMany({ where: { upgradeId, entity }, data: { error: wellFormed(error) } });
  };
}

async function conclude(context: Context, { id, way }: Upgrade): Promise<void> {
  const status = way ? 'finished' : 'previewed';
  await context.atomically(async (context) => {
    await context.db.upgrade.update({ where: { id }, data: { status } });
    await appendEvent(context, { type: `upgrade.${status}`, actor: platform.ref, subject: id, data: { way } });
  });
}
