import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { runGit } from '../../clients/git/runGit.js';
import { openShop, PORT } from '../support/access.js';
import { eventually, newDatabase, sql } from '../support/backends.js';
import { newGate, startFakeAdapter } from '../support/fakeAdapter.js';
import { startGitHost } from '../support/gitHost.js';
import { openTemporal } from '../support/histories.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { byName, newProduct } from '../support/products.js';
import { meshwright } from '../support/program.js';

const healthyHost = await startGitHost('secret');
const integrations = { gitlab: [{ host: healthyHost.address, token: 'secret' }] };
const platform = await startPlatform(
  { adapterBytesInFlight: '400kB', stepsPerNeighbour: 5, syncsPerHost: 2 },
  { integrations, catalog: { syncInterval: '1s' } },
);
const { api, scene, plan, run, deploy, ended } = platform;
const temporal = await openTemporal();

const many = (length, fields = {}) => Object.fromEntries(Array.from({ length }, (_, index) => [`c${index}`, fields]));
const LARGE = { description: 'x'.repeat(30_000) };

/** A deployment whose calls the adapter holds until the gate opens. */
async function hang(t, sketch) {
  const gate = newGate();
  t.after(gate.open);
  const { adapter, product } = await scene(t, ({ operation }) => (operation === 'provision' ? gate.opened : undefined));
  const deployment = await run(plan(product.version(sketch)), { wait: 0 });
  await eventually(() => adapter.got('provision').length, 'a call');
  return { adapter, deployment, gate };
}

/** A Git host that takes each request, and never answers. */
async function startHangingHost(t) {
  const open = new Set();
  const server = createServer(({ socket }) => open.add(socket.on('close', () => open.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, open };
}

describe('one slow neighbour', { concurrency: true }, () => {
  test('an adapter that holds large calls holds up no other plan, deployment or revoke', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.grant('user:ann');
    const { adapter, deployment, gate } = await hang(t, many(5, LARGE));

    const { product } = await scene(t);
    assert.equal((await deploy(product.version(many(2, LARGE)))).status, 'succeeded');
    assert.equal((await shop.revoke(request)).status, 'revoked');
    assert.equal(adapter.got('provision').length, 1);
    gate.open();
    assert.equal((await ended(deployment)).status, 'succeeded');
  });

  test("an adapter gets only its share of a worker's slots, and the rest of its work follows", async (t) => {
    const { adapter, deployment, gate } = await hang(t, many(7));
    await eventually(() => adapter.got('provision').length >= 5, 'five calls');
    const { product } = await scene(t);
    assert.equal((await deploy(product.version(many(2)))).status, 'succeeded');
    assert.equal(adapter.got('provision').length, 5);
    gate.open();
    assert.equal((await ended(deployment)).status, 'succeeded');
  });

  test('a hanging Git host holds up no sync of another, asked for or scheduled', async (t) => {
    const host = await startHangingHost(t);
    for (const name of ['a', 'b', 'c', 'd']) await api('POST /locations', { body: { target: `${host.url}/${name}` } });
    await eventually(() => host.open.size >= 2, 'two syncs to hang');

    const group = (name) => ({
      'catalog-info.yaml': {
        apiVersion: 'backstage.io/v1alpha1',
        kind: 'Group',
        metadata: { name },
        spec: { type: 'team', children: [] },
      },
    });
    const repository = healthyHost.newRepository(group('first'));
    const { id, status } = await api('POST /locations', { wait: 30, body: { target: repository.url } });
    assert.equal(status, 'synced');
    const commit = repository.commit(group('second'));
    await eventually(async () => JSON.stringify(await api('GET /locations/:id', { id })).includes(commit), 'the sync');
    assert.equal(host.open.size, 2);
  });

  test('a scheduled sync that finds nothing new leaves nothing in Temporal', async () => {
    const repository = healthyHost.newRepository({
      'catalog-info.yaml': { apiVersion: 'backstage.io/v1alpha1', kind: 'User', metadata: { name: 'still' }, spec: {} },
    });
    const { id } = await api('POST /locations', { wait: 30, body: { target: repository.url } });
    const workflow = temporal.workflow.getHandle(`syncLocation-${id}`);
    await workflow.result();
    const { runId } = await workflow.describe();
    const syncs = new Set();
    const look = () => sql(platform.databaseUrl, 'SELECT "syncedAt"::text FROM "Location" WHERE id = $1', [id]);
    await eventually(async () => syncs.add((await look())[0].syncedAt).size === 3, 'two polls');
    assert.equal((await workflow.describe()).runId, runId);
  });

  test('a Git command that is late ends with its helpers', async (t) => {
    const { url, open } = await startHangingHost(t);
    const settings = { credentials: [], blockedNetworks: [], timeout: 3_000 };
    const refused = assert.rejects(runGit(settings, ['ls-remote', url], { remote: url }), {
      message: /limits.gitTime/,
      fix: /host answers/,
    });
    await eventually(() => open.size, 'a connection');
    await refused;
    await eventually(() => open.size === 0, 'the helper to end');
  });
});

describe('a revoke', { concurrency: true }, () => {
  const noted = (shop, request, pattern) =>
    eventually(async () => pattern.test((await shop.get(request)).grants[0].note), `the note ${pattern}`);
  const sketch = (size) => ({ store: { specific: { size } }, port: { ...PORT, needs: ['store'], specific: { size } } });

  /** Deploys the shop's product again, and holds the provisioning of each named component until its gate opens. */
  async function redeploy(t, shop, names, version = sketch(2)) {
    const gates = Object.fromEntries(names.map((name) => [name, newGate()]));
    for (const gate of Object.values(gates)) t.after(gate.open);
    shop.adapter.calls.length = 0;
    shop.adapter.answer = ({ operation, name }) => (operation === 'provision' ? gates[name]?.opened : undefined);
    const deployment = await run(plan(shop.product.version(version, { dataProductOwner: shop.owner.ref })), {
      wait: 0,
    });
    await eventually(() => shop.adapter.got('provision').length, 'a call');
    return { gates, deployment };
  }

  test('goes before a task that has not begun, and says so when it waits for one that has', async (t) => {
    const shop = await openShop(t, platform, { sketch: sketch(1) });
    const [ann, bob] = [await shop.grant('user:ann'), await shop.grant('user:bob')];
    const { gates, deployment } = await redeploy(t, shop, ['store', 'port']);
    assert.equal((await shop.revoke(ann)).status, 'revoked');
    assert.deepEqual([shop.lists(), shop.adapter.got('provision')], [[['user:bob']], ['store']]);

    gates.store.open();
    await eventually(() => shop.adapter.call('provision', 'port'), "the port's call");
    await shop.revoke(bob, 0);
    await noted(shop, bob, new RegExp(`^Waiting for the deployment ${deployment.id}`));
    gates.port.open();
    assert.equal((await shop.becomes(bob, 'revoked')).grants[0].note, undefined);
  });

  test("gets an adapter's next slot, though a task and a grant on its port came first", async (t) => {
    const shop = await openShop(t, platform);
    const ann = await shop.grant('user:ann');
    await api('PATCH /adapters/:environment/:id', {
      environment: 'development',
      id: shop.adapter.id,
      body: { concurrency: 1 },
    });
    const other = { ...shop, product: newProduct(shop.adapter.id) };
    const { gates, deployment } = await redeploy(t, other, ['c0', 'c1', 'c2'], many(3));
    const bob = await shop.review(shop.ask('user:bob'), { wait: 0 });
    await shop.becomes(bob, 'granting');
    await noted(shop, bob, /^Waiting for a turn at the tech adapter/);

    await shop.revoke(ann, 0);
    await eventually(
      async () =>
        (await sql(platform.databaseUrl, `SELECT FROM "Lease" WHERE slot = 0 AND name LIKE 'adapter %'`)).length,
      'the revoke to queue',
    );
    await noted(shop, ann, /^Waiting for a turn at the tech adapter/);
    for (const gate of Object.values(gates)) gate.open();
    await ended(deployment);
    const operations = shop.adapter.calls.map(({ operation }) => operation).filter((it) => it !== 'validate');
    assert.deepEqual(operations, ['provision', 'updateacl', 'provision', 'provision']);
  });

  for (const route of ['drift', 'reverse-provisioning']) {
    test(`cuts short a drift check whose ${route} never ends`, async (t) => {
      const shop = await openShop(t, platform);
      const ann = await shop.grant('user:ann');
      shop.adapter.answer = ({ url, operation }) => {
        if (operation === 'poll') return { status: 'RUNNING' };
        if (url.endsWith(route)) return [202, 'token'];
        return url.endsWith('drift') ? [404, {}] : undefined;
      };
      const { id } = await api('POST /drift-checks', { body: shop.product.ref });
      await eventually(() => shop.adapter.got('poll').length, 'a poll');

      assert.equal((await shop.revoke(ann)).status, 'revoked');
      const { components } = await api('GET /drift-checks/:id', { id, wait: 30 });
      assert.deepEqual(
        components.map(({ reason }) => reason),
        ['The check gave way to a revoke of access'],
      );
    });
  }

  test('of somebody who has left a group also goes before a task that has not begun', async (t) => {
    const scim = async (method, path, body) =>
      (await platform.http(method, `/scim/v2${path}`, body, { 'content-type': 'application/scim+json' })).body;
    const user = await scim('POST', '/Users', { userName: 'leaver@example.com' });
    const group = await scim('POST', '/Groups', { displayName: 'leavers', members: [{ value: user.id }] });
    const answer = ({ operation }) =>
      operation === 'validate' ? undefined : { status: 'COMPLETED', result: '', additions: ['people'] };
    const shop = await openShop(t, platform, { sketch: sketch(1), answer });
    await shop.grant('group:leavers');
    await redeploy(t, shop, ['store']);

    await scim('PATCH', `/Groups/${group.id}`, { Operations: [{ op: 'remove', path: 'members' }] });
    const { body } = await eventually(() => shop.adapter.calls.find((it) => it.operation === 'updateacl'), 'the call');
    assert.deepEqual([body.people, shop.adapter.got('provision')], [[], ['store']]);
  });

  test('breaks off a drift call that hangs', async (t) => {
    const shop = await openShop(t, platform);
    const ann = await shop.grant('user:ann');
    const gate = newGate();
    t.after(gate.open);
    shop.adapter.answer = ({ url }) => (url.endsWith('drift') ? gate.opened : undefined);
    await api('POST /drift-checks', { body: shop.product.ref });
    await eventually(() => shop.adapter.calls.some(({ url }) => url.endsWith('drift')), 'the call');
    assert.equal((await shop.revoke(ann)).status, 'revoked');
  });

  test('is heard while a grant on its port waits for a share of the worker', async (t) => {
    const shop = await openShop(t, platform);
    const ann = await shop.grant('user:ann');
    await redeploy(t, { ...shop, product: newProduct(shop.adapter.id) }, Object.keys(many(5)), many(5));
    await eventually(() => shop.adapter.got('provision').length === 5, 'five calls');
    const bob = await shop.review(shop.ask('user:bob'), { wait: 0 });
    await shop.becomes(bob, 'granting');
    await noted(shop, bob, /^Waiting for the 5 steps .*limits.stepsPerNeighbour/);
    assert.equal((await shop.revoke(ann)).status, 'revoked');
  });

  test("does not wait for its own adapter's large calls", async (t) => {
    const shop = await openShop(t, platform);
    const ann = await shop.grant('user:ann');
    await redeploy(
      t,
      { ...shop, product: newProduct(shop.adapter.id) },
      ['c0', 'c1', 'c2', 'c3', 'c4'],
      many(5, LARGE),
    );
    assert.equal((await shop.revoke(ann)).status, 'revoked');
  });
});

test('an operator abandons a deployment whose adapter says RUNNING for ever', async (t) => {
  const endless = ({ operation }) => ({ provision: [202, 'token'], poll: { status: 'RUNNING' } })[operation];
  const { adapter, product } = await scene(t, endless, { concurrency: 1 });
  const owner = await actAs(platform);
  const version = product.version({ a: {}, b: { needs: ['a'] } }, { dataProductOwner: owner.ref });
  const { id } = await run(plan(version), { wait: 0, rollbackOnFailure: true });
  await eventually(() => adapter.got('poll').length, 'a poll');
  await owner.api('POST /deployments/:id/cancel', { id });
  const env = { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: platform.token };
  const { stdout } = await meshwright(['status', product.id, '--env', 'development'], env);
  assert.ok(stdout.includes(`Waiting for the adapter ${adapter.id} to finish a.`), stdout);
  assert.match(stdout, /an operator can abandon.*\n.*meshwright abandon/);
  await assert.rejects(platform.operate('rollback', product), problem(409, /an operator can abandon/));
  const abandon = ({ api }) => api('POST /deployments/:id/abandon', { id, body: { reason: 'It is stuck' } });
  await assert.rejects(abandon(owner), problem(403, /operations.manage/));

  const { status, tasks, rollbackId, error } = await abandon(platform);
  assert.match(error.userMessage, /abandoned the deployment: It is stuck/);
  assert.deepEqual([status, byName(tasks), rollbackId], ['cancelled', { a: 'failed', b: 'cancelled' }, undefined]);
  assert.equal(byName((await platform.unit(product)).components).a, 'unknown');
  const { items } = await api('GET /deployments/:id/events', { id });
  assert.equal(items.find(({ type }) => type === 'deployment.abandoned').data.reason, 'It is stuck');
  await assert.rejects(abandon(platform), problem(409, /already ended/));

  // The old token is still RUNNING, so this needs its worker to have let go of the adapter's only slot.
  adapter.answer = (call) => (call.operation === 'poll' ? endless(call) : undefined);
  assert.equal((await platform.operate('resume', product)).status, 'succeeded');
});

test('a plan that its adapter has no room for asks nobody else meanwhile', async (t) => {
  const { adapter, deployment, gate } = await hang(t, many(5));
  await eventually(() => adapter.got('provision').length === 5, 'five calls');
  const plugin = await startFakeAdapter(t);
  const ref = { id: 'atlas', environment: 'development' };
  await api('POST /catalog-plugins', { body: { ...ref, url: plugin.url, validation: 'sync' } });
  t.after(() => api('DELETE /catalog-plugins/:environment/:id', ref));

  const descriptor = JSON.stringify(newProduct(adapter.id).version(many(1)));
  const { id } = await api('POST /plans', { wait: 0, body: { environment: 'development', descriptor } });
  const workflow = temporal.workflow.getHandle(`validatePlan-${id}`);
  await eventually(async () => (await workflow.describe()).raw.pendingActivities[0]?.attempt > 1, 'it to be put off');
  gate.open();
  await ended(deployment);
  assert.equal((await api('GET /plans/:id', { id, wait: 60 })).status, 'ready');
  assert.equal(plugin.got('validate').length, 1);
});

test('an answer that arrives while the database is away is stored when that is back', async (t) => {
  const { adapter, deployment, gate } = await hang(t, many(1));
  const elsewhere = await newDatabase();
  const name = new URL(platform.databaseUrl).pathname.slice(1);
  await sql(elsewhere, `ALTER DATABASE "${name}" ALLOW_CONNECTIONS false`);
  try {
    await sql(elsewhere, 'SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1', [name]);
    gate.open();
    await eventually(() => adapter.holds.size, 'the answer');
    await sleep(1_000);
  } finally {
    await sql(elsewhere, `ALTER DATABASE "${name}" ALLOW_CONNECTIONS true`);
  }
  assert.equal((await ended(deployment)).status, 'succeeded');
  assert.deepEqual(adapter.got('provision'), ['c0']);
});

test('a task that gets no turn at its adapter in time fails, and says why', async (t) => {
  const impatient = await startPlatform({ adapterWaitTime: '1s' });
  const gate = newGate();
  t.after(gate.open);
  const hold = ({ operation }) => (operation === 'provision' ? gate.opened : undefined);
  const { product } = await impatient.scene(t, hold, { concurrency: 1 });
  const { id } = await impatient.run(impatient.plan(product.version(many(2))), { wait: 0 });
  const failed = async () =>
    (await impatient.api('GET /deployments/:id', { id })).tasks.find(({ status }) => status === 'failed');
  const { error } = await eventually(failed, 'a task to fail');
  assert.match(error.userMessage, /limits.adapterWaitTime.* for a turn at the tech adapter/);
  gate.open();
  assert.equal((await impatient.ended({ id })).status, 'failed');
});
