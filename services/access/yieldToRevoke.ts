import type { Context } from '../context.js';
import { gather } from '../database/gather.js';
import { WANTED } from '../grants/rows.js';

const LOOK_EVERY = 500;

/** Whether somebody's access to the port has ended, by a revoke, an expiry or leaving a group, and its adapter is yet to confirm it. */
export const isRevoking = gather(async ({ db }, aclIds: string[]): Promise<boolean[]> => {
  const grants = { some: { OR: [{ status: 'revoking' as const }, { ...WANTED, expiresAt: { lte: new Date() } }] } };
  const ending = await db.acl.findMany({
    where: { id: { in: aclIds }, OR: [{ losesPeople: true }, { grants }] },
    select: { id: true },
  });
  return aclIds.map((id) => ending.some((acl) => acl.id === id));
});

/** Runs work on a port, and ends its waits if a revoke comes for that. It then gives `yielded`. */
export async function yieldToRevoke<Result>(
  context: Context,
  { aclId, signal }: { aclId: string; signal: AbortSignal | undefined },
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result | 'yielded'> {
  const yielding = new AbortController();
  const look = () => isRevoking(context, aclId).then((is) => is && yielding.abort(), Boolean);
  const timer = setInterval(() => void look(), LOOK_EVERY);
  try {
    return await work(signal ? AbortSignal.any([signal, yielding.signal]) : yielding.signal);
  } catch (error) {
    if (signal?.aborted || !yielding.signal.aborted) throw error;
    return 'yielded';
  } finally {
    clearInterval(timer);
  }
}
