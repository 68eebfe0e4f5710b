/** The statements on the table of leases. */
import { randomUUID } from 'node:crypto';
import { Type } from 'typebox';
import { Prisma } from '../../prisma/client/client.js';
import { type Database, PREPARED } from './connect.js';
import { gather } from './gather.js';
import { queryRows, Text } from './queryRows.js';

export const LIFETIME = 10_000;
const EXPIRY = Prisma.raw(`now() + interval '${LIFETIME} milliseconds'`);

/** The row in this slot is no lease. It tells everybody else that somebody urgent is waiting. */
const URGENT_SLOT = 0;

/**
 * A change of a lease does not wait for the disk. It gets there with the first commit that follows it, or within a
 * second, and a holder whose lease a crash has undone meets the fence.
 */
const UNFLUSHED = Prisma.sql`(SELECT set_config('synchronous_commit', 'off', true)) IS NOT NULL`;

/** Takes a lease that nobody has or has had, as most are. It waits for no lock, so all can share one statement. */
export const takeUnused = gather(async (db: Database, claims: { name: string; holder: string }[]) => {
  const taken = await queryRows(db, { holder: Text })`
    ${PREPARED} INSERT INTO "Lease" (name, slot, holder, "expiresAt")
    SELECT name, 1, holder, ${EXPIRY}
    FROM unnest(${claims.map(({ name }) => name)}::text[], ${claims.map(({ holder }) => holder)}::uuid[]) claim (name, holder)
    WHERE ${UNFLUSHED} AND (SELECT 1 FROM "Lease" WHERE name = claim.name LIMIT 1) IS NULL
    ORDER BY name ON CONFLICT DO NOTHING RETURNING holder::text`;
  return claims.map(({ holder }) => taken.some((row) => row.holder === holder));
});

export async function tryToTake(
  db: Database,
  { name, slots, holder, isUrgent }: { name: string; slots: number; holder: string; isUrgent: boolean },
): Promise<boolean> {
  const taken = await db.$executeRaw`
    ${PREPARED} INSERT INTO "Lease" (name, slot, holder, "expiresAt")
    SELECT ${name}, free, ${holder}::uuid, ${EXPIRY} FROM generate_series(1, ${slots}::int) free
    WHERE ${UNFLUSHED} AND NOT EXISTS (
      SELECT FROM "Lease" WHERE name = ${name} AND "expiresAt" > now()
      AND (slot = free OR (slot = ${URGENT_SLOT} AND NOT ${isUrgent}::boolean))
    )
    ORDER BY random() LIMIT 1
    ON CONFLICT (name, slot) DO UPDATE SET holder = excluded.holder, "expiresAt" = excluded."expiresAt"
    WHERE "Lease"."expiresAt" <= now()`;
  return taken > 0;
}

/** Keeps the next free slot for the urgent, for a moment. It gives what to release. */
export async function markUrgent(db: Database, name: string): Promise<string> {
  const holder = randomUUID();
  await db.$executeRaw`
    ${PREPARED} INSERT INTO "Lease" (name, slot, holder, "expiresAt")
    SELECT ${name}, ${URGENT_SLOT}::int, ${holder}::uuid, now() + interval '2 seconds' WHERE ${UNFLUSHED}
    ON CONFLICT (name, slot) DO UPDATE SET holder = excluded.holder, "expiresAt" = excluded."expiresAt"`;
  return holder;
}

/** Gives those that still hold their leases, and whether each was renewed. One locked row holds up no other. */
export async function renewAll(db: Database, holders: string[]): Promise<Map<string, boolean>> {
  const rows = await queryRows(db, { holder: Text, isRenewed: Type.Boolean() })`
    WITH renewed AS (
      UPDATE "Lease" SET "expiresAt" = ${EXPIRY} WHERE ${UNFLUSHED} AND holder IN (
        SELECT holder FROM "Lease" WHERE holder = ANY(${holders}::uuid[]) FOR NO KEY UPDATE SKIP LOCKED
      ) RETURNING holder
    )
    SELECT holder::text, holder IN (SELECT holder FROM renewed) AS "isRenewed"
    FROM "Lease" WHERE holder = ANY(${holders}::uuid[])`;
  return new Map(rows.map(({ holder, isRenewed }) => [holder, isRenewed]));
}

const releaseUnlocked = gather(async (db: Database, holders: string[]) => {
  const released = await queryRows(db, { holder: Text })`
    ${PREPARED} DELETE FROM "Lease" WHERE ${UNFLUSHED} AND holder = ANY(ARRAY(
      SELECT holder FROM "Lease" WHERE holder = ANY(${holders}::uuid[]) FOR UPDATE SKIP LOCKED
    )) RETURNING holder::text`;
  return holders.map((holder) => released.some((row) => row.holder === holder));
});

/** A failure is ignored: the lease then lapses, which is what it is made for. */
export async function release(db: Database, holder: string): Promise<void> {
  if (await releaseUnlocked(db, holder).catch(() => false)) return;
  await db.$executeRaw`${PREPARED} DELETE FROM "Lease" WHERE holder = ${holder}::uuid AND ${UNFLUSHED}`.catch(() => 0);
}
