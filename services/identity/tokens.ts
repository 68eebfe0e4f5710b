import { UnauthenticatedError } from '../../core/errors.js';
import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';
import { PREPARED } from '../database/connect.js';
import { sha256 } from '../secrets/sha256.js';

const administrator: Actor = { ref: 'user:admin', grants: [{ permissions: 'all' }] };

export async function authenticate({ db }: Context, token: string | undefined): Promise<Actor> {
  const fix = 'Send "Authorization: Bearer TOKEN". An administrator\'s token is in admin.token, in the data folder.';
  if (!token) throw new UnauthenticatedError('This needs a token', { fix });
  const [stored] = await db.$queryRaw<{ subject: string }[]>`
    ${PREPARED} SELECT subject FROM "Token" WHERE hash = ${sha256(token)} AND "revokedAt" IS NULL`;
  if (stored?.subject !== administrator.ref) throw new UnauthenticatedError('The token is not valid', { fix });
  return administrator;
}

/** Makes `token` an administrator's. It takes the place of any earlier token with the same name. */
export async function enrollAdminToken(context: Context, name: string, token: string): Promise<void> {
  const hash = sha256(token);
  await context.atomically(async ({ db }) => {
    await db.token.updateMany({
      where: { name, hash: { not: hash }, revokedAt: null },
      data: { revokedAt: new Date() },
    });
    await db.token.createMany({ data: { hash, name, subject: administrator.ref }, skipDuplicates: true });
  });
}
