import type { Context } from '../context.js';
import { gather } from '../database/gather.js';
import { WANTED } from '../grants/rows.js';

const LOOK_EVERY = 500;

/** Whether somebody's access to the port has been revoked or has expired, and its adapter has yet to confirm that. */
export const isRevoking = gather(async ({ db }, aclIds: string[]): Promise<boolean[]> => {
  const ending = await db.grant.groupBy({
    by: 'aclId',
    where: { aclId: { in: aclIds }, OR: [{ status: 'revoking' }, { ...WANTED, expiresAt: { lte: new Date() } }] },
  });
  return aclIds.map((id) => ending.some(({ aclId }) => aclId === id));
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
