import { randomUUID } from 'node:crypto';
import { sha256 } from '../clients/sha256.js';
import { ConflictError } from '../core/errors.js';
import type { Context } from './context.js';

const KEPT_FOR = 7 * 24 * 3_600_000;

/**
 * The id for the row that a request creates. A request that is repeated with its key gets the same id, so the use case
 * finds the row already there.
 */
export async function rowIdFor(
  { db }: Context,
  { actor, key, request }: { actor: string; key: string | undefined; request: unknown },
): Promise<string> {
  if (key === undefined) return randomUUID();
  const fingerprint = sha256(JSON.stringify(request));
  await db.idempotencyKey.createMany({ data: { actor, key, fingerprint, rowId: randomUUID() }, skipDuplicates: true });
  const stored = await db.idempotencyKey.findUniqueOrThrow({ where: { actor_key: { actor, key } } });
  if (stored.fingerprint === fingerprint) return stored.rowId;
  throw new ConflictError(`The Idempotency-Key "${key}" was used for a different request`, { fix: 'Use a new key.' });
}

export async function forgetOldKeys({ db }: Context): Promise<void> {
  await db.idempotencyKey.deleteMany({ where: { createdAt: { lt: new Date(Date.now() - KEPT_FOR) } } });
}
