import assert from 'node:assert/strict';
import { chmodSync, copyFileSync, cpSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { findProgram } from '../../clients/programs/findProgram.js';
import { eventually, newFile, newFolder, sql } from '../support/backends.js';
import { runProgram, startMeshwright } from '../support/program.js';

const TYPED_ADAPTER = `
import { defineHandler, Type } from 'meshwright/adapters-sdk';
import { createClient } from 'meshwright/client';
export async function statusOf(id: string): Promise<string> {
  const plan = await createClient({ url: 'http://127.0.0.1' })('GET /plans/:id', { id });
  // @ts-expect-error A plan has no tasks.
  plan.tasks;
  return plan.status;
}
export const handler = defineHandler({
  kind: 'storage',
  specific: { a: Type.Object({ size: Type.Number() }), b: Type.Object({ name: Type.String() }) },
  provision(request) {
    // @ts-expect-error Only one of the templates has a size.
    request.specific.size;
    return { publicInfo: { it: request.template === 'a' ? request.specific.size.toFixed() : request.specific.name.trim() } };
  },
});`;

async function run(cwd, program, ...args) {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?:command|lifecycle|package|config_local)/.test(name)),
  );
  const { code, stdout, stderr } = await runProgram(program, args, { cwd, env });
  assert.equal(code, 0, stdout + stderr);
  return stdout;
}

async function installAndUse(t, source, options = {}) {
  const project = newFolder();
  writeFileSync(join(project, 'package.json'), '{"type": "module"}');
  await run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);

  writeFileSync(join(project, 'adapter.ts'), TYPED_ADAPTER);
  await run(
    project,
    resolve('node_modules/typescript-native/bin/tsc'),
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
    'adapter.ts',
  );
  await run(project, process.execPath, 'adapter.js');

  chmodSync(project, 0o777);
  const bin = join(project, 'node_modules/.bin/meshwright');
  const { args = [], ...rest } = options;
  const folder = join(project, 'data');
  await tryDemo(folder, () => startMeshwright(t, folder, { bin, cwd: project, args: ['--demo', ...args], ...rest }));
}

/** It deploys real rows, and starting it again changes nothing. */
async function tryDemo(folder, start) {
  const first = await start();
  await eventually(() => first.output().includes('Try next'));
  assert.match(first.output(), /is deployed in development/);
  const [, url, query] = /psql (\S+) -c '(.*)'/.exec(first.output());
  assert.equal((await sql(url, `${query} WHERE id <= 5`)).length, 5);
  assert.deepEqual(
    (await first.api('GET /units', {})).items.map(({ status }) => status),
    Array(7).fill('deployed'),
  );
  const [{ amount }] = await sql(
    url,
    'SELECT amount FROM finance_forecast_1_development.expected_revenue ORDER BY day',
  );
  assert.equal(amount, '717.75');
  assert.equal(statSync(join(folder, 'admin.token')).mode & 0o777, 0o600);
  assert.equal((await fetch((await first.api('GET /deployments', {})).items[0].workflowUrl)).status, 200);
  const [adapter] = (await first.api('GET /adapters', {})).items;
  assert.equal((await fetch(`${adapter.url}/v1/provision`, { method: 'POST' })).status, 401);
  await assert.rejects(start(), /exited with 2/);

  // The glossary is a file, and so is read at each start. Runs go on by themselves.
  const changesOn = async ({ api }) =>
    (await api('GET /events', { limit: 1000 })).items.filter(
      ({ type, data }) => !type.startsWith('run.') && (!type.startsWith('ingestion.') || data.changed),
    );
  await eventually(async () => (await changesOn(first)).some(({ type }) => type === 'ingestion.ended'));
  const changes = await changesOn(first);
  assert.equal(await first.stop(), 0);
  const second = await start();
  assert.deepEqual(await changesOn(second), changes);
  assert.equal((await sql(url, `${query} WHERE id <= 5`)).length, 5);
  assert.equal(await second.stop(), 0);
}

/** Root's tests also try another user, who is given programs that it can reach. */
async function asOrdinaryUser() {
  if (process.getuid() !== 0) return {};
  const temporal = join(newFolder(), 'temporal');
  copyFileSync(await findProgram('temporal'), temporal);
  const args = [
    '--config',
    newFile('config.yaml', { programs: { temporal, postgres: await findProgram('postgres') } }),
  ];
  return { args, uid: 65_534, gid: 65_534, env: { HOME: '/nonexistent' } };
}

test('installed from npm pack, the demo runs for an ordinary user and the SDK and the client have their types', async (t) => {
  const folder = newFolder();
  const name = (await run('.', 'npm', 'pack', '--silent', '--pack-destination', folder)).trim();
  await installAndUse(t, join(folder, name), await asOrdinaryUser());
});

test(
  'so they do when it is installed from Git',
  { skip: !process.env.TEST_GIT_INSTALL && 'it takes minutes: set TEST_GIT_INSTALL=1, in a Git checkout' },
  async (t) => {
    const repository = newFolder();
    const files = (await run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
    for (const file of files.filter((name) => existsSync(name))) cpSync(file, join(repository, file));
    await run(repository, 'git', 'init');
    await run(repository, 'git', 'add', '.');
    await run(repository, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'All');
    await installAndUse(t, `git+file://${repository}`);
  },
);
