import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, newDatabase, newFolder, temporalAddress } from '../support/backends.js';
import { COMPLETED, newGate } from '../support/fakeAdapter.js';
import { isAlive, loseTemporal, serversOf } from '../support/localServers.js';
import { startMeshwright } from '../support/program.js';

/** Starts a deployment, and returns when `first` is done, `polled` has a token and `hanging` awaits its answer. */
async function halfway(t, server) {
  const gate = newGate();
  let isOver = false;
  const { adapter, product } = await server.scene(t, ({ operation, name }) => {
    if (operation === 'poll') return isOver ? COMPLETED : { status: 'RUNNING', result: '' };
    if (operation === 'provision') return { polled: [202, 'token'], hanging: gate.opened }[name];
  });
  const sketch = {
    first: {},
    polled: { needs: ['first'] },
    hanging: { needs: ['first'] },
    last: { needs: ['polled', 'hanging'] },
  };
  const deployment = await server.run(server.plan(product.version(sketch)), { wait: 0 });
  await eventually(() => adapter.got('poll').length && adapter.got('provision').includes('hanging'));

  return async function finishOn(next) {
    isOver = true;
    gate.open();
    assert.equal((await next.ended(deployment)).status, 'succeeded');
    assert.deepEqual(adapter.got('provision').sort(), ['first', 'hanging', 'hanging', 'last', 'polled']);
  };
}

test('after kill -9, a deployment goes on, and only the unanswered call is repeated', async (t) => {
  const folder = newFolder();
  const first = await startMeshwright(t, folder);
  const finishOn = await halfway(t, first);
  await first.stop('SIGKILL');

  const second = await startMeshwright(t, folder);
  await finishOn(second);
  const servers = serversOf(folder);
  assert(servers.length >= 2);
  assert.equal(await second.stop(), 0);
  assert.deepEqual(servers.filter(isAlive), []);
});

test("so it does when PostgreSQL is killed too, and Temporal's data is lost", async (t) => {
  const folder = newFolder();
  const first = await startMeshwright(t, folder);
  const finishOn = await halfway(t, first);
  await first.stop('SIGKILL');
  await loseTemporal(folder);

  await finishOn(await startMeshwright(t, folder));
});

test("on a company's servers, one worker takes over from another", async (t) => {
  const folder = newFolder();
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const half = (part) => startMeshwright(t, folder, { env, args: ['--only', part] });
  const [api, worker] = await Promise.all([half('api'), half('worker')]);
  const finishOn = await halfway(t, api);
  await worker.stop('SIGKILL');
  await half('worker');
  await finishOn(api);
  assert.deepEqual(serversOf(folder), []);
});
