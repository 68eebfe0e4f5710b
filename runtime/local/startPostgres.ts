import { execFile } from 'node:child_process';
import { chown, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import type { Logger } from 'pino';
import { findProgram } from '../../clients/programs/findProgram.js';
import { codeOf, messageOf, SetupError } from '../../core/errors.js';
import { keptPort } from './keptPort.js';
import { postgresUser, type SystemUser } from './postgresUser.js';
import { keptSecret, readIfPresent } from './privateFiles.js';
import { identityOf } from './processes.js';
import { type Child, stopChild, supervise } from './supervise.js';

export interface LocalServerOptions {
  /** The data folder, which the caller has locked. */
  folder: string;
  /** The path of the program, if the operator has set one. */
  program?: string;
  log: Logger;
  onProgress?: (message: string) => void;
}

export interface LocalPostgres {
  /** The superuser's connection to the maintenance database. */
  url: string;
  stop: () => Promise<void>;
}

const SUPERUSER = 'meshwright';
const PASSWORD_FILE = 'postgres.password';
const PORT_FILE = 'postgres.port';
const WRONG_PASSWORD = '28P01';

/** Runs PostgreSQL on loopback, with a password, keeping its files in the data folder. */
export async function startPostgres(options: LocalServerOptions): Promise<LocalPostgres> {
  const { folder, log, onProgress } = options;
  const child: Child = { name: 'postgres', folder, stopSignal: 'SIGINT' };
  const cluster = join(folder, 'postgres');
  await stopChild(child);

  const major = await readIfPresent(join(cluster, 'PG_VERSION'));
  const program = await findProgram('postgres', { path: options.program, major, onProgress });
  const user = await postgresUser(folder, program);
  const passwordFile = join(folder, PASSWORD_FILE);
  const password = await keptSecret(passwordFile);
  if (major === undefined) await createCluster(cluster, { program, user, password });

  const port = await keptPort(join(folder, PORT_FILE));
  const url = urlOf(password, port);
  const settings = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    'shared_buffers=64MB',
    'max_connections=200',
  ];
  let failure: unknown;
  const stop = await supervise(child, {
    program,
    args: ['-D', cluster, ...settings.flatMap((setting) => ['-c', setting])],
    user,
    log,
    beforeLaunch: () => disownStaleLock(cluster),
    isReady: async () => {
      failure = await tryToConnect(url);
      return failure === undefined || codeOf(failure) === WRONG_PASSWORD;
    },
  });
  if (failure === undefined) return { url, stop };

  await stop();
  const fix = 'Restore that file from the backup of the data folder.';
  throw new SetupError(`The local PostgreSQL refuses the password in ${passwordFile}`, { fix });
}

/** The connection to the data folder's PostgreSQL, if that is running. */
export async function runningPostgres(folder: string): Promise<string | undefined> {
  const [password, port] = await Promise.all(
    [PASSWORD_FILE, PORT_FILE].map((name) => readIfPresent(join(folder, name))),
  );
  if (!password || !port) return undefined;
  const url = urlOf(password, Number(port));
  return (await tryToConnect(url)) === undefined ? url : undefined;
}

function urlOf(password: string, port: number): string {
  return `postgresql://${SUPERUSER}:${password}@127.0.0.1:${port}/postgres`;
}

/** Builds the cluster aside and then moves it into place, so that a crash cannot leave half of one. */
async function createCluster(
  cluster: string,
  { program, user, password }: { program: string; user: SystemUser | undefined; password: string },
): Promise<void> {
  const work = `${cluster}.new`;
  const data = join(work, 'data');
  const passwordFile = join(work, 'password');
  await rm(work, { recursive: true, force: true, maxRetries: 5 });
  await mkdir(work, { mode: 0o700 });
  await writeFile(passwordFile, password);
  if (user) for (const path of [work, passwordFile]) await chown(path, user.uid, user.gid);

  const access = [`--username=${SUPERUSER}`, `--pwfile=${passwordFile}`, '--auth=scram-sha-256'];
  const args = [`--pgdata=${data}`, '--encoding=UTF8', '--locale=C', ...access];
  try {
    await promisify(execFile)(join(dirname(program), 'initdb'), args, { ...user, cwd: '/' });
    await rename(data, cluster);
  } catch (cause) {
    throw new SetupError(`PostgreSQL could not be set up in ${cluster}: ${messageOf(cause)}`, { cause });
  } finally {
    await rm(work, { recursive: true, force: true });
  }
}

/**
 * PostgreSQL will not start while the process named in its lock file exists, even as a zombie. It makes an exception
 * for its own parent, so name us. Deleting the file instead would also disarm its check for surviving backends.
 */
async function disownStaleLock(cluster: string): Promise<void> {
  const file = join(cluster, 'postmaster.pid');
  const lock = await readIfPresent(file);
  if (!lock || identityOf(Number.parseInt(lock, 10)) !== undefined) return;
  await writeFile(file, `${lock.replace(/^\d+/, String(process.pid))}\n`);
}

/** Gives the error, or `undefined` on success. */
async function tryToConnect(connectionString: string): Promise<unknown> {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 5000 });
  try {
    await client.on('error', () => undefined).connect();
    await client.end();
    return undefined;
  } catch (error) {
    return error;
  }
}
