// What a release has stored and deployed opens whole with today's code.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { breaksBetween } from '../../scripts/publicApi/promises.js';
import { readPublicApi } from '../../scripts/publicApi/readPublicApi.js';
import { WORKFLOW_BUNDLE } from '../../workers/startWorker.js';
import { newFolder, sql } from '../support/backends.js';
import { meshwright } from '../support/program.js';
import { buildRelease } from './upgrade/buildRelease.js';
import { fillRelease } from './upgrade/fillRelease.js';
import { ORDERS_QUERY } from './upgrade/leaveWork.js';
import { assertInSync, deploy } from './upgrade/operations.js';
import { readBuiltExports, readReleasedApi } from './upgrade/readReleasedApi.js';
import { readStored } from './upgrade/readStored.js';
import { assertRowsKept, readAs, readRows } from './upgrade/rows.js';
import { startInstallation } from './upgrade/startInstallation.js';
import { assertUnchanged, testTables } from './upgrade/testTables.js';
import { testWork } from './upgrade/testWork.js';

const RELEASES = JSON.parse(readFileSync(new URL('upgrade/releases.json', import.meta.url), 'utf8'));
const TODAY = '.';

Runtime.install({ logger: new DefaultLogger('ERROR') });

for (const { version, commit } of RELEASES) {
  test(`the routes, commands, flags, settings and exports of ${version} remain`, async () => {
    const program = await buildRelease(commit);
    assert.deepEqual(breaksBetween(await readReleasedApi(program), await readPublicApi()), []);
    assertIncludesAll(await readBuiltExports(TODAY), await readBuiltExports(program));
  });

  test(`what ${version} has left behind opens whole`, async (t) => {
    const left = await fillRelease(t, await buildRelease(commit));
    await t.test('its running workflows replay', () => assertReplays(left.histories));

    forgetCalls(left.work);
    const today = await startInstallation(t, { program: TODAY, data: left.data, args: ['--demo'] });
    const { warehouse } = today;
    await t.test('in the same data folder', (t) => testOpened(t, today, { ...left, warehouse }));
    // A backup holds no tables, so the restored copy works on those of the first.
    await t.test('restored from its backup', (t) => testRestored(t, { ...left, warehouse }));

    await t.test('the demo', (t) => testDemo(t, today, left));
    for (const [title, environments] of left.tables) {
      await t.test(title, async (t) => {
        for (const deployed of environments) await testTables(t, today, deployed);
      });
    }
    await t.test('undeploy --remove-data drops the table of a replaced adapter', () => assertRemoves(today, left));
  });
}

async function assertReplays(histories) {
  assert.ok(histories.some(({ workflowId }) => workflowId.startsWith('runDeployment')));
  const replays = Worker.runReplayHistories({ workflowBundle: { codePath: WORKFLOW_BUNDLE } }, histories);
  for await (const { workflowId, error } of replays) assert.equal(error, undefined, `${workflowId}: ${error?.message}`);
}

async function testOpened(t, installation, left) {
  await t.test('it lists all that the release did', async () => {
    assertIncludesAll(await readStored(installation), left.stored);
  });
  await testWork(t, installation, left);
}

async function testRestored(t, left) {
  const data = newFolder();
  const key = join(left.data, 'secret.key');
  const { code, stderr } = await meshwright(['restore', left.backup, '--data', data, '--key', key]);
  assert.equal(code, 0, stderr);

  forgetCalls(left.work);
  const restored = await startInstallation(t, { program: TODAY, data });
  await restored.cli('hold', 'release', '--yes');
  await testOpened(t, restored, left);
}

async function testDemo(t, today, { demo, orders }) {
  for (const deployed of demo) {
    await t.test(`${deployed.unit.product} plans as unchanged, and is in sync`, () => assertUnchanged(today, deployed));
  }
  for (const { unit, schemas, rows } of demo) {
    await t.test(`${unit.product} deploys by force, keeps its rows, and is in sync`, async () => {
      await deploy(today, { ...unit, force: true });
      assertRowsKept(rows, await readRows(today.warehouse, schemas));
      await assertInSync(today, unit);
    });
  }
  await t.test('the grant reads its rows after that', async () => {
    assert.deepEqual(await readAs(today.warehouse, 'user:granted', ORDERS_QUERY), orders);
  });
  await t.test('no team has been let in', () => assertNoTeamReads(today));
}

async function assertNoTeamReads({ cli }) {
  const grants = await cli('access', 'who');
  assert(grants.length > 0);
  assert.deepEqual(
    grants.filter(({ source }) => source === 'team'),
    [],
  );
}

async function assertRemoves(today, { abandoned }) {
  const { unit, schema } = abandoned;
  assert.deepEqual(await readRows(today.warehouse, [schema]), { [`${schema}.archive`]: [{ id: 1 }] });
  await today.cli('undeploy', unit.product, '--env', unit.environment, '--remove-data');
  assert.deepEqual(await sql(today.warehouse, 'SELECT nspname FROM pg_namespace WHERE nspname = $1', [schema]), []);
}

function assertIncludesAll(now, before) {
  assert.notEqual(before.length, 0);
  const missing = before.filter((line) => !now.includes(line));
  assert.deepEqual(missing, []);
}

function forgetCalls({ adapter, formerAdapter }) {
  adapter.calls.length = 0;
  formerAdapter.calls.length = 0;
}
