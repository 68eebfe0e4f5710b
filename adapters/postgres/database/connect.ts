import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import pg from 'pg';
import { AdapterError } from '../../../adapters-sdk/index.js';
import { type Db, Int, oneRow } from '../../queryRows.js';

export type { Db };

/**
 * The adapter's own connection. Never give it SQL from a descriptor, nor let it touch what a product's roles have made.
 * Its queries take turns, so a watcher can share it.
 */
export interface Admin extends Db {
  url: string;
  database: string;
  pid: number;
}

/** With this path, no name can stand for anything that a product has made. */
export const CATALOG_ONLY = 'SET search_path = pg_catalog, pg_temp';

export async function open(connectionString: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 10_000 });
  // A lost connection also fails the query in flight, which is where it is handled.
  client.on('error', () => undefined);
  await client.connect();
  return client;
}

export async function withAdmin<Result>(url: string, work: (admin: Admin) => Promise<Result>): Promise<Result> {
  const client = await open(url);
  const inTurn = pLimit(1);
  try {
    await client.query(`${CATALOG_ONLY}; SET lock_timeout = '60s'; SET jit = off`);
    const { pid } = await oneRow(client, { pid: Int }, 'SELECT pg_backend_pid() AS pid');
    const query: Db['query'] = (text, values) => inTurn(() => client.query(text, values));
    return await work({ url, database: client.database ?? '', pid, query });
  } catch (error) {
    throw error instanceof pg.DatabaseError ? explained(error) : error;
  } finally {
    await client.end();
  }
}

/** The extended protocol takes a single statement, so a team's SQL cannot bring a second one along. */
export function runOne(db: Db, statement: string): Promise<pg.QueryResult> {
  return db.query({ text: statement, queryMode: 'extended' } as pg.QueryConfig);
}

export async function inTransaction<Result>(db: Db, work: () => Promise<Result>): Promise<Result> {
  await db.query('BEGIN');
  try {
    const result = await work();
    await db.query('COMMIT');
    return result;
  } catch (error) {
    // If the connection is gone, the first error says why.
    await db.query('ROLLBACK').catch(() => undefined);
    throw error;
  }
}

/** Runs `work` inside a transaction, which stays usable if PostgreSQL refuses it. Returns that refusal. */
export async function attempt(db: Db, work: () => Promise<unknown>): Promise<pg.DatabaseError | undefined> {
  await db.query('SAVEPOINT attempt');
  try {
    await work();
    await db.query('RELEASE attempt');
    return undefined;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError) || hasCode(error, '57P')) throw error;
    await db.query('ROLLBACK TO attempt; RELEASE attempt');
    return error;
  }
}

/** Runs `work` inside a transaction, and then undoes all that it did. */
export async function tentatively<Result>(db: Db, work: () => Promise<Result>): Promise<Result> {
  await db.query('SAVEPOINT tentative');
  try {
    return await work();
  } finally {
    await db.query('ROLLBACK TO tentative; RELEASE tentative');
  }
}

/** Whether PostgreSQL raised it, with a SQLSTATE that starts in one of these ways. */
export function hasCode(error: unknown, ...prefixes: string[]): boolean {
  return error instanceof pg.DatabaseError && prefixes.some((prefix) => error.code?.startsWith(prefix));
}

const TRIES = 100;

/**
 * For changes to what all products share, such as the database's grants, which are one row. PostgreSQL fails the
 * second of two such changes in place of making it wait.
 */
export async function despiteRivals<Result>(change: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await change();
    } catch (error) {
      const isRace =
        hasCode(error, '23505', '40P01') || (hasCode(error, 'XX000') && String(error).includes('concurrently'));
      if (!isRace || tries === TRIES) throw error;
      await sleep(Math.random() * 10 * tries);
    }
  }
}

/** An error's `detail` is left out, since it can quote rows. So is advice to cascade, which drops other people's work. */
export function explained(cause: pg.DatabaseError): AdapterError {
  const solutions = cause.hint && !cause.hint.includes('CASCADE') ? [cause.hint] : [];
  return new AdapterError(`PostgreSQL says: ${cause.message}`, { cause, solutions });
}
