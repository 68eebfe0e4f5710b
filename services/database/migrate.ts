import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import pg from 'pg';
import { messageOf, SetupError } from '../../core/errors.js';

/** They stay beside the sources, so the built code in dist/ is one level further from them. */
const MIGRATIONS = ['../../prisma/migrations/', '../../../prisma/migrations/']
  .map((path) => new URL(path, import.meta.url))
  .reduce((nearer, further) => (existsSync(nearer) ? nearer : further));

/** Applies the migrations that the database lacks, all or none. Several processes may try at once. */
export async function migrate(url: string, folder: URL = MIGRATIONS): Promise<string[]> {
  const known = (await readdir(folder)).sort();
  const client = await open(url);
  try {
    await client.query(`
      BEGIN;
      SELECT pg_advisory_xact_lock(hashtext('meshwright.migrate'));
      CREATE TABLE IF NOT EXISTS "_Migration" (name text PRIMARY KEY, "appliedAt" timestamptz NOT NULL DEFAULT now())`);
    const applied = (await client.query<{ name: string }>('SELECT name FROM "_Migration"')).rows.map((row) => row.name);
    refuseNewer(applied.filter((name) => !known.includes(name)));

    const missing = known.filter((name) => !applied.includes(name));
    for (const name of missing) {
      await client.query(await readFile(new URL(`${name}/migration.sql`, folder), 'utf8'));
      await client.query('INSERT INTO "_Migration" (name) VALUES ($1)', [name]);
    }
    await client.query('COMMIT');
    return missing;
  } finally {
    await client.end();
  }
}

async function open(connectionString: string): Promise<pg.Client> {
  try {
    const client = new pg.Client({ connectionString, connectionTimeoutMillis: 10_000 });
    await client.connect();
    return client;
  } catch (cause) {
    throw new SetupError(`Cannot connect to the database: ${messageOf(cause)}`, {
      cause,
      fix: 'Check DATABASE_URL (or database.url), or leave it unset to use a local PostgreSQL.',
    });
  }
}

function refuseNewer(unknown: string[]): void {
  if (unknown.length === 0) return;
  throw new SetupError(`The database belongs to a newer Meshwright: it has the migration ${unknown.join(', ')}`, {
    fix: 'Run that version, or a later one.',
  });
}
