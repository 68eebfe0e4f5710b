import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { notified, openShop, PORT } from '../support/access.js';
import { eventually, sql } from '../support/backends.js';
import { COMPLETED, FAILED } from '../support/fakeAdapter.js';
import { startFakeService } from '../support/fakeService.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';

const plugin = await startFakeService({ after });
const platform = await startPlatform({}, { marketplace: { plugins: [{ url: plugin.url }] } });
const { api, http, operate } = platform;
const offerOf = (id) => api('GET /listings/:environment/:id', { id, environment: 'development' });
const names = async (query) => (await api('GET /listings', query)).items.map(({ name }) => name);

test('search covers names, descriptions, columns and tags, forgives a typo, and counts facets', async (t) => {
  const schema = [{ name: 'address', children: [{ name: 'postalCode' }] }];
  const sketch = {
    invoices: { ...PORT, tags: [{ tagFQN: 'Gold' }] },
    cafés: { ...PORT, description: 'They get our invoices', dataContract: { schema } },
    store: { description: 'invoices' },
  };
  const { owner } = await openShop(t, platform, { sketch });
  for (const [search, found] of [
    ['invoices', ['invoices', 'cafés']],
    ['invocies', ['invoices', 'cafés']],
    ['INVO', ['invoices', 'cafés']],
    ['gold', ['invoices']],
    ['cafes adress', ['cafés']],
    ['code', ['cafés']],
    ["'&|:*!\\ zebra", []],
  ]) {
    assert.deepEqual(await names({ search }), found, search);
  }
  const { facets, total } = await api('GET /listings', { type: 'outputport', limit: 1 });
  assert.deepEqual(
    [total, facets.type, facets.owner],
    [
      2,
      [
        { value: 'outputport', count: 2 },
        { value: 'dataproduct', count: 1 },
      ],
      [{ value: owner.ref, count: 2 }],
    ],
  );

  await sql(platform.databaseUrl, 'TRUNCATE "Listing", "ListingWord"');
  await api('POST /listings/rebuild', {});
  assert.deepEqual(await names({ search: 'glod' }), ['invoices']);
});

test('it shows what is deployed and never privateInfo, to people, to Witboost clients and to plugins', async (t) => {
  const info = { publicInfo: { host: { value: 'db.example.com' } }, privateInfo: { password: 'hunter2-secret' } };
  const port = (description) => ({ port: { ...PORT, description, info: { privateInfo: { a: 'hunter2-own' } } } });
  const shop = await openShop(t, platform, {
    sketch: port('zeppelin'),
    answer: ({ operation }) => (operation === 'provision' ? { ...COMPLETED, info } : undefined),
  });
  await shop.grant('user:a');
  shop.adapter.answer = ({ operation }) => (operation === 'provision' ? FAILED : undefined);
  await shop.deploy({ ...port('never'), other: PORT });

  const offer = await offerOf(shop.product.idOf('port'));
  assert.deepEqual(
    [offer.description, offer.publicInfo, offer.readers, offer.versions.map(({ version }) => version)],
    ['zeppelin', info.publicInfo, 1, ['0.1.0']],
  );
  await assert.rejects(offerOf(shop.product.idOf('other')), problem(404, /marketplace has no/));
  const { body } = await http('POST', '/api/search/query', {
    term: 'zeppelin',
    types: ['marketplace-projects'],
    pageLimit: 5,
  });
  const { urn, kind, system_urn, consumable } = body.results[0].document._computedInfo;
  assert.deepEqual([urn, kind, system_urn, consumable], [offer.id, 'component', shop.product.id, true]);

  const told = (path) =>
    eventually(() => plugin.calls.find((call) => call.path === path && call.raw.includes(shop.product.idOf('port'))));
  assert.match((await told('/v1/publish')).body.descriptor, /db.example.com/);
  assert.deepEqual((await told('/v1/acl')).body.refs, ['user:a']);
  await operate('undeploy', shop.product, { force: true });
  await told('/v1/remove');
  assert.deepEqual(await names({ search: 'zeppelin' }), []);
  assert.doesNotMatch(JSON.stringify([offer, body, plugin.calls]), /hunter2/);
});

test('a listing knows its consumers, and holds questions and reviews', async (t) => {
  const source = await openShop(t, platform);
  const subject = source.product.idOf('port');
  const reader = await openShop(t, platform, { sketch: { job: { readsFrom: [subject] } } });
  const asker = await openShop(t, platform);
  await source.review(source.ask(asker.product.id, {}, asker.owner));
  const consumers = [reader.product.id, asker.product.id].sort();
  assert.deepEqual(
    (await offerOf(subject)).consumers.map(({ product }) => product),
    consumers,
  );
  assert.deepEqual(
    (await api('GET /mesh/:environment', { environment: 'development' })).flows.map(({ to }) => to).sort(),
    consumers,
  );

  const visitor = await actAs(platform);
  const question = await visitor.api('POST /comments', { body: { subject, text: 'How fresh?' } });
  await source.owner.api('POST /comments', { body: { subject, text: 'Daily', answers: question.id } });
  for (const rating of [1, 4]) await visitor.api('POST /comments', { body: { subject, text: 'Fine', rating } });
  const { items } = await api('GET /comments', { subject });
  assert.deepEqual(
    [items.map(({ text, answers }) => [text, answers.length]), (await offerOf(subject)).rating],
    [
      [
        ['Fine', 0],
        ['How fresh?', 1],
      ],
      4,
    ],
  );
  const changes = await api('GET /audit', { subject, type: 'comment.changed' });
  assert.deepEqual(
    changes.items.map(({ data }) => data.rating),
    [4],
  );
  await assert.rejects(source.owner.api('DELETE /comments/:id', { id: question.id }), problem(403, /may not/));
  await notified(visitor, /has answered you/);
});
