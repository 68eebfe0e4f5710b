import type { Actor } from '../../core/identity/rights.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';

/** Has logins ended ahead of their time. Call it in a transaction. */
export async function beginEndingLogins(
  { db, jobs }: Context,
  which: Prisma.LoginWhereInput,
  actor: Actor,
): Promise<void> {
  const logins = await db.login.updateManyAndReturn({
    where: { ...which, endedBy: null, endedAt: null },
    data: { endedBy: actor.ref, dueAt: new Date() },
    select: { id: true },
  });
  for (const { id } of logins) await jobs.wake('endLogin', id);
}
