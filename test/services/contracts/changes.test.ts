import assert from 'node:assert/strict';
import { test } from 'node:test';
import { planAsMarkdown } from '../../../cli/render/planAsMarkdown.js';
import { notified, openShop, PORT } from '../../support/access.js';
import { FAILED } from '../../support/fakeAdapter.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const platform = await startPlatform();
const { api, scene, plan, run, deploy, operate } = platform;
const environment = 'development';
const portWith = (...names) => ({
  port: { ...PORT, dataContract: { schema: names.map((name) => ({ name, dataType: 'INT' })) } },
});
const codesOf = ({ findings }) => findings.map(({ severity, code }) => `${severity} ${code}`);
const lineage = async (id, query = {}) =>
  (await api('GET /lineage/:environment/:id', { id, environment, ...query })).items.map((it) => [it.id, it.depth]);

async function readerOf(t, source?) {
  const { product } = await scene(t);
  const owner = await actAs(platform);
  const descriptor = product.version(
    { job: { kind: 'workload', readsFrom: source && [source.idOf('port')] }, port: { ...PORT, needs: ['job'] } },
    { dataProductOwner: owner.ref },
  );
  await deploy(descriptor);
  return { ...product, owner, descriptor };
}

test('a breaking change names whom it hurts, and blocks until it is acknowledged', async (t) => {
  const { product, grant } = await openShop(t, platform, { sketch: portWith('a', 'b|<c>') });
  const near = await readerOf(t, product);
  const holder = await actAs(platform);
  const far = await readerOf(t, near);
  await grant(holder.ref);

  const safe = await plan(product.version(portWith('a', 'b|<c>', 'd')));
  assert.deepEqual(
    [safe.status, safe.consequences.suggestedVersion, safe.consequences.products],
    ['ready', '0.2.0', []],
  );
  const blocked = await plan(product.version(portWith('a')));
  const { products, holders, suggestedVersion } = blocked.consequences;
  assert.deepEqual(
    [codesOf(blocked), products.map(({ id }) => id), holders.map(({ identity }) => identity), suggestedVersion],
    [['error contract.breaking'], [near.id, far.id], [holder.ref], '1.0.0'],
  );
  assert.match(
    planAsMarkdown(blocked),
    /cannot be deployed[^]*\| breaking \| safe \|.*b\\\|\\<c[^]*2 steps downstream/,
  );
  await assert.rejects(run(blocked), problem(400, /breaking change/));
  assert.equal((await plan(product.version(portWith('a'), { version: '1.0.0' }))).status, 'invalid');

  await api('POST /plans/:id/acknowledge', { id: blocked.id, body: { reason: 'The law says so' } });
  assert.equal((await run(blocked)).status, 'succeeded');
  for (const person of [near.owner, holder])
    assert.match((await notified(person, /breaking change/)).text, /The law says so/);
  const { items } = await api('GET /events', { subject: blocked.id });
  assert.equal(items.find(({ type }) => type === 'contract.broken').data.reason, 'The law says so');
});

test("a port's history has what each deployment really changed, and who acknowledged a break", async (t) => {
  const { product, adapter } = await openShop(t, platform, { sketch: portWith('a', 'b') });
  const id = product.idOf('port');
  await deploy(product.version({ ...portWith('a', 'b'), store: {} }));
  await deploy(product.version({ ...portWith('a', 'b', 'c'), store: {} }));
  const breaking = product.version({ ...portWith('a', 'c'), store: {} });
  adapter.answer = ({ operation }) => (operation === 'provision' ? FAILED : undefined);
  assert.equal((await run(await plan(breaking, { acknowledge: 'The law says so' }))).status, 'failed');
  adapter.answer = () => undefined;
  const resumed = await operate('resume', product);

  const { api: asReader } = await actAs(platform);
  const read = (query) => asReader('GET /contracts/:environment/:id/revisions', { id, environment, ...query });
  const newest = await read({ limit: 1 });
  const { items: older } = await read({ cursor: newest.nextCursor });
  assert.deepEqual(
    [...newest.items, ...older].map(({ grade, changes, acknowledged }) => [
      grade,
      changes.map(({ message }) => message),
      acknowledged,
    ]),
    [
      ['breaking', ['b: the column is removed'], { by: 'user:admin', reason: 'The law says so' }],
      ['safe', ['c: an optional column is added'], undefined],
      ['safe', ['the port is added'], undefined],
    ],
  );
  assert.equal(newest.items[0].deploymentId, resumed.id);
});

test('removing a port or undeploying needs a word where others read it', async (t) => {
  const { product } = await openShop(t, platform);
  await readerOf(t, product);
  const without = product.version({ store: {} });
  assert.deepEqual(
    [(await plan(without)).status, (await plan(without, { acknowledge: 'Agreed' })).status],
    ['invalid', 'ready'],
  );
  await assert.rejects(operate('undeploy', product), problem(400, /1 consumer.*--force/));
  assert.equal((await operate('undeploy', product, { force: true })).status, 'succeeded');
});

test('a deprecation reaches consumers, their plans and the marketplace', async (t) => {
  const { product } = await openShop(t, platform);
  const { product: next } = await openShop(t, platform);
  const reader = await readerOf(t, product);
  const deprecate = (terms) =>
    api('PUT /deprecations/:id', { id: product.id, body: { endsAt: '2100-01-01T00:00:00Z', ...terms } });
  await assert.rejects(deprecate({ endsAt: '2000-01-01T00:00:00Z' }), problem(400, /future/));
  await assert.rejects(deprecate({ successor: 'urn:dmb:dp:no:such:1' }), problem(400, /successor/));
  await assert.rejects(deprecate({ successor: next.idOf('prot') }), problem(400, /no such product or port/));
  await assert.rejects(deprecate({ successor: product.idOf('port') }), problem(400, /would end with it/));
  await deprecate({ successor: next.id });
  const circular = { endsAt: '2101-01-01T00:00:00Z', successor: product.id };
  await assert.rejects(api('PUT /deprecations/:id', { id: next.id, body: circular }), problem(400, /is deprecated/));
  const { items: cards } = await api('GET /listing-cards', { limit: 1000 });
  assert.deepEqual(
    cards.filter(({ deprecation }) => deprecation).map(({ id }) => id),
    [product.id, product.idOf('port')],
  );
  assert.deepEqual(
    (await reader.owner.api('GET /deprecations', {})).items.map(({ id }) => id),
    [product.id],
  );

  assert.match((await notified(reader.owner, /ends on 2100-01-01/)).text, new RegExp(next.id));
  assert.deepEqual(codesOf(await plan(reader.descriptor)), ['warning contract.deprecated']);
  assert.equal(
    (await api('GET /listings/:environment/:id', { id: product.idOf('port'), environment })).deprecation.successor,
    next.id,
  );
  await api('DELETE /deprecations/:id', { id: product.id });
  assert.deepEqual(codesOf(await plan(reader.descriptor)), []);
  await notified(reader.owner, /deprecation of .* is withdrawn/);
});

test('lineage joins readsFrom, dependsOn, grants and OpenLineage events, and survives a cycle', async (t) => {
  const { product: first, grant } = await openShop(t, platform, {
    sketch: { store: {}, port: { ...PORT, needs: ['store'] } },
  });
  const declared = await readerOf(t, first);
  const granted = await readerOf(t);
  const observed = await readerOf(t);
  await grant(granted.id);
  const observe = (from, to, as = platform) =>
    as.api('POST /lineage', {
      body: {
        eventTime: '2026-01-01T00:00:00Z',
        inputs: [{ namespace: 'n', name: from.idOf('port') }],
        outputs: [{ namespace: 'n', name: to.idOf('port') }],
      },
    });
  await assert.rejects(observe(declared, observed, await actAs(platform)), problem(403, /lineage.report/));
  assert.deepEqual(await observe(declared, observed), { flows: 1 });

  assert.deepEqual(Object.fromEntries(await lineage(first.idOf('store'))), {
    [declared.id]: 1,
    [granted.id]: 1,
    [observed.id]: 2,
  });
  await observe(observed, first);
  assert.deepEqual(await lineage(observed.id, { direction: 'upstream' }), [
    [declared.id, 1],
    [first.id, 2],
  ]);
  assert.deepEqual(await lineage(observed.id, { depth: 1 }), [[first.id, 1]]);
});
