import pg from 'pg';
import { schemaOf } from '../names.js';
import { CATALOG_ONLY, explained } from './connect.js';
import { type Place, placeOf } from './workspace.js';

export type Look = <Result>(
  request: Parameters<typeof schemaOf>[0],
  work: (place: Place) => Promise<Result>,
) => Promise<Result>;

/** Looks read the catalog only. They share connections, so that hundreds of them take seconds. */
export function lookInto(url: string): Look {
  const pool = new pg.Pool({
    connectionString: url,
    max: 4,
    connectionTimeoutMillis: 60_000,
    idleTimeoutMillis: 1_000,
    allowExitOnIdle: true,
  });
  // A lost connection also fails the query in flight, which is where it is handled.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));

  return async (request, work) => {
    const schema = schemaOf(request);
    const db = (await pool.connect()) as pg.PoolClient & pg.Client;
    try {
      // A product that keeps its tables locked must not keep these connections from the others.
      await db.query(
        `${CATALOG_ONLY}; SET lock_timeout = '5s'; SET jit = off; SET plan_cache_mode = force_generic_plan`,
      );
      return await work(placeOf(db, db.database ?? '', schema));
    } catch (error) {
      throw error instanceof pg.DatabaseError ? explained(error) : error;
    } finally {
      db.release();
    }
  };
}
