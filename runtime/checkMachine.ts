import { execFile } from 'node:child_process';
import { constants, existsSync } from 'node:fs';
import { access, statfs } from 'node:fs/promises';
import { promisify } from 'node:util';
import { locateProgram } from '../clients/programs/findProgram.js';
import { checkThat, failed, warning } from '../core/operations/checkThat.js';
import type { Check } from '../core/operations/schemas.js';
import { type DatabaseFault, errorOfFault } from '../services/database/faults.js';
import { appliedMigrations, knownMigrations, refuseNewer, refuseUnfit } from '../services/database/migrate.js';
import { openClient } from '../services/database/openClient.js';
import { findFault } from '../services/database/probe.js';
import { queryClientRows, Text } from '../services/database/queryRows.js';
import { refuseSharedSessions } from '../services/database/refuseSharedSessions.js';
import { withinTime } from '../services/operations/withinTime.js';
import { requireKeys } from '../services/secrets/keyring.js';
import { type Config, readConfig } from './config/readConfig.js';
import { connectJobs } from './connectJobs.js';
import { createLog } from './createLog.js';
import { findKeyring } from './keys.js';
import { runningPostgres } from './local/startPostgres.js';
import { isRunning } from './local/supervise.js';

const GB = 1024 ** 3;
/** Longer than a connection is waited for, whose failure says more. */
const PATIENCE = 15_000;

/** What a start on this machine would need. It installs, starts and changes nothing. */
export async function checkMachine({ folder, config: file }: { folder: string; config?: string }): Promise<Check[]> {
  const reading = readConfig(file);
  const basics = await Promise.all([
    checkThat('configuration', () => reading.then(() => file ?? 'The defaults')),
    checkThat('git', git),
    checkThat('data folder', () => dataFolder(folder)),
  ]);
  const config = await reading.catch(() => undefined);
  if (!config) return basics;
  return [
    ...basics,
    ...(await Promise.all([
      checkThat('database', async () => (await withinTime(PATIENCE, database(config, folder))) ?? refuse('silent')),
      checkThat('temporal', () => temporal(config)),
      checkThat('cue', () => program('cue', config)),
    ])),
  ];
}

function git() {
  return promisify(execFile)('git', ['--version']).then(
    ({ stdout }) => stdout.trim(),
    () => failed('It is not on the PATH', 'Install Git.'),
  );
}

async function dataFolder(folder: string) {
  if (!existsSync(folder)) return `${folder} will be made at the first start`;
  await access(folder, constants.W_OK);
  const { bavail, bsize } = await statfs(folder);
  const detail = `${folder} has ${((bavail * bsize) / GB).toFixed(1)} GB free`;
  return bavail * bsize < GB ? warning(detail, 'Make room, or set a retention.') : detail;
}

async function program(name: 'postgres' | 'temporal' | 'cue', { programs }: Config) {
  const found = await locateProgram(name, { path: programs[name] });
  return (
    found ??
    warning(`${name} will be installed from conda-forge when it is needed`, `With no network, set programs.${name}.`)
  );
}

async function database(config: Config, folder: string) {
  const url = config.database.url ?? (await runningPostgres(folder));
  if (!url) return (await isRunning({ name: 'postgres', folder })) ? refuse('silent') : program('postgres', config);
  await refuseSharedSessions(url);
  const client = await openClient(url);
  try {
    const fault = await findFault(client);
    if (fault) refuse(fault);
    const applied = await appliedMigrations(client);
    const known = await knownMigrations();
    await refuseNewer(applied);
    const keyring = await findKeyring(folder);
    if (applied.length === 0) await refuseUnfit(client);
    else requireKeys(keyring, await queryClientRows(client, { id: Text }, 'SELECT id FROM "EncryptionKey"'));

    const rows = await queryClientRows(
      client,
      { version: Text },
      `SELECT current_setting('server_version') AS version`,
    );
    const state = applied.length < known.length ? 'the next start migrates it' : 'its schema and keys are right';
    return `PostgreSQL ${rows[0]?.version ?? ''} answers, and ${state}`;
  } finally {
    await client.end();
  }
}

function refuse(fault: DatabaseFault): never {
  throw errorOfFault(fault);
}

async function temporal(config: Config) {
  const { address, namespace = 'default', uiUrl, apiKey, tls } = config.temporal;
  if (!address) return program('temporal', config);
  const jobs = await connectJobs(
    { connection: { address, apiKey, tls }, namespace, uiUrl },
    '',
    createLog('error').log,
  );
  await jobs.close();
  return `${address} has the namespace "${namespace}"`;
}
