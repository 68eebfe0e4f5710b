import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Client, Connection } from '@temporalio/client';
import { openShop, passTime } from '../support/access.js';
import { eventually, newDatabase, newFile, newFolder, sql, temporalAddress } from '../support/backends.js';
import { newGate, startFakeAdapter } from '../support/fakeAdapter.js';
import { driverOf, problem } from '../support/platform.js';
import { meshwright, startMeshwright } from '../support/program.js';

const git = (folder, ...args) =>
  execFileSync('git', ['-C', folder, '-c', 'user.name=Test', '-c', 'user.email=test@example.com', ...args], {
    encoding: 'utf8',
    stdio: 'pipe',
  });

function localDatabaseOf(folder) {
  const [password, port] = ['password', 'port'].map((it) =>
    readFileSync(join(folder, `postgres.${it}`), 'utf8').trim(),
  );
  return `postgresql://meshwright:${password}@127.0.0.1:${port}/postgres`;
}

test("a running laptop's backup goes on, on a company's servers with an empty Temporal", async (t) => {
  const laptop = newFolder();
  const company = newFolder();
  const file = join(newFolder(), 'laptop.backup');
  const before = await startMeshwright(t, laptop);
  const shop = await openShop(t, { ...before, databaseUrl: localDatabaseOf(laptop) });
  const expiring = await shop.grant('user:a', { ttl: '1h' });
  const waiting = await shop.ask('user:b');
  const rule = { cueScript: 'name!: string', timing: 'runtime', schedule: '1h' };
  const policy = await before.api('POST /policies', { body: { name: 'named', status: 'enabled', rule } });

  const gate = newGate();
  const answer = ({ operation, name }) => (operation === 'provision' && name === 'b' ? gate.opened : undefined);
  const { adapter, product } = await before.scene(t, answer, { headers: { 'x-key': 'a secret' } });
  const sketch = { a: {}, b: { needs: ['a'] }, c: { needs: ['b'] } };
  const deployment = await before.run(before.plan(product.version(sketch)), { wait: 0 });
  await eventually(() => adapter.got('provision').includes('b'));

  const work = newFolder();
  git(work, 'init', '-b', 'trunk');
  git(work, 'commit', '--allow-empty', '-m', 'First');
  git(work, 'clone', '--bare', '.', join(laptop, 'repositories/team/orders.git'));

  assert.equal((await meshwright(['backup', file, '--data', laptop])).code, 0);
  const { nextCursor: seen } = await before.api('GET /events', { limit: 1000 });
  const stopping = before.stop();
  gate.open();
  await stopping;
  adapter.calls.length = 0;

  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const restore = (backup, key) => meshwright(['restore', backup, '--data', company, '--key', key], env);
  const key = join(laptop, 'secret.key');
  const cut = join(newFolder(), 'cut.backup');
  writeFileSync(cut, readFileSync(file).subarray(0, -4));
  const otherKey = newFile('other.key', Buffer.alloc(32).toString('base64'));
  assert.match((await restore(file, otherKey)).stderr, /a key \(\w+\)/);
  assert.match((await restore(cut, key)).stderr, /is damaged/);
  assert.deepEqual(await sql(env.DATABASE_URL, `SELECT FROM pg_tables WHERE schemaname = 'public'`), []);
  assert.equal((await restore(file, key)).code, 0);
  assert.match((await restore(file, key)).stderr, /overwrites nothing/);
  assert.match((await restore(file, otherKey)).stderr, /has another secret\.key/);
  assert.equal(git(join(company, 'repositories/team/orders.git'), 'log', '--format=%s'), 'First\n');

  await passTime(env.DATABASE_URL, expiring, '1 hour');
  const after = await startMeshwright(t, company, { env });
  const statusOf = async ({ id }) => (await after.api('GET /access-requests/:id', { id })).status;
  await eventually(async () => (await statusOf(expiring)) === 'revoking');
  const { code, value: queue } = await after.cli('hold', 'release', '--json');
  assert.deepEqual(
    [code, queue.calls.map(({ action, component, refs }) => [action, refs ?? component])],
    [
      1,
      [
        ['provision', product.idOf('b')],
        ['provision', product.idOf('c')],
        ['updateacl', []],
      ],
    ],
  );
  await assert.rejects(
    after.api('POST /holds/:id/release', { id: queue.id, body: {} }),
    problem(409, /See the waiting/),
  );
  assert.deepEqual([adapter.calls, shop.lists()], [[], [['user:a']]]);

  assert.equal((await after.cli('hold', 'release', '--yes')).code, 0);
  assert.equal((await after.ended(deployment)).status, 'succeeded');
  assert.deepEqual([adapter.got('provision'), adapter.calls[0].headers['x-key']], [['b', 'c'], 'a secret']);
  await eventually(async () => (await statusOf(expiring)) === 'expired');
  const owner = driverOf({ url: after.url, token: shop.owner.token });
  assert.equal((await shop.review(waiting, { as: owner })).status, 'active');
  assert.deepEqual(shop.lists(), [['user:a'], [], ['user:b']]);
  assert((await after.api('GET /events', { cursor: seen })).items.some(({ type }) => type === 'backup.restored'));

  const connection = await Connection.connect({ address: temporalAddress });
  t.after(() => connection.close());
  const schedule = new Client({ connection }).schedule.getHandle(`runPolicy-${policy.id}`);
  await eventually(() => schedule.describe().catch(() => undefined), 'the schedule');
});

test('the data of an earlier release opens whole', async (t) => {
  const folder = newFolder();
  const MESHWRIGHT_KEYS = Buffer.alloc(32, 1).toString('base64');
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress, MESHWRIGHT_KEYS };
  assert.equal((await meshwright(['restore', 'test/fixtures/released.backup', '--data', folder], env)).code, 0);
  const { api, operate } = await startMeshwright(t, folder, { env });
  const environment = 'development';
  const product = 'urn:dmb:dp:shop:orders:1';
  const adapter = await startFakeAdapter(t);
  await api('PATCH /adapters/:environment/:id', {
    environment,
    id: 'urn:dmb:itm:fixture:1',
    body: { url: adapter.url },
  });
  const [{ id }] = (await api('GET /holds', {})).items;
  await api('POST /holds/:id/release', { id, body: { digest: (await api('GET /holds/:id', { id })).digest } });

  const unit = await api('GET /units/:environment/:product', { environment, product });
  assert.deepEqual([unit.status, unit.components[0].publicInfo.table.value], ['deployed', 'orders']);
  assert.equal((await api('GET /grants', { target: product })).items[0].identity, 'user:reader');
  assert.equal((await api('GET /role-assignments', {})).items[0].role, 'governance');
  await eventually(async () => (await api('GET /listings', {})).total === 2, 'the listings');

  assert.equal((await operate('redeploy', { ref: { environment, product } })).status, 'succeeded');
  const { headers, product: sent } = adapter.call('provision', 'port');
  assert.deepEqual([headers['x-key'], sent.components[0].info.privateInfo.password], ['kept-header', 'kept-secret']);
});
