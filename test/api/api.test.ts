import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { resolve } from 'node:path';
import { test } from 'node:test';
import pg from 'pg';
import { Errors } from 'typebox/value';
import { allItems } from '../../core/allItems.js';
import { sql } from '../support/backends.js';
import { startPlatform } from '../support/platform.js';

const { api, http, scene, deploy, databaseUrl } = await startPlatform();

/** These need a scene of their own. Their subjects' tests check their replies, as `driverOf` does for every call. */
const NEEDS_MORE =
  /^\/(?:changes|upgrades|templates|blueprints|template-runs|reverse-provisionings|drift-checks|holds|rollouts|views|runs|backfills|workloads)\/\{|^\/graph\/(?:concept$|.*\{)|\/(?:edit|upgrade|reverse-provisioning-form)$/;

test('replies fit the OpenAPI document', async (t) => {
  const { adapter, product } = await scene(t);
  const { id, planId } = await deploy(product.version({ a: { kind: 'outputport', __dataContractEnabled: true } }));
  const target = product.idOf('a');
  const request = await api('POST /access-requests', {
    body: { target, environment: 'development', reason: 'To test' },
  });
  await api('POST /access-requests/:id/review', { id: request.id, wait: 60, body: { approve: true } });
  const { paths } = (await http('GET', '/api/v1/openapi.json')).body;
  const location = await api('POST /locations', { wait: 60, body: { target: resolve('examples/company') } });
  await api('POST /policies', { body: { name: 'named', status: 'grace', rule: { cueScript: 'name: int' } } });
  const run = await api('POST /policies/:policy/runs', { policy: 'named', wait: 60 });
  await api('POST /shaper/model', { body: { files: [{ text: '{ name: Note, schema: [] }' }] } });
  const notes = await api('POST /shaper/instances', {
    body: { files: [{ text: '{ entityTypeName: Note, values: {} }' }] },
  });
  const ids = {
    shaper: notes.items[0].id,
    listings: target,
    ports: target,
    contracts: target,
    lineage: target,
    freshness: target,
    'access-requests': request.id,
    evaluations: run.id,
    adapters: adapter.id,
    plans: planId,
    deployments: id,
    locations: location.id,
  };

  const reads = Object.entries(paths).filter(
    ([path, { get }]) => get?.responses[200].content && !NEEDS_MORE.test(path),
  );
  for (const [template, { get }] of reads) {
    const values = { ...product.ref, id: ids[template.split('/')[1]], ref: 'system:sales.orders.1', policy: 'named' };
    const query = template.startsWith('/products')
      ? '?environment=qa&from=sources&to=sources@production'
      : `?subject=${target}${template === '/readers' ? '&from=2020-01-01T00:00:00Z' : ''}${template === '/drift-checks' ? `&${new URLSearchParams(product.ref)}` : ''}`;
    if (template.startsWith('/products')) values.product = 'sales.orders.1';
    const { status, body } = await http(
      'GET',
      `/api/v1${template.replaceAll(/\{(\w+)\}/g, (_, name) => values[name])}${query}`,
    );
    assert.equal(status, 200, template);
    assert.deepEqual([...Errors(get.responses[200].content['application/json'].schema, body)], [], template);
  }
});

for (const [method, path, body, status, pattern] of [
  ['POST', '/plans', '{"environment":', 400, /not JSON/],
  ['POST', '/plans', '['.repeat(101) + ']'.repeat(101), 400, /more than 100 levels/],
  ['POST', '/plans', { enviroment: 'qa' }, 400, /enviroment/],
  ['POST', '/plans', { environment: 'qa' }, 400, /either/],
  ['POST', '/plans', { environment: 'qa', product: 'a\0' }, 400, /NUL/],
  ['POST', '/adapters', { id: 'a', environment: 'qa', url: 'http://localhost', headers: { A: 'b\nc' } }, 400, /header/],
  ['GET', '/plans/nonsense', undefined, 400, /uuid/i],
  ['GET', `/deployments/${randomUUID()}`, undefined, 404, /no deployment/],
  ['GET', '/plans?limit=1001', undefined, 400, /limits\.pageSize/],
  ['GET', '/plans?cursor=99999999999', undefined, 400, /no cursor/],
  ['GET', '/units/qa/%E0%A4', undefined, 400, /url/i],
  ['GET', '/nothing', undefined, 404, /no route/],
]) {
  test(`bad input gets a problem: ${method} ${path} ${pattern}`, async () => {
    const reply = await http(method, `/api/v1${path}`, body);
    assert.equal(reply.status, status);
    assert.match(reply.type, /application\/problem\+json/);
    assert.match(reply.body.detail, pattern);
  });
}

test('a list can be followed by its cursor', async () => {
  const ids = ['a', 'b', 'c', 'd', 'e'];
  for (const id of ids) await api('POST /adapters', { body: { id, environment: 'qa', url: 'http://localhost' } });
  const all = await allItems((cursor) => api('GET /adapters', { environment: 'qa', limit: 2, cursor }));
  assert.deepEqual(all.map(({ id }) => id).sort(), ids);
});

test("the event log's cursor does not skip a late commit", async () => {
  const insert = `INSERT INTO "Event" (type, actor, subject, data) VALUES ($1, 'user:test', 'race', '{}')`;
  const slow = new pg.Client(databaseUrl);
  await slow.connect();
  await slow.query('BEGIN');
  await slow.query(insert, ['began-first']);
  await sql(databaseUrl, insert, ['committed-first']);

  const first = await api('GET /events', { subject: 'race' });
  const waiting = api('GET /events', { subject: 'race', cursor: first.nextCursor, wait: 30 });
  await slow.query('COMMIT');
  await slow.end();
  assert.deepEqual(
    [...first.items, ...(await waiting).items].map(({ type }) => type),
    ['committed-first', 'began-first'],
  );
});
