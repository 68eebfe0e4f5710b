import type { Login } from '../../core/access/readingSchemas.js';
import { NotFoundError } from '../../core/errors.js';
import { principalOf, shortRef } from '../../core/identity/names.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Login as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { beginEndingLogins } from '../grants/beginEndingLogins.js';

/** Those that have not ended, newest first. Somebody else's take the right to manage identities. */
export async function listLogins({ db }: Context, actor: Actor, identity = actor.ref): Promise<Login[]> {
  const person = shortRef(principalOf(identity));
  if (person !== actor.ref) authorize(actor, 'identity.manage');
  const where = { person, endedAt: null, user: { not: null } };
  return (await db.login.findMany({ where, orderBy: { createdAt: 'desc' } })).map(loginOf);
}

/** With `wait`, it gives the adapter that long to confirm the end. */
export async function revokeLogin(
  context: Context,
  actor: Actor,
  { id, wait }: { id: string; wait?: number },
): Promise<Login> {
  const { db, wakeups } = context;
  const login = await db.login.findUnique({ where: { id } });
  if (!login) throw new NotFoundError(`There is no login ${id}`, { fix: 'List yours with: meshwright access logins' });
  if (login.person !== actor.ref) authorize(actor, 'identity.manage');
  await context.atomically((context) => beginEndingLogins(context, { id }, actor));
  const look = () => db.login.findUniqueOrThrow({ where: { id } });
  return loginOf(await wakeups.watch({ subject: id, seconds: wait, look, isNews: ({ endedAt }) => endedAt !== null }));
}

function loginOf(row: Row): Login {
  return {
    id: row.id,
    status: statusOf(row),
    identity: row.person,
    user: row.user ?? undefined,
    askedFor: row.port,
    environment: row.environment,
    createdAt: row.createdAt.toISOString(),
    expiresAt: row.expiresAt.toISOString(),
    note: row.error ?? (row.irrevocable && !row.endedAt ? 'It cannot be ended before it expires' : undefined),
  };
}

function statusOf({ endedAt, endedBy, expiresAt }: Row): Login['status'] {
  if (endedAt) return endedBy === null ? 'expired' : 'revoked';
  return endedBy === null && expiresAt.getTime() > Date.now() ? 'active' : 'revoking';
}
