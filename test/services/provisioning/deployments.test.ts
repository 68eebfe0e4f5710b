import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/backends.js';
import { FAILED, newGate } from '../../support/fakeAdapter.js';
import { problem, startPlatform } from '../../support/platform.js';
import { byName } from '../../support/products.js';

const { api, scene, plan, run, deploy, operate, ended, unit } = await startPlatform();

const chain = (size = 1) => ({ store: { specific: { size } }, job: { needs: ['store'] }, port: { needs: ['job'] } });
const failing =
  (target, action = 'provision') =>
  ({ operation, name }) =>
    operation === action && name === target ? FAILED : undefined;
const succeeding = () => undefined;

test('the system goes first and leaves last, and removals run in reverse order', async (t) => {
  const { adapter, product } = await scene(t);
  await deploy(product.version(chain(), { name: 'system', infrastructureTemplateId: adapter.id }));
  assert.deepEqual(adapter.got('provision'), ['system', 'store', 'job', 'port']);
  assert.equal(adapter.call('provision', 'system').body.descriptorKind, 'DATAPRODUCT_DESCRIPTOR');
  assert.equal((await unit(product)).status, 'deployed');

  await operate('undeploy', product);
  assert.deepEqual(adapter.got('unprovision'), ['port', 'job', 'store', 'system']);
  assert.equal((await unit(product)).status, 'undeployed');
});

test('a component starts as soon as its own dependencies are done', async (t) => {
  const gate = newGate();
  const { adapter, product } = await scene(t, (call) =>
    call.operation === 'provision' && call.name === 'slow' ? gate.opened : undefined,
  );
  const deployment = await run(plan(product.version({ slow: {}, ...chain(), last: { needs: ['slow'] } })), { wait: 0 });
  await eventually(() => adapter.holds.has('port'));
  assert(!adapter.got('provision').includes('last'));
  gate.open();
  assert.equal((await ended(deployment)).status, 'succeeded');
});

test('the same descriptor again provisions nothing, unless forced', async (t) => {
  const { adapter, product } = await scene(t);
  await deploy(product.version(chain()));
  const again = await deploy(product.version(chain(), { version: '0.2.0' }));
  assert.deepEqual([again.status, again.tasks], ['succeeded', []]);
  assert.deepEqual([(await unit(product)).status, (await unit(product)).version], ['deployed', '0.2.0']);
  await deploy(product.version(chain()), { force: true });
  assert.equal(adapter.got('provision').length, 6);
});

test('a part can be deployed alone, and its dependents catch up later', async (t) => {
  const { product } = await scene(t);
  assert.deepEqual(byName((await deploy(product.version(chain()), { only: ['job'] })).tasks), {
    store: 'done',
    job: 'done',
  });
  assert.equal((await unit(product)).status, 'partial');
  await deploy(product.version(chain()));
  assert.deepEqual(byName((await deploy(product.version(chain(2)), { only: ['store'] })).tasks), { store: 'done' });
  assert.deepEqual(byName((await deploy(product.version(chain(2)))).tasks), { job: 'done', port: 'done' });
});

test('a component whose adapter changed is replaced through both', async (t) => {
  const { adapter: old, product } = await scene(t);
  const { adapter: next } = await scene(t);
  await deploy(product.version({ store: {} }));
  const { tasks } = await deploy(product.version({ store: { infrastructureTemplateId: next.id } }));
  assert.deepEqual(
    tasks.map(({ action, adapterId }) => [action, adapterId]),
    [
      ['unprovision', old.id],
      ['provision', next.id],
    ],
  );
  assert.deepEqual([old.holds.size, next.holds.size], [0, 1]);
});

test('a failure skips only its dependents, and resume runs only what is left', async (t) => {
  const { adapter, product } = await scene(t, failing('job'));
  const failed = await deploy(product.version({ ...chain(), other: {} }), { force: true });
  assert.deepEqual(byName(failed.tasks), { store: 'done', other: 'done', job: 'failed', port: 'skipped' });
  assert.equal(failed.error.code, 'COR_PROV_DEPL_1');
  assert.deepEqual(byName((await unit(product)).components), {
    store: 'deployed',
    job: 'failed',
    port: 'undeployed',
    other: 'deployed',
  });

  adapter.answer = succeeding;
  assert.deepEqual(byName((await operate('resume', product)).tasks), { job: 'done', port: 'done' });
  assert.equal((await unit(product)).status, 'deployed');
});

test('rollback returns to the last good deployment, and a second one changes nothing', async (t) => {
  const { adapter, product } = await scene(t);
  await deploy(product.version(chain(1)));
  adapter.answer = failing('extra');
  await deploy(product.version({ ...chain(2), extra: { needs: ['store'] } }, { version: '0.2.0' }));

  assert.equal((await operate('rollback', product)).status, 'succeeded');
  assert.deepEqual(adapter.holds.get('store'), { size: 1 });
  assert.equal(adapter.call('unprovision', 'extra').body.removeData, false);
  assert.deepEqual([(await unit(product)).status, (await unit(product)).version], ['deployed', '0.1.0']);
  assert.deepEqual((await operate('rollback', product)).tasks, []);
});

test('a healthy product rolls back to the deployment before, or to a chosen one', async (t) => {
  const { adapter, product } = await scene(t);
  const first = await deploy(product.version(chain(1)));
  await assert.rejects(operate('rollback', product), problem(409, /no earlier deployment/));
  for (const size of [2, 3, 3]) await deploy(product.version(chain(size)));
  await operate('rollback', product);
  assert.deepEqual(adapter.holds.get('store'), { size: 2 });
  await operate('rollback', product, { to: first.id });
  assert.deepEqual(adapter.holds.get('store'), { size: 1 });
});

test('a first deployment that fails can roll back to nothing by itself', async (t) => {
  const { adapter, product } = await scene(t, failing('port'));
  const failed = await run(plan(product.version(chain())), { rollbackOnFailure: true });
  assert.equal(failed.status, 'failed');
  assert.equal((await ended({ id: failed.rollbackId })).status, 'succeeded');
  assert.deepEqual(adapter.got('unprovision'), ['port', 'job', 'store']);
  assert.equal((await unit(product)).status, 'undeployed');
});

test('data that an undeploy has kept can be removed later, once', async (t) => {
  const { adapter, product } = await scene(t);
  await deploy(product.version({ store: {} }));
  for (const removeData of [false, true, true]) await operate('undeploy', product, { removeData });
  const removals = adapter.calls.filter(({ operation }) => operation === 'unprovision');
  assert.deepEqual(
    removals.map(({ body }) => body.removeData),
    [false, true],
  );
});

test('a component that cannot be removed keeps what it depends on, until it is forgotten', async (t) => {
  const { product } = await scene(t, failing('job', 'unprovision'));
  await deploy(product.version(chain()));
  const failed = await operate('undeploy', product);
  assert.deepEqual(byName(failed.tasks), { port: 'done', job: 'failed', store: 'skipped' });
  assert.equal(failed.error.code, 'COR_PROV_UNDEPL_1');
  await api('DELETE /units/:environment/:product/components/:id', { ...product.ref, id: 'job' });
  assert.deepEqual(byName((await operate('resume', product)).tasks), { store: 'done' });
});

test('cancel hears out the call in flight, and starts no other', async (t) => {
  const gate = newGate();
  const { adapter, product } = await scene(t, ({ operation }) => (operation === 'provision' ? gate.opened : undefined));
  const { id } = await run(plan(product.version(chain())), { wait: 0, rollbackOnFailure: true });
  await eventually(() => adapter.got('provision').length);
  await api('POST /deployments/:id/cancel', { id });
  gate.open();

  const { status, tasks, rollbackId } = await ended({ id });
  assert.deepEqual([status, rollbackId], ['cancelled', undefined]);
  assert.deepEqual(byName(tasks), { store: 'done', job: 'cancelled', port: 'cancelled' });
  assert.equal((await unit(product)).status, 'partial');
  assert.deepEqual(byName((await operate('resume', product)).tasks), { job: 'done', port: 'done' });
});

test("an adapter's concurrency limit holds across products", async (t) => {
  let busy = 0;
  let most = 0;
  async function answer() {
    most = Math.max(most, ++busy);
    await sleep(60);
    busy--;
  }
  const { product } = await scene(t, answer, { concurrency: 2 });
  const wide = product.version({ a: {}, b: {}, c: {}, d: {} });
  const twin = JSON.parse(JSON.stringify(wide).replaceAll(':test:', ':twin:'));
  const results = await Promise.all([deploy(wide), deploy(twin)]);
  assert.deepEqual([most, ...results.map(({ status }) => status)], [2, 'succeeded', 'succeeded']);
});
