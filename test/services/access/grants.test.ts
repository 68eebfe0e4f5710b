import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { notified, openShop, passTime, PORT } from '../../support/access.js';
import { eventually, sql } from '../../support/backends.js';
import { catalogOf, entity, writeFiles } from '../../support/entities.js';
import { COMPLETED, FAILED, newGate } from '../../support/fakeAdapter.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';

const rules = [
  { name: 'public', selector: { confidentiality: 'public' }, maxTtl: '30d' },
  { name: 'neighbours', sameDomain: true, selector: { confidentiality: 'domain' } },
];
const platform = await startPlatform({}, { actionHandlers: { accessRequest: { rules } } });
const { api, url, token } = platform;
const onAcl = (answer) => (call) => (call.operation === 'updateacl' ? answer(call.body.refs) : undefined);

describe('grants', { concurrency: true }, () => {
  test('a login whose request never comes back from the adapter is ended, long before it would expire', async (t) => {
    const gate = newGate();
    t.after(gate.open);
    const answers = {
      provision: () => ({ ...COMPLETED, additions: ['connect'] }),
      connect: () => gate.opened,
    };
    const shop = await openShop(t, platform, { answer: ({ operation }) => answers[operation]?.() });
    const callOf = (name) => eventually(() => shop.adapter.calls.find(({ operation }) => operation === name), name);
    const reader = await actAs(platform);
    await shop.grant(reader.ref);
    const port = { id: shop.product.idOf('port'), environment: 'development' };
    const refused = assert.rejects(reader.api('POST /ports/:environment/:id/logins', { ...port, body: { ttl: '1h' } }));
    const { loginId } = (await callOf('connect')).body;

    await sql(
      platform.databaseUrl,
      `UPDATE "Login" SET "createdAt" = "createdAt" - interval '11 min', "dueAt" = "dueAt" - interval '11 min' WHERE id = $1`,
      [loginId],
    );
    assert.equal((await callOf('disconnect')).body.loginId, loginId);
    gate.open();
    await refused;
  });

  test('a replaced adapter loses its readers, and its successor gets them', async (t) => {
    const shop = await openShop(t, platform);
    const { adapter: next } = await platform.scene(t);
    await shop.grant('user:a');
    await shop.deploy({ port: { ...PORT, infrastructureTemplateId: next.id } });
    const { body } = await eventually(() => next.calls.find(({ operation }) => operation === 'updateacl'));
    assert.deepEqual([shop.lists(), body.refs], [[['user:a'], []], ['user:a']]);
  });

  test('an echo in another case makes no grant, and the owner hears of a revoke that is stuck', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.grant('user:Alice');
    shop.adapter.answer = ({ operation }) =>
      operation === 'provision' ? { ...COMPLETED, info: { aclInfo: [{ identity: 'user:alice' }] } } : undefined;
    await shop.deploy({ port: { ...PORT, specific: { again: true } } });
    await eventually(() => shop.lists().length > 1);
    assert.deepEqual(
      (await api('GET /grants', { target: shop.product.id })).items.map(({ identity }) => identity),
      ['user:Alice'],
    );
    shop.adapter.answer = onAcl(() => FAILED);
    await shop.revoke(request, 0);
    await notified(shop.owner, /keeps failing/);
  });

  test('a grant is active only once the adapter has confirmed it, and everybody concerned is told', async (t) => {
    const gate = newGate();
    const asker = await actAs(platform);
    const shop = await openShop(t, platform, { answer: onAcl(() => gate.opened) });
    const request = await shop.ask(undefined, {}, asker);
    assert.deepEqual(
      (await shop.owner.api('GET /access-requests', { waiting: true })).items.map(({ id }) => id),
      [request.id],
    );
    assert.equal((await shop.review(request, { wait: 1 })).status, 'granting');
    gate.open();
    await shop.becomes(request, 'active');
    const { refs, accessControlFields } = shop.adapter.calls.at(-1).body;
    assert.deepEqual([refs, accessControlFields], [[asker.ref], { identities: [asker.ref], motivation: 'To test' }]);
    await notified(shop.owner, /asks for access to port/);
    const { id: upTo } = await notified(asker, /can now read port/);
    await asker.api('POST /notifications/read', { body: { upTo } });
    assert.equal((await asker.api('GET /notifications', {})).unread, 0);
  });

  test('a request has one outcome, and only an administrator approves their own', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.ask('user:a');
    const both = await Promise.allSettled([shop.review(request), shop.review(request, { approve: false })]);
    assert.deepEqual(both.map(({ reason }) => reason?.problem.status).sort(), [409, undefined]);

    await assert.rejects(shop.review(shop.ask('user:b', {}, shop.owner)), problem(403, /their own/));
    await assert.rejects(shop.review(shop.ask(shop.owner.ref)), problem(403, /their own/));
    await assert.rejects(shop.ask('user:b', {}, await actAs(platform)), problem(403, /on behalf/));
    const own = await shop.review(shop.ask(undefined), { as: platform });
    const [event] = (await api('GET /audit', { subject: own.id, type: 'access.approved' })).items;
    assert.deepEqual([own.selfApproved, event.data.selfApproved], [true, true]);
  });

  test("a deputy decides in the owner's place, and rules decide by themselves", async (t) => {
    const sketch = {
      port: PORT,
      open: { ...PORT, confidentiality: 'public' },
      near: { ...PORT, confidentiality: 'domain' },
    };
    const shop = await openShop(t, platform, { sketch });
    const deputy = await actAs(platform);
    const neighbour = await openShop(t, platform);
    await assert.rejects(shop.review(shop.ask('user:a'), { as: deputy }), problem(403, /approve/));
    await shop.owner.api('PUT /products/:product/deputies/:subject', {
      product: shop.product.id,
      subject: deputy.ref,
      body: { ttl: '1d' },
    });
    assert.deepEqual((await shop.review(shop.ask('user:a'), { as: deputy })).grants[0].approvedBy, [deputy.ref]);

    const by = async (identity, port, ttl?) =>
      (await shop.ask(identity, { target: shop.product.idOf(port), ttl })).hooks[0].by;
    assert.deepEqual(
      [
        await by('user:a', 'open', '7d'),
        await by('user:a', 'open'),
        await by(neighbour.product.id, 'near'),
        await by('user:a', 'near'),
      ],
      ['rule:public', undefined, 'rule:neighbours', undefined],
    );
  });

  test('a request covers the consumables that are beneath it now, of any kind', async (t) => {
    const sketch = {
      port: { ...PORT, consumable: false, inside: { a: PORT, b: { ...PORT, shoppable: false } } },
      topic: { consumable: true },
      store: {},
    };
    const shop = await openShop(t, platform, { sketch, fields: { shoppable: true } });
    await assert.rejects(shop.ask('user:a', { target: shop.product.idOf('port:b') }), problem(400, /not shoppable/));
    await assert.rejects(shop.ask('user:a', { target: shop.product.idOf('store') }), problem(404, /no /));
    const request = await shop.ask('user:a', { target: shop.product.id });
    await shop.deploy({ ...sketch, later: PORT });
    assert.deepEqual(
      (await shop.review(request)).grants.map(({ port }) => port),
      ['port:a', 'port:b', 'topic'].map(shop.product.idOf),
    );
  });

  test('an identity that the adapter rejects is dropped, and the others are not', async (t) => {
    const shop = await openShop(t, platform, {
      answer: onAcl((refs) => (refs.includes('group:bad') ? FAILED : undefined)),
    });
    const first = await shop.grant('user:a');
    const { grants } = await shop.grant(['user:b', 'group:bad', 'user:c']);
    assert.deepEqual(
      grants.map(({ status, note }) => [status, note]),
      [
        ['active', undefined],
        ['failed', 'It went wrong'],
        ['active', undefined],
      ],
    );
    assert.deepEqual(shop.lists().at(-1), ['user:a', 'user:b', 'user:c']);
    assert.equal((await shop.revoke(first)).status, 'revoked');
    assert.deepEqual(shop.lists().at(-1), ['user:b', 'user:c']);
  });

  test('access lasts as long as its longest grant, and is revoking until the adapter confirms', async (t) => {
    const shop = await openShop(t, platform);
    const holder = await actAs(platform);
    const long = await shop.grant(holder.ref, { ttl: '1d' });
    await shop.becomes(await shop.grant(holder.ref, { ttl: '2s' }), 'expired');
    assert.deepEqual(shop.lists().at(-1), [holder.ref]);

    shop.adapter.answer = () => [503, 'Down'];
    await shop.revoke(long, 0);
    const stuck = await eventually(() => shop.get(long).then((it) => it.note && it));
    assert.equal(stuck.status, 'revoking');
    shop.adapter.answer = () => undefined;
    await shop.becomes(long, 'revoked');
    assert.deepEqual(shop.lists().at(-1), []);
    await notified(holder, /was revoked/);
    assert(!(await holder.api('GET /notifications', {})).items.some(({ title }) => /expired|ends soon/.test(title)));
  });

  test('a grant warns before it expires, can be extended, and stays on record', async (t) => {
    const shop = await openShop(t, platform);
    const holder = await actAs(platform);
    const request = await shop.review(shop.ask(undefined, { ttl: '4h', reason: '=SUM(A1)' }, holder));
    await passTime(platform.databaseUrl, request, '3 hours');
    await notified(holder, /ends soon/);
    assert.equal((await shop.get(request)).status, 'active');
    await passTime(platform.databaseUrl, request, '1 hour');
    const [{ startedAt, endedAt }] = (await shop.becomes(request, 'expired')).grants;
    const readers = async (at, { api } = platform) =>
      (await api('GET /grants', { target: shop.product.id, at })).items.map(({ identity }) => identity);
    assert.deepEqual(
      [await readers(startedAt), await readers(endedAt), await readers(startedAt, await actAs(platform))],
      [[holder.ref], [], []],
    );
    const csv = await fetch(`${url}/api/v1/grants/export?target=${shop.product.id}&at=${startedAt}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    assert.match(await csv.text(), new RegExp(`"${holder.ref}",.*"'=SUM\\(A1\\)","${shop.owner.ref}"`));

    const extension = await holder.api('POST /access-requests/:id/extensions', { id: request.id, body: { ttl: '1d' } });
    assert.deepEqual([extension.status, (await shop.review(extension)).status], ['pending', 'active']);
  });

  test('a change of access waits for a deployment, and a redeployment keeps access', async (t) => {
    const shop = await openShop(t, platform);
    const gate = newGate();
    await shop.grant('user:a');
    shop.adapter.answer = ({ operation }) => (operation === 'provision' ? gate.opened : undefined);
    const deploying = shop.deploy({ port: { ...PORT, specific: { v: 2 } } });
    await eventually(() => shop.adapter.got('provision').length === 2);
    const request = await shop.review(shop.ask('user:b'), { wait: 1 });
    assert.deepEqual([request.status, shop.lists()], ['granting', [['user:a']]]);
    gate.open();
    await deploying;
    await shop.becomes(request, 'active');
    await shop.deploy({ port: { ...PORT, specific: { v: 3 } } });
    await eventually(() => shop.lists().length === 3);
    assert.deepEqual(shop.lists().slice(1), [
      ['user:a', 'user:b'],
      ['user:a', 'user:b'],
    ]);
  });

  test('removing a port first revokes and cancels, and a rollback revives nothing', async (t) => {
    const shop = await openShop(t, platform, { sketch: { port: PORT, store: {} } });
    const holder = await actAs(platform);
    const granted = await shop.grant(holder.ref);
    const pending = await shop.ask(undefined, {}, holder);
    await platform.deploy(shop.product.version({ store: {} }, { dataProductOwner: shop.owner.ref }), {
      acknowledge: 'Agreed',
    });
    assert.deepEqual(
      shop.adapter.calls.slice(-2).map(({ operation, body }) => [operation, body.refs]),
      [
        ['updateacl', []],
        ['unprovision', undefined],
      ],
    );
    await platform.operate('rollback', shop.product);
    assert.deepEqual([(await shop.get(granted)).status, (await shop.get(pending)).status], ['revoked', 'cancelled']);
    await shop.grant('user:b');
    assert.deepEqual(shop.lists().at(-1), ['user:b']);
    assert.equal((await notified(holder, /was revoked/)).text, 'The port was removed');
    await notified(holder, /was cancelled/);
  });

  test('those whom the adapter let in stay in the list, and a locked one cannot be revoked', async (t) => {
    const aclInfo = [
      { identity: 'group:ops', locked: true },
      { identity: 'user:dev', locked: false },
    ];
    const shop = await openShop(t, platform, {
      answer: ({ operation }) => (operation === 'provision' ? { ...COMPLETED, info: { aclInfo } } : undefined),
    });
    await shop.grant('user:a');
    assert.deepEqual(
      shop.lists().map((refs) => refs.toSorted()),
      [['group:ops', 'user:a', 'user:dev']],
    );
    const { items } = await api('GET /grants', { target: shop.product.id });
    const revoke = (identity) =>
      api('POST /grants/:id/revoke', { id: items.find((it) => it.identity === identity).id, wait: 30, body: {} });
    await assert.rejects(revoke('group:ops'), problem(409, /locked/));
    await revoke('user:dev');
    assert.deepEqual(shop.lists().at(-1).sort(), ['group:ops', 'user:a']);
  });

  test("a template gives a port's form, its checks and what the approver reads", async (t) => {
    const properties = {
      identities: { type: 'array', 'ui:field': 'IdentitiesPicker', 'ui:options': { allowedKinds: ['User'] } },
      purpose: { title: 'Purpose', enum: ['report', 'model'], default: 'report' },
    };
    const allOf = [
      {
        if: { properties: { purpose: { const: 'model' } } },
        then: { required: ['model'], properties: { model: { title: 'Model', type: 'string' } } },
      },
    ];
    const input = {
      identities: '${{ parameters.identities }}',
      fields: '${{ parameters }}',
      displayFields: [{ title: 'Use', text: 'For a ${{ parameters.purpose | upper }}' }],
    };
    const spec = {
      type: 'grant',
      useCaseTemplateId: 'urn:dmb:utm:ml:1',
      parameters: [{ properties, allOf }],
      steps: [{ action: 'access-request:send', input }],
    };
    await catalogOf(platform).add(
      writeFiles({ 'catalog-info.yaml': entity('AccessControlRequestTemplate', 'ml', spec) }),
    );
    const shop = await openShop(t, platform, { sketch: { port: { ...PORT, useCaseTemplateId: 'urn:dmb:utm:ml:1' } } });

    await assert.rejects(
      shop.ask('group:a', { answers: { purpose: 'model' } }),
      problem(400, /cannot hold.*Model is missing/),
    );
    await assert.rejects(shop.ask('user:a', { answers: { purpose: 'fun' } }), problem(400, /Purpose must be one of/));
    const { displayFields } = await shop.grant('user:a', { answers: { model: 'hidden now', odd: 1 } });
    assert.deepEqual(
      [displayFields, shop.adapter.calls.at(-1).body.accessControlFields],
      [[{ title: 'Use', text: 'For a REPORT' }], { identities: ['user:a'], purpose: 'report' }],
    );
  });

  test('somebody who is deactivated loses their access', async (t) => {
    const shop = await openShop(t, platform);
    const { body } = await platform.http('POST', '/scim/v2/Users', { userName: 'leaver@example.com' });
    const request = await shop.grant('user:leaver_example.com');
    await platform.http('PATCH', `/scim/v2/Users/${body.id}`, {
      Operations: [{ op: 'replace', path: 'active', value: false }],
    });
    await shop.becomes(request, 'revoked');
    assert.deepEqual(shop.lists().at(-1), []);
  });
});

// By itself, since it would keep the others waiting.
test('50 approvals at once lose nobody, and the adapter gets one call at a time', async (t) => {
  let running = 0;
  let most = 0;
  const shop = await openShop(t, platform, {
    answer: onAcl(() => ((most = Math.max(most, ++running)), sleep(30).then(() => void running--))),
  });
  const identities = Array.from({ length: 50 }, (_, index) => `user:n${index}`);
  const requests = await Promise.all(identities.map((identity) => shop.ask(identity)));
  const decided = await Promise.all(requests.map((request) => shop.review(request, { wait: 60 })));
  assert.deepEqual(
    [new Set(decided.map(({ status }) => status)), shop.lists().at(-1).sort(), most],
    [new Set(['active']), identities.sort(), 1],
  );
});
