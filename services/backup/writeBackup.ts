import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { messageOf, SetupError } from '../../core/errors.js';
import { type BackupHeader, END_OF_SECTION } from '../../core/operations/backupHeader.js';
import { appliedMigrations, refuseNewer } from '../database/migrate.js';
import { openClient } from '../database/openClient.js';
import { queryClientRows, Text } from '../database/queryRows.js';
import { bundleOf, listRepositories } from './repositories.js';
import { copyTarget, listSequences, listTables } from './tables.js';

export interface BackupOptions {
  databaseUrl: string;
  /** Where the local Git repositories are. */
  repositories: string;
  file: string;
  version: string;
}

/** Writes the database as it is at one moment, while others go on using it. The file appears whole or not at all. */
export async function writeBackup({ databaseUrl, repositories, file, version }: BackupOptions): Promise<BackupHeader> {
  const client = await openClient(databaseUrl);
  const partial = `${file}.${process.pid}.partial`;
  try {
    await client.query(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL extra_float_digits = 3`);
    const header = await headerOf(client, { repositories, version });

    async function* content(): AsyncIterable<string | Buffer> {
      yield `${JSON.stringify(header)}\n`;
      for (const table of header.tables) {
        yield* client.query(copyTo(`COPY ${copyTarget(table)} TO STDOUT`));
        yield `${END_OF_SECTION}\n`;
      }
      for (const repository of header.repositories) {
        yield* bundleOf(repositories, repository);
        yield `${END_OF_SECTION}\n`;
      }
    }
    await pipeline(content, createGzip(), createWriteStream(partial, { mode: 0o600, flush: true }));
    await rename(partial, file);
    return header;
  } catch (cause) {
    await rm(partial, { force: true });
    if (cause instanceof SetupError) throw cause;
    const fix = 'Check that its folder exists, can be written to, and has room.';
    throw new SetupError(`The backup ${file} was not written: ${messageOf(cause)}`, { cause, fix });
  } finally {
    await client.end();
  }
}

async function headerOf(
  client: pg.Client,
  { repositories, version }: Pick<BackupOptions, 'repositories' | 'version'>,
): Promise<BackupHeader> {
  const migrations = await appliedMigrations(client);
  if (migrations.length === 0) {
    throw new SetupError('Meshwright has never used this database', { fix: 'Check --data, --config or DATABASE_URL.' });
  }
  await refuseNewer(migrations);
  const tables = await listTables(client, migrations);
  const keys = await queryClientRows(client, { id: Text }, 'SELECT id FROM "EncryptionKey"');
  return {
    format: 'meshwright-backup/1',
    version,
    takenAt: new Date().toISOString(),
    migrations,
    keyIds: keys.map(({ id }) => id),
    tables,
    sequences: await listSequences(client, tables),
    repositories: await listRepositories(repositories),
  };
}
