import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FAILED } from '../../support/fakeAdapter.js';
import { problem, startPlatform } from '../../support/platform.js';
import { meshwright } from '../../support/program.js';

const { url, token, api, scene, deploy, operate, unit } = await startPlatform();

/** A product whose store and port move from adapter to adapter. Each version has its number as its `size`. */
async function movedAlong(t, route: string) {
  const { product, adapter: a } = await scene(t);
  const adapters = { a, b: (await scene(t)).adapter, c: (await scene(t)).adapter };
  const versionAt = (name, size) => {
    const fields = { infrastructureTemplateId: adapters[name].id, specific: { size } };
    return product.version({ store: fields, port: { ...fields, needs: ['store'] } });
  };
  for (const [size, name] of route.split(' ').entries()) await deploy(versionAt(name, size));
  return { ...adapters, product, versionAt };
}

const deletionsAt = ({ calls }) =>
  calls
    .filter(({ operation, body }) => operation === 'unprovision' && body.removeData)
    .map(({ name, component }) => `${name} ${component.specific.size}`);
const planDeletion = ({ ref }) => api('POST /plans', { body: { operation: 'undeploy', ...ref, removeData: true } });

test('each former adapter deletes what it has kept, as it last had it, once and in order', async (t) => {
  const { a, b, c, product } = await movedAlong(t, 'a b c a');
  await operate('undeploy', product);
  assert.deepEqual([a, b, c].flatMap(deletionsAt), []);

  assert.equal((await operate('undeploy', product, { removeData: true })).status, 'succeeded');

  assert.deepEqual([a, b, c].map(deletionsAt), [
    ['port 3', 'store 3'],
    ['port 1', 'store 1'],
    ['port 2', 'store 2'],
  ]);
  assert.deepEqual((await planDeletion(product)).steps, []);
  assert.equal((await unit(product)).status, 'undeployed');
});

test('a component that was removed, and came back with another adapter, counts too', async (t) => {
  const { a, product, versionAt } = await movedAlong(t, 'a');
  await operate('undeploy', product);
  await deploy(versionAt('b', 1));

  const { steps } = await planDeletion(product);

  assert.match(steps.at(-1).reason, new RegExp(`former adapter ${a.id} has kept its data`));
});

test('what a replacement has deleted is not deleted again', async (t) => {
  const { b, product, versionAt } = await movedAlong(t, 'a');
  await deploy(versionAt('b', 1), { removeData: true });

  const { steps } = await planDeletion(product);

  assert.deepEqual(
    steps.map(({ adapterId }) => adapterId),
    [b.id, b.id],
  );
});

test('a deletion that fails is resumed', async (t) => {
  const { a, product } = await movedAlong(t, 'a b');
  a.answer = ({ name }) => (name === 'store' ? FAILED : undefined);
  assert.equal((await operate('undeploy', product, { removeData: true })).status, 'failed');
  a.answer = () => undefined;

  const { status, tasks } = await operate('resume', product);

  assert.deepEqual([status, tasks.map(({ name, adapterId }) => [name, adapterId])], ['succeeded', [['store', a.id]]]);
});

test('the data of an adapter that is no longer registered can be forgotten, and the component stays', async (t) => {
  const { a, b, product } = await movedAlong(t, 'a b');
  await api('DELETE /adapters/:environment/:id', { environment: 'development', id: a.id });
  const { status, findings } = await planDeletion(product);
  assert.deepEqual([status, findings.map(({ code }) => code)], ['invalid', ['adapter.missing', 'adapter.missing']]);

  for (const { fix } of findings) {
    const words = /meshwright (forget .*)/.exec(fix)[1].split(' ');
    assert.equal((await meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token })).code, 0);
  }

  const again = api('DELETE /units/:environment/:product/components/:id', {
    ...product.ref,
    id: 'store',
    adapter: a.id,
  });
  await assert.rejects(again, problem(404, /with the adapter/));
  assert.equal((await unit(product)).status, 'deployed');
  assert.equal((await operate('undeploy', product, { removeData: true })).status, 'succeeded');
  assert.deepEqual(deletionsAt(b), ['port 1', 'store 1']);
});
