import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cacheFolder } from '../../clients/programs/cacheFolder.js';
import { freePort } from '../../runtime/local/keptPort.js';
import type { Site } from '../crowd.js';

const PACKAGES = ['@backstage/backend-defaults@0.13.1', '@backstage/plugin-catalog-backend@3.2.0'];
/** What they depend on has since come to need a newer Node. */
const AS_OF = '2025-12-10';
const MAIN = `
const backend = require('@backstage/backend-defaults').createBackend();
backend.add(require('@backstage/plugin-catalog-backend').default);
backend.start();`;

interface BackstageOptions {
  folder: string;
  databaseUrl: string;
  /** The one host that it may read entities from. */
  host: string;
}

/** Backstage with nothing but its catalog. It processes an entity only once a day, so it is idle once they are in. */
export async function startBackstage(options: BackstageOptions): Promise<Site & { stop: () => Promise<unknown> }> {
  const port = await freePort();
  const token = randomUUID();
  const url = `http://127.0.0.1:${port}`;
  const config = join(options.folder, 'backstage.yaml');
  const backend = {
    baseUrl: url,
    listen: { host: '127.0.0.1', port },
    database: { client: 'pg', connection: options.databaseUrl },
    auth: { externalAccess: [{ type: 'static', options: { token, subject: 'bench' } }] },
    reading: { allow: [{ host: options.host }] },
  };
  const catalog = {
    rules: [{ allow: ['Domain', 'System', 'Component', 'Location'] }],
    processingInterval: { hours: 24 },
  };
  writeFileSync(config, JSON.stringify({ app: { baseUrl: url }, backend, catalog }));

  const env = { PATH: process.env.PATH, NODE_ENV: 'production', LOG_LEVEL: 'error' };
  const child = spawn(process.execPath, ['main.cjs', '--config', config], { cwd: install(), env, stdio: [0, 2, 2] });
  const exited = once(child, 'exit');
  const isReady = () =>
    fetch(`${url}/.backstage/health/v1/readiness`).then(
      ({ ok }) => ok,
      () => false,
    );
  while (!(await isReady())) {
    if (child.exitCode !== null) throw new Error('Backstage did not start');
    await sleep(200);
  }
  return { url, token, stop: () => (child.kill('SIGKILL'), exited) };
}

function install(): string {
  const folder = join(cacheFolder(), 'backstage');
  const main = join(folder, 'main.cjs');
  if (existsSync(main)) return folder;
  console.error(`Installing Backstage into ${folder}. This takes minutes, and happens once.`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "name": "peer", "private": true }');
  const args = ['install', '--before', AS_OF, '--ignore-scripts', '--no-audit', '--no-fund', ...PACKAGES];
  execFileSync('npm', args, { cwd: folder, stdio: ['ignore', 2, 2] });
  writeFileSync(main, MAIN);
  return folder;
}
