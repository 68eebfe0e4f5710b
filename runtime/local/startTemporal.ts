import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Connection } from '@temporalio/client';
import Long from 'long';
import { request } from 'undici';
import { findProgram } from '../../clients/programs/findProgram.js';
import { addSearchAttributes } from '../searchAttributes.js';
import { freePort, keptPort } from './keptPort.js';
import type { LocalServerOptions } from './startPostgres.js';
import { type Child, stopChild, supervise } from './supervise.js';

export interface LocalTemporal {
  address: string;
  namespace: string;
  uiUrl: string;
  stop: () => Promise<void>;
}

const NAMESPACE = 'default';
const RETENTION_DAYS = 30;

/** With the defaults, which protect a shared cluster, each activity waits about 100 ms. */
const TUNING = [
  'history.transferProcessorMaxPollRPS=1000',
  'system.enableActivityEagerExecution=true',
  'matching.numTaskqueueReadPartitions=1',
  'matching.numTaskqueueWritePartitions=1',
];

/** Runs Temporal and its UI on loopback, keeping their files in the data folder. */
export async function startTemporal(options: LocalServerOptions): Promise<LocalTemporal> {
  const { folder, log, onProgress } = options;
  const child: Child = { name: 'temporal', folder, stopSignal: 'SIGINT' };
  await stopChild(child);

  const program = await findProgram('temporal', { path: options.program, onProgress });
  const storage = join(folder, 'temporal');
  const port = await keptPort(join(folder, 'temporal.port'));
  const uiPort = await keptPort(join(folder, 'temporal-ui.port'));
  const httpPort = await freePort();
  const address = `127.0.0.1:${port}`;

  const stop = await supervise(child, {
    program,
    args: [
      ...['server', 'start-dev', '--ip=127.0.0.1', `--port=${port}`, `--ui-port=${uiPort}`, `--http-port=${httpPort}`],
      ...[`--db-filename=${join(storage, 'temporal.db')}`, '--sqlite-pragma=journal_mode=WAL'],
      ...['--sqlite-pragma=synchronous=NORMAL', '--log-level=error'],
      ...TUNING.map((setting) => `--dynamic-config-value=${setting}`),
    ],
    log,
    beforeLaunch: () => mkdir(storage, { recursive: true, mode: 0o700 }),
    isReady: () => answers(`http://127.0.0.1:${httpPort}/api/v1/namespaces/${NAMESPACE}`),
    prepare: () => prepareNamespace(address),
    advice: `If its file is damaged, remove the folder ${storage}. No work is lost by that, only the history in Temporal's UI.`,
  });
  return { address, namespace: NAMESPACE, uiUrl: `http://127.0.0.1:${uiPort}`, stop };
}

async function answers(url: string): Promise<boolean> {
  try {
    const { statusCode, body } = await request(url, { reset: true, signal: AbortSignal.timeout(2000) });
    await body.dump();
    return statusCode === 200;
  } catch {
    return false; // Not listening yet.
  }
}

async function prepareNamespace(address: string): Promise<void> {
  const connection = await Connection.connect({ address });
  try {
    const config = { workflowExecutionRetentionTtl: { seconds: Long.fromNumber(RETENTION_DAYS * 86_400) } };
    await connection.workflowService.updateNamespace({ namespace: NAMESPACE, config });
    await addSearchAttributes(connection, NAMESPACE);
  } finally {
    await connection.close();
  }
}
