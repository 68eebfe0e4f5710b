import { setTimeout as sleep } from 'node:timers/promises';
import { ExpectedError } from '../../core/errors.js';
import type { Context } from '../context.js';
import { beginWait } from '../currentWait.js';
import { confirmLeases, LeaseLostError } from './fence.js';
import { queryRows } from './queryRows.js';

const RETRY_EVERY = 500;
/** After a short outage the database is up again, while the pool may still hand out broken connections. */
const TRIES_WHILE_UP = 3;

/**
 * Stores what another system has answered. If the database is away, the answer is kept until that is back or the worker
 * stops, so that its call need not be made again. `store` must be safe to repeat.
 */
export async function untilStored<Result>(
  { db }: Context,
  signal: AbortSignal | undefined,
  store: () => Promise<Result>,
): Promise<Result> {
  for (let tries = 0; ;) {
    try {
      await confirmLeases();
      return await store();
    } catch (error) {
      if (error instanceof LeaseLostError || error instanceof ExpectedError) throw error;
      const isUp = await queryRows(db, {})`SELECT 1`.then(Boolean, () => false);
      if (isUp && ++tries === TRIES_WHILE_UP) throw error;
      if (!isUp) await sleep(RETRY_EVERY, undefined, { signal }).finally(beginWait('the database, to store an answer'));
    }
  }
}
