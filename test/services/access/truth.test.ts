import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { notified, openShop, PORT } from '../../support/access.js';
import { eventually } from '../../support/backends.js';
import { catalogOf, entity, writeFiles } from '../../support/entities.js';
import { COMPLETED } from '../../support/fakeAdapter.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const environment = 'development';
const UPDATE_ACL = '/datamesh.provisioningcoordinator/v1/updateacl';
const platform = await startPlatform(
  {},
  {
    approvals: { environments: ['production'] },
    access: { logins: { enabled: false } },
    actionHandlers: { accessRequest: { rules: [{ name: 'open', selector: { confidentiality: 'public' } }] } },
  },
);
const { api } = platform;
const portOf = (shop) => ({ id: shop.product.idOf('port'), environment });
const MASKED_PORT = { ...PORT, dataContract: { schema: [{ name: 'email', dataType: 'TEXT', mask: 'hash' }] } };

async function newGroup(...members) {
  const name = `of-${members[0].ref.slice(5)}`;
  const spec = { type: 'team', children: [], members: members.map(({ ref }) => ref) };
  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [entity('Group', name, spec)] }));
  return `group:${name}`;
}

describe('what is said of access is so', { concurrency: true }, () => {
  test('a revoked extension says that the first grant still reads, and one action ends all', async (t) => {
    const shop = await openShop(t, platform);
    const reader = await actAs(platform);
    const first = await shop.review(shop.ask(undefined, { ttl: '1d' }, reader));
    const extend = () => reader.api('POST /access-requests/:id/extensions', { id: first.id, body: { ttl: '9d' } });
    const { status, warnings } = await shop.revoke(await shop.review(extend()));
    assert.deepEqual([status, warnings], ['revoked', [`${reader.ref} can still read port, by another grant`]]);

    const pending = await extend();
    const whole = await reader.api('GET /ports/:environment/:id/access', portOf(shop));
    assert.deepEqual([whole.status, whole.until, whole.pending.length], ['active', first.grants[0].expiresAt, 1]);
    const end = ({ api }) =>
      api('POST /ports/:environment/:id/access/end', { ...portOf(shop), wait: 30, body: { identity: reader.ref } });
    await assert.rejects(end(await actAs(platform)), problem(403, /may not see who has access/));
    assert.equal((await end(shop.owner)).status, 'none');
    assert.deepEqual([(await shop.get(pending)).status, shop.lists().at(-1)], ['cancelled', []]);
    await assert.rejects(end(reader), problem(409, /no access of their own/));
  });

  test('a request that is sent twice stands once', async (t) => {
    const shop = await openShop(t, platform);
    const reader = await actAs(platform);
    const [first, second] = await Promise.all([shop.ask(undefined, {}, reader), shop.ask(undefined, {}, reader)]);
    assert.equal(first.id, second.id);
    assert.match(String([first.warnings, second.warnings]), /asked for already/);
    assert.equal((await shop.owner.api('GET /access-requests', { waiting: true })).items.length, 1);
  });

  test('an identity that nobody knows gets a warning, which the approver sees', async (t) => {
    const shop = await openShop(t, platform);
    const group = await newGroup(await actAs(platform));
    assert.equal((await shop.ask(group)).warnings, undefined);
    const warnings = [`Meshwright knows no ${group}x. Did you mean ${group}?`];
    assert.deepEqual((await shop.ask(`${group}x`)).warnings, warnings);
    assert.deepEqual((await shop.owner.api('GET /access-requests', { waiting: true })).items[0].warnings, warnings);
  });

  test("a deputy cannot approve for their own group, and an owner's doing so is marked", async (t) => {
    const shop = await openShop(t, platform);
    const deputy = await actAs(platform);
    await shop.owner.api('PUT /products/:product/deputies/:subject', {
      product: shop.product.id,
      subject: deputy.ref,
      body: {},
    });
    const request = await shop.ask(await newGroup(deputy, shop.owner));
    await assert.rejects(shop.review(request, { as: deputy }), problem(403, /their own group/));
    assert.equal((await shop.review(request)).selfApproved, true);
  });

  test('the audit expands groups whatever the adapter, has the products that read, and knows no future', async (t) => {
    const from = new Date().toISOString();
    const consumer = 'urn:dmb:dp:finance:revenue:1';
    const shop = await openShop(t, platform, { sketch: { port: { ...PORT, specific: { readers: [consumer] } } } });
    const member = await actAs(platform);
    const group = await newGroup(member);
    await shop.revoke(await shop.grant(group));
    await shop.deploy({ port: PORT });
    assert.equal(shop.adapter.calls.find(({ operation }) => operation === 'updateacl').body.people, undefined);

    const audit = (range, { api } = shop.owner) => api('GET /readers', { target: shop.product.id, ...range });
    const { items } = await audit({ from });
    assert.deepEqual(
      items.map(({ identity, through, endedAt }) => [identity, through, endedAt > from]),
      [
        [consumer, undefined, true],
        [group, undefined, true],
        [member.ref, group, true],
      ],
    );
    assert.deepEqual((await audit({ from: new Date().toISOString() })).items, []);
    assert.deepEqual((await audit({ from }, (await openShop(t, platform)).owner)).items, []);
    const csv = await fetch(`${platform.url}/api/v1/readers/export?target=${shop.product.id}&from=${from}`, {
      headers: { authorization: `Bearer ${shop.owner.token}` },
    });
    assert.match(await csv.text(), new RegExp(`\n"${member.ref}","${group}",`));

    const future = '2999-01-01T00:00:00Z';
    await assert.rejects(audit({ from: future }), problem(400, /in the future/));
    await assert.rejects(api('GET /grants', { at: future }), problem(400, /in the future/));
    await assert.rejects(audit({ from, to: '2001-01-01T00:00:00Z' }), problem(400, /before it begins/));
  });

  test('a mask that the adapter does not enforce is a warning, and cannot be lifted', async (t) => {
    const shop = await openShop(t, platform, { sketch: { port: MASKED_PORT } });
    const { findings } = await platform.plan(shop.product.version({ port: MASKED_PORT }), { force: true });
    assert(
      findings.some(({ message }) => /does not say that it enforces masks, so readers may see email/.test(message)),
    );
    await assert.rejects(shop.ask('user:a', { unmasked: true }), problem(400, /has no masked column/));
    const reader = await actAs(platform);
    await shop.grant(reader.ref);
    const query = reader.api('POST /ports/:environment/:id/queries', { ...portOf(shop), body: { sql: 'SELECT 1' } });
    await assert.rejects(query, problem(409, /runs no queries/));
  });

  test('no rule lifts a mask, and an adapter that has learned of people is told of them', async (t) => {
    const provisioned = { ...COMPLETED, info: { publicInfo: { masks: { email: 'hash' } } } };
    const answers = { provision: provisioned, updateacl: { ...COMPLETED, additions: ['people', 'connect'] } };
    const sketch = { port: { ...MASKED_PORT, confidentiality: 'public' } };
    const shop = await openShop(t, platform, { sketch, answer: ({ operation }) => answers[operation] });
    const reader = await actAs(platform);
    await shop.becomes(await shop.ask(reader.ref), 'active');
    const peopleSent = () => shop.adapter.calls.findLast(({ operation }) => operation === 'updateacl').body.people;
    assert.deepEqual(
      peopleSent().find(({ identity }) => identity === reader.ref),
      { identity: reader.ref, groups: [], unmasked: false },
    );

    const request = await shop.ask(reader.ref, { unmasked: true });
    assert.equal(request.status, 'pending');
    await notified(shop.owner, /asks for unmasked access/);
    await shop.revoke(await shop.review(request));
    assert.equal(peopleSent().find(({ identity }) => identity === reader.ref).unmasked, false);

    const login = reader.api('POST /ports/:environment/:id/logins', { ...portOf(shop), body: {} });
    await assert.rejects(login, problem(409, /makes no logins here/));
  });

  test("where approvals are required, Witboost's updateacl lets nobody in on their own word", async (t) => {
    const { adapter, product } = await platform.scene(t);
    await api('POST /adapters', { body: { id: adapter.id, environment: 'production', url: adapter.url } });
    const [owner, second] = await Promise.all([actAs(platform), actAs(platform)]);
    await api('POST /role-assignments', { body: { subject: second.ref, role: 'governance' } });
    const plan = await platform.plan(
      product.version({ port: PORT }, { environment: 'production', dataProductOwner: owner.ref }),
    );
    await second.api('POST /plans/:id/review', { id: plan.id, body: { approve: true } });
    await platform.run(plan);
    const group = await newGroup(owner);

    const update = (refs) =>
      owner.http('POST', UPDATE_ACL, { componentId: product.idOf('port'), environment: 'production', refs });
    for (const own of [owner.ref, owner.ref.toUpperCase(), group])
      assert.equal((await update(['user:other', own])).status, 403);
    assert.deepEqual(adapter.got('updateacl'), []);
    assert.equal((await update(['user:other'])).status, 200);
    await eventually(() => adapter.got('updateacl').length === 1);
  });
});
