/**
 * Each component's state is a table of OpenTofu's `pg` backend. With one table for all, the backend would refuse to
 * make two states at the same time. Our own table beside them says whose each is, and who may read it.
 */
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { ComponentRequest } from '../../adapters-sdk/index.js';
import { Bool, queryRows, TextArray } from '../queryRows.js';

export const SCHEMA = 'meshwright_opentofu';
const RETRY_EVERY = 250;

export interface State {
  table: string;
  /** Whether the component has ever been applied, and not removed with its data since. */
  exists: boolean;
  readers: string[];
  /** Notes that the state exists, with these readers. */
  keep: (readers: string[]) => Promise<void>;
  drop: () => Promise<void>;
}

type Request = Pick<ComponentRequest, 'component' | 'environment' | 'operation' | 'signal' | 'log'>;

/** The backend would make its schema and its sequence itself, but not safely from two processes at once. */
export async function prepareStates(url: string): Promise<void> {
  await connected(url, (db) =>
    db.query(`
      SELECT pg_advisory_xact_lock(hashtext('${SCHEMA}'), 0);
      CREATE SCHEMA IF NOT EXISTS ${SCHEMA};
      CREATE SEQUENCE IF NOT EXISTS public.global_states_id_seq AS bigint;
      CREATE TABLE IF NOT EXISTS ${SCHEMA}.components (
        state text PRIMARY KEY, component text NOT NULL, environment text NOT NULL, readers text[] NOT NULL)`),
  );
}

/**
 * OpenTofu locks the state for each command. This lock spans a whole operation, across all copies of the adapter, so
 * that nothing comes between a plan and its apply. A preview only reads, and waits for nobody.
 */
export function withState<Result>(
  url: string,
  request: Request,
  work: (state: State) => Promise<Result>,
): Promise<Result> {
  const { component, environment = '', operation } = request;
  const digest = createHash('sha256').update(JSON.stringify([component.id.toLowerCase(), environment]));
  const table = `state_${digest.digest('hex').slice(0, 24)}`;

  return connected(url, async (db) => {
    if (operation !== 'validate') await lock(db, table, request);
    const sql = `SELECT readers FROM ${SCHEMA}.components WHERE state = $1`;
    const [row] = await queryRows(db, { readers: TextArray }, sql, [table]);
    return work({
      table,
      exists: row !== undefined,
      readers: row?.readers ?? [],
      async keep(readers) {
        await db.query(
          `INSERT INTO ${SCHEMA}.components VALUES ($1, $2, $3, $4) ON CONFLICT (state) DO UPDATE SET readers = $4`,
          [table, component.id, environment, readers],
        );
      },
      async drop() {
        await db.query(
          `DROP TABLE IF EXISTS ${SCHEMA}.${table}; DELETE FROM ${SCHEMA}.components WHERE state = '${table}'`,
        );
      },
    });
  });
}

/** The URL for OpenTofu, whose driver demands TLS unless told otherwise. Ours uses it only when told to. */
export function backendUrlOf(url: string): string {
  const address = new URL(url);
  if (!address.searchParams.has('sslmode')) address.searchParams.set('sslmode', process.env.PGSSLMODE ?? 'disable');
  return address.href;
}

/** It asks again and again, since a query that waits could not be cancelled. */
async function lock(db: pg.Client, table: string, { signal, log }: Request): Promise<void> {
  const sql = 'SELECT pg_try_advisory_lock(hashtext($1), hashtext($2)) AS taken';
  const tryToTake = async () => (await queryRows(db, { taken: Bool }, sql, [SCHEMA, table]))[0]?.taken;
  if (await tryToTake()) return;
  log.info('Waiting for another run to release the state');
  while (!(await tryToTake())) await sleep(RETRY_EVERY, undefined, { signal });
}

async function connected<Result>(connectionString: string, work: (db: pg.Client) => Promise<Result>): Promise<Result> {
  const db = new pg.Client({ connectionString, connectionTimeoutMillis: 10_000, keepAlive: true });
  // A lost connection also fails the next query, which is where it is handled.
  db.on('error', () => undefined);
  await db.connect();
  try {
    return await work(db);
  } finally {
    await db.end();
  }
}
