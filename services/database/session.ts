/** What every connection has, whatever the server, the database, the role or the URL would give it. */
import type pg from 'pg';

/** A server that has vanished without a word must not be waited for. */
export const CONNECTION = {
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 30_000,
  fallback_application_name: 'meshwright',
} satisfies pg.ClientConfig;

/**
 * Prisma reads and writes times as ISO text in UTC. Compiling a query takes longer than ours run. Whoever has waited
 * for a lock must see what its holder has committed. And a schema that appears in front of ours on the search path
 * must not pass for a new installation.
 */
export const SESSION = `
  SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET jit = off; SET default_transaction_isolation = 'read committed';
  SELECT set_config('search_path', relnamespace::regnamespace::text, false)
  FROM pg_class WHERE oid = to_regclass('"_Migration"')`;

/** PostgreSQL ends the session of a process that falls silent in a transaction, or stops reading, and frees its locks. */
export function endWhenFrozenFor(time: number): string {
  return `SET idle_in_transaction_session_timeout = ${Math.ceil(time)}; SET tcp_user_timeout = ${Math.ceil(time)}`;
}

/** For migrations, backups and restores, which take as long as they take. Not every version has each of these. */
export const NO_TIME_LIMITS = `
  SELECT set_config(name, '0', false) FROM pg_settings
  WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')`;
