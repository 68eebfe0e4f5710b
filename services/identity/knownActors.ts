/** Working out somebody's rights takes several queries. Each process keeps the outcome until any right changes. */
import { LRUCache } from 'lru-cache';
import { forAllCallers } from '../../clients/currentCaller.js';
import type { Actor } from '../../core/identity/rights.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context, Settings } from '../context.js';
import { actorFor } from './actorFor.js';

/** It is another as soon as a change of rights commits, or a deputy's time is over. */
export const RIGHTS_REVISION: Prisma.Sql = Prisma.sql`concat(
  (SELECT sum(mark) FROM "RightsChange"), ' ', (SELECT count(*) FROM "Deputy" WHERE until <= now()))`;

const MOST_KEPT = 2_000;

type Known = LRUCache<string, { revision: string; actor: Promise<Actor | undefined> }>;
const installations = new WeakMap<Settings, Known>();

/** `revision` has been read before, so the rights are never older than it. */
export function actorAt(context: Context, subject: string, revision: string): Promise<Actor | undefined> {
  const known: Known = installations.get(context.settings) ?? new LRUCache({ max: MOST_KEPT });
  installations.set(context.settings, known);
  const kept = known.get(subject);
  if (kept?.revision === revision) return kept.actor;

  const actor = forAllCallers(() => actorFor(context, subject)).catch((error: unknown) => {
    known.delete(subject);
    throw error;
  });
  known.set(subject, { revision, actor });
  return actor;
}

/** Leaves one row with the sum of all, so the revision stays what it is, and quick to read. */
export async function foldRightsChanges({ db }: Context): Promise<void> {
  await db.$executeRaw`
    WITH folded AS (DELETE FROM "RightsChange" WHERE (SELECT count(*) FROM "RightsChange") > 1 RETURNING mark)
    INSERT INTO "RightsChange" (mark) SELECT sum(mark) FROM folded HAVING count(*) > 0`;
}
