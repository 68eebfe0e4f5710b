/** Finds out whether the database could store something, and stores nothing. */
import pg from 'pg';
import { codeOf, messageOf } from '../../core/errors.js';
import { type DatabaseFault, faultIn } from './faults.js';
import { Bool, queryClientRows } from './queryRows.js';
import { CONNECTION } from './session.js';

export interface DatabaseProbe {
  findFault: () => Promise<DatabaseFault | undefined>;
  /** Whether a word to it gets neither an answer nor a refusal in time. */
  isSilent: () => Promise<boolean>;
  close: () => Promise<void>;
}

/** A megabyte does not fit in this `work_mem`, so PostgreSQL writes it to a temporary file beside the tables. */
const PROBE = `
  SELECT current_setting('transaction_read_only')::boolean AS "isReadOnly", count(*)::int
  FROM unnest(array_fill(repeat(set_config('work_mem', '64kB', true), 250), ARRAY[1000]))`;
const OVER_TEMP_FILE_LIMIT = '53400';
/** Some settings reach only new connections. */
const CONNECTION_SECONDS = 10;

export async function findFault(client: pg.ClientBase): Promise<DatabaseFault | undefined> {
  try {
    const [row] = await queryClientRows(client, { isReadOnly: Bool }, PROBE);
    return row?.isReadOnly ? 'readOnly' : undefined;
  } catch (error) {
    return codeOf(error) === OVER_TEMP_FILE_LIMIT ? undefined : (faultIn(error) ?? 'silent');
  }
}

/** It has a connection of its own, so that a busy pool does not pass for a silent database. */
export function openProbe(connectionString: string, patience: number): DatabaseProbe {
  const times = { connectionTimeoutMillis: patience, query_timeout: patience, maxLifetimeSeconds: CONNECTION_SECONDS };
  const pool = new pg.Pool({ ...CONNECTION, ...times, connectionString, max: 1, allowExitOnIdle: true });
  // A lost connection also fails the probe that is under way.
  pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
  return {
    async findFault() {
      try {
        const client = await pool.connect();
        const fault = await findFault(client);
        client.release(fault !== undefined);
        return fault;
      } catch (error) {
        return faultIn(error) ?? 'silent';
      }
    },
    isSilent: () =>
      pool.query('SELECT').then(
        () => false,
        // `pg` gives its own time-outs no code.
        (error: unknown) => /timeout/.test(messageOf(error)),
      ),
    close: () => pool.end(),
  };
}
