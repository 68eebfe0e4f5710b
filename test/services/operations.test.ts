import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { describe, test } from 'node:test';
import { connect } from '../../services/database/connect.js';
import { applyRetention } from '../../services/operations/applyRetention.js';
import { openShop } from '../support/access.js';
import { eventually } from '../support/backends.js';
import { COMPLETED, FAILED, newGate, startFakeAdapter } from '../support/fakeAdapter.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { byName, newProduct } from '../support/products.js';
import { meshwright } from '../support/program.js';

const platform = await startPlatform(
  {},
  { approvals: { environments: ['production'] }, retention: { events: '365d' } },
);
const { api, scene, plan, run, deploy, ended } = platform;
const cli = (...args) =>
  meshwright([...args, '--json'], { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: platform.token });
const pause = ({ id }) => api('POST /holds', { body: { environment: 'development', adapter: id } });
const release = ({ id }) => api('POST /holds/:id/release', { id, body: {} });
const callsOf = async ({ id }) =>
  (await api('GET /holds/:id', { id })).calls.map((it) => `${it.action} ${it.refs ?? it.component.split(':').at(-1)}`);

async function productsIn(t, environment, count) {
  const adapter = await startFakeAdapter(t);
  await api('POST /adapters', { body: { id: adapter.id, environment, url: adapter.url } });
  const products = Array.from({ length: count }, () => newProduct(adapter.id, environment));
  return { adapter, products: products.sort((a, b) => (a.id < b.id ? -1 : 1)) };
}

describe('holds', { concurrency: true }, () => {
  test('a frozen environment queues deployments, which can be cancelled, and runs them when it is released', async (t) => {
    const { adapter, products } = await productsIn(t, 'qa', 2);
    const { value: hold } = await cli('freeze', '--env', 'qa', '--reason', 'Year end');
    const [kept, dropped] = await Promise.all(products.map((it) => run(plan(it.version({ a: {} })), { wait: 1 })));
    assert.deepEqual([kept.status, kept.waitsFor], ['pending', ['user:admin has frozen qa: Year end']]);
    await api('POST /deployments/:id/cancel', { id: dropped.id });
    assert.deepEqual([await callsOf(hold), adapter.got('provision')], [['provision a'], []]);

    assert.equal((await cli('hold', 'release', hold.id)).value.status, 'released');
    assert.deepEqual([(await ended(kept)).status, (await ended(dropped)).status], ['succeeded', 'cancelled']);
    assert.deepEqual(adapter.got('provision'), ['a']);
  });

  test('a paused adapter hears out its call, gets no other, and may move meanwhile', async (t) => {
    const gate = newGate();
    const answer = ({ operation }) => (operation === 'provision' ? gate.opened : undefined);
    const { adapter, product } = await scene(t, answer, { concurrency: 1 });
    const moved = await startFakeAdapter(t);
    const deployment = await run(plan(product.version({ a: {}, b: {} })), { wait: 0 });
    const [first] = await eventually(() => adapter.got('provision').length > 0 && adapter.got('provision'));
    const hold = await pause(adapter);
    gate.open();
    const read = () => api('GET /deployments/:id', { id: deployment.id, wait: 1 });
    await eventually(async () => byName((await read()).tasks)[first] === 'done');
    assert.match((await read()).waitsFor[0], /has paused the tech adapter/);

    await api('PATCH /adapters/:environment/:id', {
      environment: 'development',
      id: adapter.id,
      body: { url: moved.url },
    });
    await release(hold);
    assert.equal((await ended(deployment)).status, 'succeeded');
    assert.deepEqual([adapter.got('provision'), moved.got('provision')], [[first], [first === 'a' ? 'b' : 'a']]);
  });

  test('a deployment that waits for a paused adapter can be cancelled', async (t) => {
    const { adapter, product } = await scene(t);
    const stored = await plan(product.version({ a: {} }));
    await pause(adapter);
    const { id } = await run(stored, { wait: 0 });
    await eventually(async () => (await api('GET /deployments/:id', { id })).status === 'running');
    await api('POST /deployments/:id/cancel', { id });
    assert.deepEqual([(await ended({ id })).status, adapter.got('provision')], ['cancelled', []]);
  });

  test('changes of access and validations queue too, and only an operator sees or releases them', async (t) => {
    const shop = await openShop(t, platform);
    const hold = await pause(shop.adapter);
    const request = await shop.review(shop.ask('user:a'), { wait: 1 });
    const descriptor = JSON.stringify(newProduct(shop.adapter.id).version({ other: {} }));
    const draft = await api('POST /plans', { wait: 1, body: { environment: 'development', descriptor } });
    assert.deepEqual([request.status, draft.status, draft.waitsFor.length], ['granting', 'validating', 1]);
    assert.match(request.note, /^Queued.*has paused the tech adapter/);
    assert.deepEqual([await callsOf(hold), shop.lists()], [['validate other', 'updateacl user:a'], []]);
    await assert.rejects(shop.owner.api('POST /holds/:id/release', { id: hold.id, body: {} }), problem(403, /may not/));

    await release(hold);
    await shop.becomes(request, 'active');
    assert.equal((await api('GET /plans/:id', { id: draft.id, wait: 60 })).status, 'ready');
  });
});

describe('rollouts', { concurrency: true }, () => {
  test('products are redeployed in batches, which stop after a failure', async (t) => {
    const { adapter, products } = await productsIn(t, 'development', 5);
    await Promise.all(products.map((it, index) => deploy(it.version({ [`c${index}`]: {} }))));
    adapter.calls.length = 0;
    adapter.answer = ({ operation, name }) => (operation === 'provision' && name === 'c2' ? FAILED : undefined);

    const { code, value } = await cli('rollout', 'start', adapter.id, '--env', 'development', '--batch-size', '2');
    assert.deepEqual(
      [code, value.status, value.products.map(({ status }) => status)],
      [1, 'failed', ['succeeded', 'succeeded', 'failed', 'succeeded', 'skipped']],
    );
    const order = adapter.got('provision');
    assert.deepEqual([...order.slice(0, 2).sort(), ...order.slice(2).sort()], ['c0', 'c1', 'c2', 'c3']);
  });

  test('a rollout is no way around a second person', async (t) => {
    const { adapter, products } = await productsIn(t, 'production', 1);
    const second = await actAs(platform);
    await api('POST /role-assignments', { body: { subject: second.ref, role: 'governance' } });
    const approve = (id) => second.api('POST /plans/:id/review', { id, body: { approve: true } });
    await run(approve((await plan(products[0].version({ a: {} }))).id));

    const body = { adapter: adapter.id, environment: 'production' };
    const { id } = await api('POST /rollouts', { body });
    await assert.rejects(api('POST /rollouts', { body }), problem(409, /already/));
    const note = await eventually(async () => (await api('GET /rollouts/:id', { id })).products[0].note);
    assert.deepEqual(adapter.got('provision'), ['a']);
    await api('GET /plans/:id', { id: note.split(' ').at(-1), wait: 60 }).then((waiting) => approve(waiting.id));
    assert.equal((await api('GET /rollouts/:id', { id, wait: 60 })).status, 'succeeded');
    assert.deepEqual(adapter.got('provision'), ['a', 'a']);
  });
});

test('retention deletes what is older than its setting, but no latest result and nothing without a setting', async (t) => {
  const db = connect(platform.databaseUrl, { schema: 'public', poolSize: 2 });
  t.after(() => db.$disconnect());
  const DAY = 86_400_000;
  const ages = { old: new Date(Date.now() - 100 * DAY), new: new Date(Date.now() - DAY) };

  const { product } = await scene(t, ({ operation, name }) =>
    operation === 'provision' ? { ...COMPLETED, logs: [{ message: name }] } : undefined,
  );
  const { tasks } = await deploy(product.version({ old: {}, new: {} }));
  const { id: unitId } = await db.deploymentUnit.findFirstOrThrow();
  const { id: policyId } = await db.policy.create({
    data: { key: 'kept', name: 'kept', status: 'draft', version: 1, rule: {} },
  });
  const result = { policyId, version: 1, environment: 'qa', outcome: 'passed', judgement: {} };
  await db.policyResult.create({ data: { ...result, resource: 'old but latest', at: ages.old } });
  await db.templateVersion.create({ data: { digest: 'kept', ref: '', version: '', document: '', files: Buffer.of() } });
  for (const [name, at] of Object.entries(ages)) {
    const { id } = tasks.find(({ componentId }) => componentId === product.idOf(name));
    await db.task.update({ where: { id }, data: { endedAt: at } });
    await db.policyResult.create({ data: { ...result, resource: name, latest: false, at } });
    await db.notification.create({ data: { type: 'kept', title: name, text: '', link: '', at } });
    await db.delivery.create({ data: { id, channel: 'kept', target: name, payload: {}, dueAt: null, createdAt: at } });
    await db.driftCheck.create({
      data: { id, unitId, status: 'unknown', revision: 1, createdBy: name, endedAt: at },
    });
    const log = { create: { number: 1, level: 'info', message: name } };
    const run = { id, digest: 'kept', status: 'succeeded', answers: '{}', steps: [], createdBy: name };
    await db.templateRun.create({ data: { ...run, endedAt: at, log } });
  }

  async function keptWith(retention) {
    await applyRetention({ db, settings: { retention } });
    const rows = await db.$queryRaw`
      SELECT 'task log' AS kind, message AS name FROM "TaskLog" WHERE message IN ('old', 'new')
      UNION SELECT 'run log', message FROM "TemplateRunLine"
      UNION SELECT 'result', resource FROM "PolicyResult"
      UNION SELECT 'notification', title FROM "Notification" WHERE type = 'kept'
      UNION SELECT 'delivery', target FROM "Delivery" WHERE channel = 'kept'
      UNION SELECT 'drift check', "createdBy" FROM "DriftCheck" WHERE "createdBy" IN ('old', 'new')`;
    assert.equal(rows.filter(({ name }) => name === 'new').length, 6);
    return rows.flatMap(({ kind, name }) => (name === 'new' ? [] : `${kind}: ${name}`)).sort();
  }
  const results = ['result: old', 'result: old but latest'];
  assert.deepEqual(await keptWith({}), ['notification: old', ...results, 'run log: old', 'task log: old']);
  assert.deepEqual(await keptWith({ logs: 90 * DAY, results: 365 * DAY }), ['notification: old', ...results]);
  assert.deepEqual(await keptWith({ results: 90 * DAY, notifications: 90 * DAY }), ['result: old but latest']);
});

test("retention deletes the events of old runs, but neither what people asked for nor the log's end", async (t) => {
  const db = connect(platform.databaseUrl, { schema: 'public', poolSize: 2 });
  t.after(() => db.$disconnect());
  await db.$transaction(
    async (db) => {
      const event = { actor: 'system', subject: 'an old run', data: {}, at: new Date(0) };
      const types = ['run.requested', 'run.started', 'run.retrying', 'run.ended', 'run.started'];
      await db.$executeRaw`SELECT number_events()`;
      await db.event.createMany({ data: types.map((type) => ({ ...event, type })) });
      await db.$executeRaw`SELECT number_events()`;
      await applyRetention({ db, settings: { retention: { runs: 86_400_000 } } });
      const left = await db.event.findMany({ where: { subject: event.subject }, orderBy: { id: 'asc' } });
      assert.deepEqual(
        left.map(({ type }) => type),
        ['run.requested', 'run.started'],
      );
    },
    { isolationLevel: 'RepeatableRead' },
  );
});

describe('the retention of the record', () => {
  const DAY = 86_400_000;
  const LONG_AGO = new Date(Date.now() - 100 * DAY);
  function open(t) {
    const db = connect(platform.databaseUrl, { schema: 'public', poolSize: 2 });
    t.after(() => db.$disconnect());
    return db;
  }
  async function awaitReaders(db) {
    await db.$executeRaw`SELECT number_events()`;
    const { position } = await db.event.findFirst({
      where: { position: { not: null } },
      orderBy: { position: 'desc' },
    });
    const where = { reader: { in: ['notifier', 'shaper'] }, position: { gte: position } };
    await eventually(async () => (await db.bookmark.count({ where })) === 2, "the log's readers");
  }

  test('deletes old plans that were never applied, and no others', async (t) => {
    const db = open(t);
    const { product } = await scene(t);
    const { planId: applied } = await deploy(product.version({ a: {} }));
    const [old, recent] = await Promise.all([1, 2].map(() => plan(product.version({ b: {} }))));
    await db.plan.updateMany({ where: { id: { in: [applied, old.id] } }, data: { createdAt: LONG_AGO } });
    async function keptWith(retention) {
      await applyRetention({ db, settings: { retention } });
      return (await api('GET /plans', product.ref)).items.map(({ id }) => id).sort();
    }
    assert.deepEqual(await keptWith({}), [applied, old.id, recent.id].sort());
    assert.deepEqual(await keptWith({ plans: 90 * DAY }), [applied, recent.id].sort());
    await assert.rejects(run(old), problem(404, /plan/));
    assert.equal((await run(recent)).status, 'succeeded');
  });

  test('deletes old events, but none that a webhook, a right or a later event needs', async (t) => {
    const db = open(t);
    const [living, ended] = [randomUUID(), randomUUID()];
    const event = (name, type, subject = 'port', at = LONG_AGO) => ({
      type,
      subject,
      at,
      actor: 'user:kept',
      data: { name, environment: 'qa' },
    });
    await db.event.createMany({
      data: [
        event('plain', 'some.thing'),
        event('publication', 'repository.published'),
        event('earlier query', 'data.queried'),
        event('last query', 'data.queried'),
        event('first of the ended', 'some.thing', ended),
        event('first of the living', 'some.thing', living),
        event('second of the living', 'some.thing', living),
        event('recent', 'some.thing', living, new Date()),
      ],
    });
    await awaitReaders(db);
    async function keptWith(retention) {
      await applyRetention({ db, settings: { retention } });
      const rows = await db.event.findMany({ where: { actor: 'user:kept' }, orderBy: { id: 'asc' } });
      return rows.map(({ data }) => data.name);
    }
    assert.equal((await keptWith({})).length, 8);
    const behind = {
      id: randomUUID(),
      host: '',
      sealed: '',
      types: [],
      position: 0,
      dueAt: new Date(Date.now() + DAY),
    };
    await db.subscription.create({ data: { ...behind, createdBy: 'user:kept' } });
    assert.equal((await keptWith({ events: 90 * DAY })).length, 8);
    await db.subscription.delete({ where: { id: behind.id } });
    assert.deepEqual(await keptWith({ events: 90 * DAY }), [
      'publication',
      'last query',
      'first of the living',
      'recent',
    ]);
  });

  test('leaves the graph whole, though it had not read the events', async (t) => {
    const db = open(t);
    const { product } = await scene(t);
    const query = `ASK { ?s ?p ?o FILTER (CONTAINS(STR(?s), "${product.id}")) }`;
    const isInGraph = async () => (await api('POST /graph/query', { body: { query } })).boolean;
    assert.equal(await isInGraph(), false);
    await deploy(product.version({ a: {} }));
    await db.event.updateMany({ data: { at: LONG_AGO } });
    await db.event.create({ data: { type: 'some.thing', actor: 'user:last', subject: 'last', data: {} } });
    await awaitReaders(db);
    await applyRetention({ db, settings: { retention: { events: 90 * DAY } } });
    assert.equal(await isInGraph(), true);
  });
});
