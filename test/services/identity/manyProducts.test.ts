import assert from 'node:assert/strict';
import { test } from 'node:test';
import { allItems } from '../../../core/allItems.js';
import { isAllowed } from '../../../core/identity/rights.js';
import { eventually, sql } from '../../support/backends.js';
import { actAs } from '../../support/people.js';
import { startPlatform } from '../../support/platform.js';

const platform = await startPlatform();
const { api, databaseUrl } = platform;
const idOf = (number) => `urn:dmb:dp:d${number % 3}:p${number}:1`;

// 600 products in two environments. Every second is Kim's, every third Lee's to develop, and every tenth has moved.
await sql(
  databaseUrl,
  `WITH made AS (
     INSERT INTO "Product" (id, key, "externalId", name)
     SELECT gen_random_uuid(), key, key, key FROM generate_series(0, 599) n, format('urn:dmb:dp:d%s:p%s:1', n % 3, n) key RETURNING id
   ) INSERT INTO "DeploymentUnit" (id, "productId", environment, revision)
   SELECT gen_random_uuid(), id, environment, 1 FROM made, unnest(ARRAY['development', 'qa']) environment;
   INSERT INTO "Ownership" (product, owner, developers, domain)
   SELECT format('urn:dmb:dp:d%s:p%s:1', n % 3, n), CASE WHEN n % 2 = 0 THEN 'user:default/kim' END,
     CASE WHEN n % 3 = 0 THEN 'user:default/lee' END, 'd' || (n + (n % 10 = 0)::int) % 3 FROM generate_series(0, 599) n`,
);
const unitsOf = async (who) =>
  (await allItems((cursor) => who.api('GET /units', { cursor, limit: 1000 }))).map(
    (it) => `${it.id} ${it.environment}`,
  );

for (const [subject, roles, expected] of [
  ['user:kim', [], 600],
  ['user:lee', [{ product: idOf(1), environment: 'qa' }], 401],
  ['user:max', [{ domain: 'd1' }], 400],
  ['user:sam', [{ domain: 'd2', environment: 'qa' }, { product: idOf(0) }, { environment: 'development' }], 801],
]) {
  test(`the list of ${subject} has just the units that a check of each allows`, async () => {
    for (const scope of roles) await api('POST /role-assignments', { body: { subject, role: 'developer', ...scope } });
    const who = await actAs(platform, subject);
    const actor = await who.api('GET /me', {});
    const allowed = (await unitsOf(platform)).filter((unit) => {
      const [product, environment] = unit.split(' ');
      return isAllowed(actor, 'deployments.read', { product, environment });
    });
    assert.deepEqual(await unitsOf(who), allowed);
    assert.equal(allowed.length, expected);
  });
}

test('the holder of products or of a domain is told of each product, in a grant of its own', async () => {
  for (const [subject, count] of Object.entries({ 'user:kim': 300, 'user:max': 200 })) {
    const { grants, products } = await (await actAs(platform, subject)).api('GET /me', {});
    assert.deepEqual([grants.filter(({ product }) => product).length, products.length], [count, count]);
  }
});

test("kept rights end at once with a handover, and with a deputy's time", async () => {
  const pat = await actAs(platform, 'user:pat');
  const products = async () => (await pat.api('GET /me', {})).products;
  assert.deepEqual(await products(), []);
  await sql(databaseUrl, `UPDATE "Ownership" SET owner = 'user:default/pat' WHERE product = '${idOf(7)}'`);
  await eventually(async () => (await sql(databaseUrl, 'SELECT FROM "RightsChange"')).length === 1);
  assert.deepEqual(await products(), [idOf(7)]);
  await api('PUT /products/:product/owner', { product: idOf(7), body: { owner: 'user:kim' } });
  assert.deepEqual(await products(), []);

  await api('PUT /products/:product/deputies/:subject', { product: idOf(7), subject: pat.ref, body: { ttl: '1d' } });
  assert.deepEqual(await products(), [idOf(7)]);
  // Time passes without a write, so no trigger may see this one.
  await sql(databaseUrl, `SET session_replication_role = replica; UPDATE "Deputy" SET until = now()`);
  assert.deepEqual(await products(), []);
});
