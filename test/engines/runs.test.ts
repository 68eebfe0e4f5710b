import assert from 'node:assert/strict';
import { test } from 'node:test';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { allItems } from '../../core/allItems.js';
import { eventually, newFolder } from '../support/backends.js';
import { openBrowserAs } from '../support/browser.js';
import { loseTemporal } from '../support/localServers.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';
import { port, startPostgresAdapter, storage, workload } from '../support/postgres.js';
import { meshwright, startMeshwright } from '../support/program.js';

const postgres = await startPostgresAdapter();
const register = ({ api }) =>
  api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment: 'development', url: postgres.url } });
const environment = 'development';

/** Each run adds its window as a row, so a run that is lost leaves a gap, and one that is repeated a twin. */
function ledger(trigger, { before = 'SELECT pg_sleep(0.3)', contract = {} } = {}) {
  const product = postgres.product();
  const out = port({ began: 'TIMESTAMPZ', ended: 'TIMESTAMPZ' });
  const sketch = (first) => ({
    store: storage('CREATE TABLE windows (began timestamptz, ended timestamptz)'),
    load: workload(`${first}; INSERT INTO windows VALUES (:window_from, :window_to)`, { trigger }),
    out: { ...out, dataContract: { ...out.dataContract, ...contract } },
  });
  const ref = { product: product.id, environment };
  return { ...product, ref, describe: (first = before, fields = {}) => product.version(sketch(first), fields) };
}

test('no run is lost or doubled when the server is killed, even with the loss of Temporal', async (t) => {
  const folder = newFolder();
  let server = await startMeshwright(t, folder);
  await register(server);
  const top = ledger({ schedule: '2s' });
  const next = ledger({ after: [top.idOf('out')], onDeploy: false });
  for (const product of [top, next]) assert.equal((await server.deploy(product.describe())).status, 'succeeded');
  const runsOf = ({ ref }, status?) => allItems((cursor) => server.api('GET /runs', { ...ref, status, cursor }));

  for (const [victim, losesTemporal] of [[top], [next], [top, true]]) {
    await eventually(async () => (await runsOf(victim, 'running')).length > 0, 'a run under way');
    await server.stop('SIGKILL');
    if (losesTemporal) await loseTemporal(folder);
    server = await startMeshwright(t, folder);
  }
  const restarted = new Date().toISOString();
  await eventually(async () => (await runsOf(next, 'succeeded')).some(({ window }) => window.to > restarted));
  await server.api('POST /workloads/:environment/:id/pause', { environment, id: top.idOf('load') });
  const reached = async (product) => (await runsOf(product, 'succeeded'))[0].window.to;
  await eventually(
    async () => (await runsOf(top, 'running')).length === 0 && (await reached(top)) === (await reached(next)),
  );
  await eventually(async () => (await runsOf(next)).every(({ endedAt }) => endedAt));

  for (const product of [top, next]) {
    const runs = (await runsOf(product)).filter(({ status }) => status !== 'queued').toReversed();
    assert.deepEqual(new Set(runs.map(({ status }) => status)), new Set(['succeeded']));
    const rows = await product.sql('SELECT * FROM windows ORDER BY began, ended');
    const stored = rows.map(({ began, ended }) => ({ from: began.toISOString(), to: ended.toISOString() }));
    assert.deepEqual(
      stored,
      runs.map(({ window }) => window),
    );
    assert.deepEqual(
      stored.slice(1).map(({ from }) => from),
      stored.slice(0, -1).map(({ to }) => to),
    );
  }
});

test('the command line takes the ids that it prints, guesses no date, and explains an empty window', async () => {
  const platform = await startPlatform();
  await register(platform);
  const top = ledger({ schedule: '1d' }, { before: 'SELECT 1' });
  const next = ledger({ after: [top.idOf('out')] });
  await platform.deploy(top.describe());
  await platform.deploy(next.describe("SELECT pg_sleep(60) WHERE :window_to < '2026-04-01'"));
  const cli = (...words) => meshwright(words, { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: platform.token });
  const name = next.idOf('load').split(':').slice(3).join('.');
  const run = (...words) => cli('run', name, '--env', environment, ...words);

  assert.match((await run()).stdout, /Its window is empty/);
  assert.match((await run('--from', '01/02/2026', '--to', 'now')).stderr, /"01\/02\/2026" is no time/);
  const listed = await cli('runs', next.idOf('load'), '--env', environment, '--json');
  assert.deepEqual(
    listed.value.map(({ cause }) => cause),
    ['manual', 'deployment'],
  );

  const { value: backfill } = await run(
    '--from',
    '2026-03-01',
    '--to',
    '2026-03-03',
    '--step',
    '1d',
    '--detach',
    '--json',
  );
  assert.equal((await cli('runs', 'cancel', backfill.id, '--json')).value.status, 'cancelled');
  assert.match((await cli('runs', 'show', backfill.id)).stdout, /cancelled, 0 of 2 windows[^]*--from 2026-03-01T00/);
});

test('a member runs, backfills and pauses a workload, and a consumer sees why a port downstream is late', async (t) => {
  const platform = await startPlatform();
  await register(platform);
  const [member, consumer] = [await actAs(platform), await actAs(platform)];
  const top = ledger({ schedule: '1d', retries: 0 }, { before: 'SELECT 1' });
  const next = ledger({ after: [top.idOf('out')] }, { before: 'SELECT 1' });
  await platform.api('POST /role-assignments', { body: { role: 'developer', subject: member.ref, product: top.id } });
  await member.deploy(top.describe('SELECT 1 / (5 - count(*)) FROM windows', { name: 'Orders' }));
  await platform.deploy(next.describe());
  const cli = (...words) =>
    meshwright([...words, '--env', environment], { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: member.token });

  const once = await cli('run', top.idOf('load'));
  assert.equal(once.code, 0, once.stderr);
  assert.match(once.stdout, /succeeded[^]*windows: 1 row written/);
  const backfill = await cli('run', top.idOf('load'), '--from', '2026-03-01', '--to', '2026-03-03', '--json');
  assert.deepEqual([backfill.code, backfill.value.status, backfill.value.windows], [0, 'succeeded', 2]);
  assert.deepEqual(
    (await cli('runs', top.id, '--json')).value.map(({ cause }) => cause),
    ['backfill', 'backfill', 'manual', 'deployment'],
  );

  const { page, press, look, follow } = await openBrowserAs(t, { url: platform.url, token: member.token });
  await page.goto(`/products/${top.id}/runs`);
  await look('every 1d');
  await press('Run now');
  await look('INSERT');
  await press('Run again');
  await look('division by zero');
  assert.equal((await cli('run', top.idOf('load'))).code, 1);
  await page.goto(`/products/${top.id}/runs`);
  await press('Pause');
  await look(`paused by ${member.ref.replace('user:', '')}`);
  await follow('failed');
  await look('Attempt 1 failed');

  const visitor = await openBrowserAs(t, { url: platform.url, token: consumer.token });
  await visitor.page.goto(`/marketplace/${environment}/${next.idOf('out')}`);
  await visitor.look('The run of load in Orders has failed');
});
