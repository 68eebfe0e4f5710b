import assert from 'node:assert/strict';
import { test } from 'node:test';
import { newGate } from '../../support/fakeAdapter.js';
import { problem, startPlatform } from '../../support/platform.js';
import { byName } from '../../support/products.js';

const { api, scene, plan, run, deploy, operate, ended, unit } = await startPlatform();

test('a plan lists each action with the changed fields, and provisions nothing', async (t) => {
  const { adapter, product } = await scene(t);
  await deploy(product.version({ store: { specific: { size: 1 } }, port: { needs: ['store'] }, same: {}, old: {} }));
  adapter.calls.length = 0;

  const next = product.version({ store: { specific: { size: 2 } }, port: { needs: ['store'] }, same: {}, fresh: {} });
  const { status, steps } = await plan(next);
  assert.equal(status, 'ready');
  assert.deepEqual(byName(steps, 'action'), {
    store: 'update',
    port: 'update',
    same: 'unchanged',
    fresh: 'create',
    old: 'remove',
  });
  assert.deepEqual(byName(steps, 'changes').store, [{ path: ['specific', 'size'], before: 1, after: 2 }]);
  assert.match(byName(steps, 'reason').port, /dependency store changed/);
  assert.deepEqual(adapter.got('validate').sort(), ['fresh', 'port', 'same', 'store']);
  assert.equal(adapter.calls.length, 4);
});

test("all problems are reported at once: the descriptor's, a missing adapter, and each adapter's", async (t) => {
  const moreInfo = { problems: ['Too big'], solutions: ['Shrink it'] };
  const { product } = await scene(t, ({ name }) => {
    if (name === 'a') return { valid: false, error: { errors: ['No such region'] } };
    if (name === 'b') return [400, { errors: [], userMessage: 'Bad size', inputErrorField: 'specific.size', moreInfo }];
  });
  const sketch = { a: {}, b: {}, c: { needs: ['nowhere'] }, d: { infrastructureTemplateId: 'urn:dmb:itm:absent:1' } };
  const stored = await plan(product.version(sketch), { file: 'p.json' });

  assert.equal(stored.status, 'invalid');
  const errors = stored.findings.filter(({ severity }) => severity === 'error');
  assert.deepEqual(
    errors.map(({ code }) => code),
    ['descriptor.unknown-dependency', 'adapter.missing', 'SP_ERROR', 'SP_ERROR'],
  );
  assert.match(errors[1].fix, /meshwright adapter add urn:dmb:itm:absent:1 --url URL --env development/);
  assert.match(errors[2].message, /No such region/);
  assert.match(errors[3].message, /specific\.size.*Bad size.*Too big/s);
  assert.equal(errors[3].fix, 'Shrink it');
  assert(errors.every(({ file, line }) => file === 'p.json' && line > 1));
  await assert.rejects(run(stored), problem(400, /No such region/));
});

test("a descriptor that cannot be planned is refused with the coordinator's code", async (t) => {
  const { product } = await scene(t);
  const cycle = product.version({ a: { needs: ['b'] }, b: { needs: ['a'] } });
  await assert.rejects(plan(cycle), problem(400, /COR_SCHED_SYS_1/));
  await assert.rejects(plan(cycle, { descriptor: 'id: [' }), problem(400, /COR_PARSE_DESCR_1/));
  await assert.rejects(plan(cycle, { environment: 'developmnet' }), problem(400, /Did you mean \\"development/));
});

test('an adapter that is down is reported once, and is no pass', async (t) => {
  const { adapter, product } = await scene(t);
  adapter.close();
  const { status, findings } = await plan(product.version({ a: {}, b: {}, c: {} }));
  assert.equal(status, 'invalid');
  assert.deepEqual(
    findings.map(({ code }) => code),
    ['adapter.unavailable'],
  );
});

test('an adapter can validate asynchronously', async (t) => {
  const verdict = { status: 'COMPLETED', info: { publicInfo: { valid: false, error: { errors: ['Not today'] } } } };
  const answer = ({ operation }) => (operation === 'validate' ? [202, 'v1'] : verdict);
  const { adapter, product } = await scene(t, answer, { validation: 'async' });
  const { findings } = await plan(product.version({ a: {} }));
  assert.match(findings[0].message, /Not today/);
  assert.deepEqual(
    adapter.calls.map(({ url }) => url),
    ['/v2/validate', '/v2/validate/v1/status'],
  );
});

test('a plan runs once, and not after the product has moved on', async (t) => {
  const { product } = await scene(t);
  const first = await plan(product.version({ a: {} }));
  const second = await plan(product.version({ b: {} }));
  await run(first);
  await assert.rejects(run(first), problem(409, /has been applied/));
  await assert.rejects(run(second), problem(409, /COR_PROV_DEPL_2/));
  assert.equal((await api('GET /plans/:id', { id: second.id })).status, 'stale');
});

test('of many racing deployments of one product, one runs', async (t) => {
  const gate = newGate();
  const { adapter, product } = await scene(t, ({ operation }) => (operation === 'provision' ? gate.opened : undefined));
  const plans = await Promise.all([1, 2, 3, 4].map((size) => plan(product.version({ a: { specific: { size } } }))));
  const results = await Promise.allSettled(plans.map((stored) => run(stored, { wait: 0 })));
  const winners = results.filter(({ status }) => status === 'fulfilled');
  assert.equal(winners.length, 1);
  assert.equal(results.filter(({ reason }) => reason?.problem.code === 'COR_PROV_DEPL_3').length, 3);
  await assert.rejects(operate('rollback', product), problem(409, /is running/));
  gate.open();
  await ended(winners[0].value);
  assert.deepEqual(adapter.got('provision'), ['a']);
});

test('a deployment that is requested before the verdict waits for it, and is refused if that is no', async (t) => {
  const gate = newGate();
  const { adapter, product } = await scene(t, () => gate.opened);
  const body = { environment: 'development', descriptor: JSON.stringify(product.version({ a: {} })) };
  const deployment = await run(api('POST /plans', { body }), { wait: 0 });
  assert.equal(deployment.status, 'pending');
  gate.open({ valid: false, error: { errors: ['No'] } });
  assert.equal((await ended(deployment)).status, 'refused');
  assert.deepEqual([(await unit(product)).status, (await unit(product)).deployment.status], ['undeployed', 'refused']);
  assert.deepEqual([adapter.got('validate'), adapter.got('provision')], [['a'], []]);
});

test('a request that is repeated with its Idempotency-Key starts nothing new', async (t) => {
  const { product } = await scene(t);
  const body = { environment: 'development', descriptor: JSON.stringify(product.version({ a: {} })) };
  const twice = (key, args) => Promise.all([1, 2].map(() => api(key, { ...args, wait: 60 })));
  const [first, again] = await twice('POST /plans', { body, idempotencyKey: 'k1' });
  assert.equal(again.id, first.id);
  const deployments = await twice('POST /deployments', { body: { planId: first.id }, idempotencyKey: 'k2' });
  assert.equal(deployments[0].id, deployments[1].id);
  await assert.rejects(
    api('POST /plans', { body: { ...body, force: true }, idempotencyKey: 'k1' }),
    problem(409, /different/),
  );
});

test('an adapter can be changed, and removed once nothing lives on it', async (t) => {
  const { adapter, product } = await scene(t, undefined, { headers: { 'X-Key': 'first-secret' } });
  const ref = { id: adapter.id, environment: 'development' };
  await assert.rejects(api('POST /adapters', { body: { ...ref, url: adapter.url } }), problem(409, /already/));
  await assert.rejects(
    api('PATCH /adapters/:environment/:id', { ...ref, body: { url: 'ftp://x' } }),
    problem(400, /COR_PARSE_URL/),
  );
  const changed = await api('PATCH /adapters/:environment/:id', {
    ...ref,
    body: { headers: { 'X-Key': 'second-secret' } },
  });
  assert.deepEqual(changed.headerNames, ['X-Key']);
  assert.doesNotMatch(JSON.stringify(changed), /secret/);

  await deploy(product.version({ a: {} }));
  assert.equal(adapter.call('provision', 'a').headers['x-key'], 'second-secret');
  await assert.rejects(api('DELETE /adapters/:environment/:id', ref), problem(409, /1 live component/));
  await operate('undeploy', product);
  await api('DELETE /adapters/:environment/:id', ref);
  await assert.rejects(api('GET /adapters/:environment/:id', ref), problem(404, /adapter add/));
});
