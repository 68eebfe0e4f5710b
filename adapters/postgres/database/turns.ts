/**
 * Changes to one product take turns, also across several copies of the adapter. A turn is a row that names a live
 * connection. It is no advisory lock, since anybody's SQL can take one of those.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { ensureTable } from './bookkeeping.js';
import { type Admin, withAdmin } from './connect.js';

/** Those who wait within this process hold no connection. */
const queues = new Map<string, Promise<unknown>>();

const TAKE = `
  INSERT INTO meshwright_adapter.turns AS turn SELECT $1, pid, backend_start FROM pg_stat_get_activity(pg_backend_pid())
  ON CONFLICT (workspace) DO UPDATE SET pid = excluded.pid, since = excluded.since
  WHERE NOT EXISTS (SELECT FROM pg_stat_get_activity(turn.pid) WHERE coalesce(backend_start, turn.since) = turn.since)`;

export function inTurn<Result>(
  { url, schema, signal }: { url: string; schema: string; signal: AbortSignal },
  work: (admin: Admin) => Promise<Result>,
): Promise<Result> {
  const queue = `${url} ${schema}`;
  const run = () =>
    withAdmin(url, async (admin) => {
      signal.throwIfAborted();
      await ensureTable(admin, 'meshwright_adapter.turns');
      while ((await admin.query(TAKE, [schema])).rowCount === 0) await sleep(100, undefined, { signal });
      try {
        return await work(admin);
      } finally {
        // If this fails, the connection is gone, and the turn with it.
        const sql = 'DELETE FROM meshwright_adapter.turns WHERE workspace = $1 AND pid = $2';
        await admin.query(sql, [schema, admin.pid]).catch(() => undefined);
      }
    });

  const earlier = queues.get(queue) ?? Promise.resolve();
  const result = untilAborted(earlier, signal).then(run);
  const ended = Promise.allSettled([earlier, result]).then(() => undefined);
  queues.set(queue, ended);
  void ended.then(() => queues.get(queue) === ended && queues.delete(queue));
  return result;
}

/** What is cancelled need not wait for its turn. */
function untilAborted(waiting: Promise<unknown>, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = () => reject(signal.reason as Error);
    signal.addEventListener('abort', abort, { once: true });
    void waiting.then(() => {
      signal.removeEventListener('abort', abort);
      resolve();
    });
  });
}
