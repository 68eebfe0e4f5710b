import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, test } from 'node:test';
import { runGit } from '../../clients/git/runGit.js';
import { openShop } from '../support/access.js';
import { eventually } from '../support/backends.js';
import { newGate } from '../support/fakeAdapter.js';
import { startGitHost } from '../support/gitHost.js';
import { startPlatform } from '../support/platform.js';

const healthyHost = await startGitHost('secret');
const integrations = { gitlab: [{ host: healthyHost.address, token: 'secret' }] };
const platform = await startPlatform(
  { adapterBytesInFlight: '400kB', stepsPerNeighbour: 5, syncsPerHost: 2 },
  { integrations, catalog: { syncInterval: '1s' } },
);
const { api, scene, plan, run, deploy, ended } = platform;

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

  test('a Git command that is late ends with its helpers', async (t) => {
    const { url, open } = await startHangingHost(t);
    const settings = { credentials: [], blockedNetworks: [], timeout: 3_000 };
    const refused = assert.rejects(runGit(settings, ['ls-remote', url], { remote: url }), /limits.gitTime/);
    await eventually(() => open.size, 'a connection');
    await refused;
    await eventually(() => open.size === 0, 'the helper to end');
  });
});
