import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import pg from 'pg';
import { packageFile } from '../../clients/packageFile.js';
import { SetupError } from '../../core/errors.js';
import { openClient } from './openClient.js';
import { BoolOrNull, queryClientRows, Text } from './queryRows.js';

const MIGRATIONS = packageFile('prisma/migrations');

/** Applies the migrations that the database lacks, all or none. Several processes may try at once. */
export async function migrate(url: string): Promise<{ applied: string[]; schema: string }> {
  const client = await openClient(url);
  try {
    await client.query('BEGIN');
    const applied = await applyMigrations(client);
    await client.query('COMMIT');
    const rows = await queryClientRows(client, { schema: Text }, 'SELECT current_schema() AS schema');
    return { applied, schema: rows[0]?.schema ?? 'public' };
  } finally {
    await client.end();
  }
}

/** Within the caller's transaction, it applies those that are missing: of all that we have, or of `only`. */
export async function applyMigrations(client: pg.Client, only?: string[]): Promise<string[]> {
  await client.query("SELECT pg_advisory_xact_lock(hashtext('meshwright.migrate'))");
  const known = await knownMigrations();
  const applied = await appliedMigrations(client);
  if (applied.length === 0) {
    await refuseUnfit(client);
    await client.query(`
      CREATE TABLE IF NOT EXISTS "_Migration" (name text PRIMARY KEY, "appliedAt" timestamptz NOT NULL DEFAULT now())`);
  }
  await refuseNewer([...applied, ...(only ?? [])]);

  const missing = (only ?? known).filter((name) => !applied.includes(name));
  for (const name of missing) {
    await client.query(await readMigration(name));
    await client.query('INSERT INTO "_Migration" (name) VALUES ($1)', [name]);
  }
  return missing;
}

export async function knownMigrations(): Promise<string[]> {
  return (await readdir(MIGRATIONS)).sort();
}

export function readMigration(name: string): Promise<string> {
  return readFile(join(MIGRATIONS, name, 'migration.sql'), 'utf8');
}

/** None, in a database that Meshwright has never used. */
export async function appliedMigrations(client: pg.Client): Promise<string[]> {
  // Alone, `to_regclass` could answer from a cache that predates our wait for the lock.
  const { rowCount } = await client.query(`SELECT FROM pg_class WHERE oid = to_regclass('"_Migration"')`);
  if (rowCount === 0) return [];
  const rows = await queryClientRows(client, { name: Text }, 'SELECT name FROM "_Migration" ORDER BY name COLLATE "C"');
  return rows.map(({ name }) => name);
}

/** Refuses a database that Meshwright could not move into. */
export async function refuseUnfit(client: pg.Client): Promise<void> {
  const rows = await queryClientRows(
    client,
    { encoding: Text, mayCreate: BoolOrNull },
    `
    SELECT current_setting('server_encoding') AS encoding, has_schema_privilege(current_schema(), 'CREATE') AS "mayCreate"`,
  );
  const [{ encoding, mayCreate } = {}] = rows;
  if (encoding !== 'UTF8') {
    throw new SetupError(`The database has the encoding ${String(encoding)}, which cannot hold all text`, {
      fix: "Make one with: CREATE DATABASE meshwright ENCODING 'UTF8' TEMPLATE template0",
    });
  }
  if (mayCreate) return;
  const user = pg.escapeIdentifier(client.user ?? '');
  throw new SetupError(`The database user ${user} may not create tables in the first schema of its search path`, {
    fix: `Make it the database's owner, or run there: CREATE SCHEMA AUTHORIZATION ${user}`,
  });
}

export async function refuseNewer(migrations: string[]): Promise<void> {
  const known = await knownMigrations();
  const unknown = migrations.filter((name) => !known.includes(name));
  if (unknown.length === 0) return;
  throw new SetupError(`The database belongs to a newer Meshwright: it has the migration ${unknown.join(', ')}`, {
    fix: 'Run that version, or a later one.',
  });
}
