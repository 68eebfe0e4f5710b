import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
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
import { unlimitedConfig } from '../program.js';

export const VICTIMS = ['api', 'worker', 'temporal', 'postgres'] as const;

export interface Cluster {
  databaseUrl: string;
  apis: [Client, Client];
  /** With SIGKILL. It is started again by itself. */
  kill: (victim: (typeof VICTIMS)[number], which: 0 | 1) => void;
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

  async function startNode(part: 'api' | 'worker', number: number) {
    const data = join(folder, `${part}${number}`);
    const port = await freePort();
    const args = ['bin/meshwright.js', 'start', '--only', part, '--data', data, '--port', String(port), ...config];
    const kill = keepRunning(args, { env, logFile: `${data}.log`, teardown });
    const url = `http://127.0.0.1:${port}`;
    await untilReady(url, part === 'api' ? join(data, TOKEN_FILE) : undefined);
    return { kill, client: () => createClient({ url, token: readFileSync(join(data, TOKEN_FILE), 'utf8').trim() }) };
  }
  const pairOf = (part: 'api' | 'worker') => Promise.all([startNode(part, 1), startNode(part, 2)]);
  const [api, worker] = await Promise.all([pairOf('api'), pairOf('worker')]);

  return {
    databaseUrl,
    apis: [api[0].client(), api[1].client()],
    kill(victim, which) {
      if (victim === 'api' || victim === 'worker') {
        ({ api, worker })[victim][which].kill();
        return;
      }
      const identity = readFileSync(join(folder, `${victim}.pid`), 'utf8');
      if (isAlive(identity)) process.kill(pidOf(identity), 'SIGKILL');
    },
  };
}

/** Starts a program again whenever it ends, as a supervisor would. It gives the way to kill it. */
function keepRunning(
  args: string[],
  { env, logFile, teardown }: { env: NodeJS.ProcessEnv; logFile: string; teardown: Teardown },
): () => void {
  const log = openSync(logFile, 'a');
  const stopping = new AbortController();
  let child: ChildProcess | undefined;
  async function supervise(): Promise<void> {
    while (!stopping.signal.aborted) {
      child = spawn(process.execPath, args, { env, stdio: ['ignore', log, log] });
      await once(child, 'exit');
      await sleep(300);
    }
  }
  const ended = supervise();
  const kill = () => void child?.kill('SIGKILL');
  teardown.add(() => {
    stopping.abort();
    kill();
    return ended;
  });
  return kill;
}

async function untilReady(url: string, tokenFile: string | undefined): Promise<void> {
  const deadline = Date.now() + 120_000;
  while (Date.now() < deadline) {
    await sleep(200);
    try {
      const { ok } = await fetch(`${url}/readyz`);
      if (ok && (tokenFile === undefined || readFileSync(tokenFile).length > 0)) return;
    } catch {
      // It is not listening yet.
    }
  }
  throw new Error(`Nothing became ready at ${url}`);
}
