import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, createClient } from '../../api-client/createClient.js';
import { readConfig } from '../../runtime/config/readConfig.js';
import { createLog } from '../../runtime/createLog.js';
import { TOKEN_FILE } from '../../runtime/dataFolder.js';
import { freePort } from '../../runtime/local/keptPort.js';
import { isAlive, pidOf } from '../../runtime/local/processes.js';
import { startBackends } from '../../runtime/startBackends.js';
import type { Teardown } from '../../runtime/teardown.js';
import { memberOf } from '../member.js';
import { unlimitedConfig } from '../program.js';
import { insistentClient, until } from './insist.js';
import { queryAt } from './queryAt.js';

export const VICTIMS = ['worker', 'api', 'adapter', 'temporal', 'postgres'] as const;
export type Victim = (typeof VICTIMS)[number];

export interface Cluster {
  databaseUrl: string;
  /** A second database on the same server, and the PostgreSQL adapter that serves it. */
  warehouseUrl: string;
  adapterUrl: string;
  /** It only sets the scene. */
  admin: Client;
  /** A new member, who owns the products of these domains. */
  join: (name: string, domains: string[]) => Promise<Client>;
  /** Those that live now. Each is started again by itself. */
  pidsOf: (victim: Victim) => number[];
  /** The processes that were ready, and then ended without being killed. */
  crashes: string[];
}

/** Two API processes and two workers, each with a folder of its own, on one PostgreSQL and one Temporal. */
export async function startCluster(folder: string, limits: object, teardown: Teardown): Promise<Cluster> {
  const options = { folder, teardown, log: createLog('error').log, onProgress: console.error };
  const { databaseUrl, temporal } = await startBackends(await readConfig(undefined, {}), options);
  const config = unlimitedConfig(folder, {
    database: { url: databaseUrl },
    temporal: { address: temporal.connection.address },
    limits: { costlyPerMinute: 1_000_000, ...limits },
  });
  const env = { PATH: process.env.PATH, MESHWRIGHT_KEYS: randomBytes(32).toString('base64') };

  const warehouseUrl = Object.assign(new URL(databaseUrl), { pathname: 'warehouse' }).href;
  await queryAt(databaseUrl, 'CREATE DATABASE warehouse');

  const crashes: string[] = [];
  async function serve(name: string, command: string[], more: object = {}) {
    const port = await freePort();
    const args = ['bin/meshwright.js', ...command, '--port', String(port)];
    const logFile = join(folder, `${name}.log`);
    const onCrash = () => crashes.push(`${name}: ${readFileSync(logFile, 'utf8').slice(-2000)}`);
    const pid = keepRunning(args, { env: { ...env, ...more }, logFile, teardown, onCrash });
    return { pid, url: `http://127.0.0.1:${port}` };
  }
  const startNode = (part: string, name: string) =>
    serve(name, ['start', '--only', part, '--data', join(folder, name), ...config]);
  const api = [await startNode('api', 'api1'), await startNode('api', 'api2')] as const;
  const worker = [await startNode('worker', 'worker1'), await startNode('worker', 'worker2')];
  const adapter = await serve('adapter', ['adapter', 'serve', 'postgres'], { ADAPTER_DATABASE_URL: warehouseUrl });
  for (const { url } of [...api, ...worker])
    await until(
      () => statusAt(`${url}/readyz`),
      (status) => status === 200,
    );
  await until(
    () => statusAt(adapter.url),
    (status) => typeof status === 'number',
  );

  const urls = api.map(({ url }) => url);
  const tokenFile = join(folder, 'api1', TOKEN_FILE);
  const token = (await until(() => readFile(tokenFile, 'utf8').catch(() => ''), Boolean)).trim();
  const admin = { url: api[0].url, token, api: createClient({ url: api[0].url, token }) };
  return {
    databaseUrl,
    warehouseUrl,
    crashes,
    adapterUrl: adapter.url,
    admin: admin.api,
    async join(name, domains) {
      const member = await memberOf({ ...admin, databaseUrl }, { name, domains });
      return insistentClient(urls, member.token);
    },
    pidsOf(victim) {
      if (victim !== 'temporal' && victim !== 'postgres')
        return { api, worker, adapter: [adapter] }[victim].flatMap(({ pid }) => pid() ?? []);
      const identity = readFileSync(join(folder, `${victim}.pid`), 'utf8');
      return isAlive(identity) ? [pidOf(identity)] : [];
    },
  };
}

interface Supervision {
  env: NodeJS.ProcessEnv;
  logFile: string;
  teardown: Teardown;
  onCrash: () => void;
}

/** Starts a program again whenever it ends, as a supervisor would. It gives the way to learn its present id. */
function keepRunning(args: string[], { env, logFile, teardown, onCrash }: Supervision): () => number | undefined {
  const log = openSync(logFile, 'a');
  const stopping = new AbortController();
  let child: ChildProcess | undefined;
  async function supervise(): Promise<void> {
    while (!stopping.signal.aborted) {
      child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', log] });
      let output = '';
      child.stdout?.on('data', (chunk) => (output += String(chunk)));
      await once(child, 'exit');
      // It may refuse to start while its database is away.
      if (output.includes('ready at') && child.signalCode !== 'SIGKILL') onCrash();
      child = undefined;
      await sleep(300);
    }
  }
  const ended = supervise();
  teardown.add(() => {
    stopping.abort();
    child?.kill('SIGKILL');
    return ended;
  });
  return () => child?.pid;
}

function statusAt(url: string): Promise<number | string> {
  return fetch(url).then(
    ({ status }) => status,
    () => `Nothing listens at ${url}`,
  );
}
