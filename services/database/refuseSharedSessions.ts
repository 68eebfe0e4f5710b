import type pg from 'pg';
import { codeOf, SetupError } from '../../core/errors.js';
import { openClient } from './openClient.js';
import { Int, queryClientRows } from './queryRows.js';

/** A pooler's other clients can hide it in one round, by chance. */
const ROUNDS = 5;
/** How PgBouncer refuses a transaction in statement mode. */
const PROTOCOL_VIOLATION = '08P01';

/** Refuses a pooler that lends sessions out by the transaction. `LISTEN`, settings and prepared statements need their own. */
export async function refuseSharedSessions(url: string): Promise<void> {
  const first = await openClient(url);
  try {
    const second = await openClient(url);
    if (!(await areShared(first, second).finally(() => second.end()))) return;
  } finally {
    await first.end();
  }
  throw new SetupError(
    'The database is behind a pooler in transaction or statement mode, which Meshwright cannot use',
    {
      fix: "Point DATABASE_URL at PostgreSQL itself, or set pool_mode = session for this database in the pooler's settings.",
    },
  );
}

/** Such a pooler either lends the first client's session to the second, or gives the first another one. */
async function areShared(first: pg.Client, second: pg.Client): Promise<boolean> {
  const own = await sessionOf(first);
  try {
    for (let round = 0; round < ROUNDS; round++) {
      await second.query('BEGIN');
      const isShared = (await sessionOf(second)) === own || (await sessionOf(first)) !== own;
      await second.query('ROLLBACK');
      if (isShared) return true;
    }
    return false;
  } catch (error) {
    if (codeOf(error) === PROTOCOL_VIOLATION) return true;
    throw error;
  }
}

async function sessionOf(client: pg.Client): Promise<number | undefined> {
  return (await queryClientRows(client, { pid: Int }, 'SELECT pg_backend_pid() AS pid'))[0]?.pid;
}
