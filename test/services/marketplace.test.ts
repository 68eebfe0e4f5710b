import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { notified, openShop, PORT } from '../support/access.js';
import { eventually, sql } from '../support/backends.js';
import { COMPLETED, FAILED } from '../support/fakeAdapter.js';
import { startFakeService } from '../support/fakeService.js';
import { actAs } from '../support/people.js';
import { driverOf, problem, startPlatform } from '../support/platform.js';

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
    ['data about invoices', ['invoices', 'cafés']],
    ['Where can I find the postal codes?', ['cafés']],
    ['addresses', ['cafés']],
    ['our', ['cafés']],
    ["'&|:*!\\ zebra", []],
  ]) {
    assert.deepEqual(await names({ search }), found, search);
  }
  const some = await api('GET /listings', { search: 'gold zebra' });
  assert.deepEqual([some.items.map(({ name }) => name), some.partial], [['invoices'], true]);
  const filtered = await api('GET /listings', { search: 'gold invoices', type: 'dataproduct' });
  assert.deepEqual([filtered.total, filtered.partial], [0, undefined]);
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

test('with once, what is in several environments is found in the last, unless another is chosen', async (t) => {
  const { adapter, product } = await openShop(t, platform, { sketch: { quinces: PORT } });
  await api('POST /adapters', { body: { id: adapter.id, environment: 'production', url: adapter.url } });
  await platform.deploy(product.version({ quinces: PORT }, { environment: 'production' }));
  const search = async (query) => {
    const { items, total, facets } = await api('GET /listings', { search: 'quinces', ...query });
    return [items.map(({ environment }) => environment), total, facets.type[0].count, facets.environment.length];
  };
  assert.deepEqual(await search({}), [['development', 'production'], 2, 2, 2]);
  assert.deepEqual(await search({ once: true }), [['production'], 1, 1, 2]);
  assert.deepEqual(await search({ once: true, environment: 'development' }), [['development'], 1, 1, 2]);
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

test('a follow-up reaches the team, a replaced review keeps its answer, and nothing is posted twice', async (t) => {
  const { product, owner } = await openShop(t, platform);
  const subject = product.idOf('port');
  const visitor = await actAs(platform);
  const post = (person, body, idempotencyKey?) =>
    person.api('POST /comments', { body: { subject, ...body }, idempotencyKey });
  const postTwice = async (body) => {
    const key = crypto.randomUUID();
    const [first, second] = await Promise.all([post(visitor, body, key), post(visitor, body, key)]);
    assert.deepEqual(second, first);
    return first;
  };

  const question = await postTwice({ text: 'How fresh?' });
  await post(owner, { text: 'Daily', answers: question.id });
  await postTwice({ text: 'At what time?', answers: question.id });
  const harsh = await post(visitor, { text: 'Late', rating: 1 }, 'harsh');
  await post(owner, { text: 'Sorry', answers: harsh.id });
  const kind = await postTwice({ text: 'Mended', rating: 5 });
  await post(visitor, { text: 'Late', rating: 1 }, 'harsh');
  await assert.rejects(post(owner, { text: 'Again', answers: harsh.id }), problem(409, /replaced this review/));
  await assert.rejects(post(owner, { text: 'Superb', rating: 5 }), problem(403, /own team/));

  const textsOf = ({ text, answers }) => [text, ...answers.map((answer) => answer.text)];
  const { items } = await api('GET /comments', { subject });
  assert.deepEqual(items.map(textsOf), [['Mended'], ['How fresh?', 'Daily', 'At what time?']]);
  assert.deepEqual(items[0].earlier.map(textsOf), [['Late', 'Sorry']]);
  assert.equal((await offerOf(subject)).rating, 5);
  assert.deepEqual(await owner.api('GET /own-review', { subject }), { mayReview: false });
  assert.deepEqual(await visitor.api('GET /own-review', { subject }), { mayReview: true, review: items[0] });

  await notified(owner, /replaced their review of port: 5 of 5, after 1/);
  const followUps = async (person) =>
    (await person.api('GET /notifications', {})).items.filter(({ title }) => /followed up/.test(title));
  assert.deepEqual(
    (await followUps(owner)).map(({ text }) => text),
    ['At what time?'],
  );
  assert.deepEqual(await followUps(visitor), []);

  await visitor.api('DELETE /comments/:id', { id: kind.id });
  assert.equal((await post(visitor, { text: 'Anew', rating: 3 })).earlier, undefined);
});

test('names and columns are looked up by those who read the catalog, and by nobody else', async (t) => {
  const sketch = { parcels: { ...PORT, dataContract: { schema: [{ name: 'parcelWeight' }, { name: 'sender' }] } } };
  const { product } = await openShop(t, platform, { sketch });
  const port = product.idOf('parcels');
  const body = { ids: [port.toUpperCase(), product.idOf('none'), 'user:nobody', ''] };
  const consumer = await actAs(platform);
  const { token } = await api('POST /tokens', { body: { name: 'narrow', scope: ['tokens.own'] } });
  const outsider = driverOf({ url: platform.url, token });

  assert.deepEqual((await consumer.api('POST /names', { body })).items, [{ id: port.toUpperCase(), name: 'parcels' }]);
  assert.deepEqual((await consumer.api('GET /listing-columns', { search: 'parcel weight' })).items, [
    { name: 'parcelWeight', port, portName: 'parcels', environment: 'development' },
  ]);
  assert.deepEqual((await outsider.api('POST /names', { body })).items, []);
  await assert.rejects(outsider.api('GET /listing-columns', { search: 'parcel' }), problem(403, /catalog.read/));
});
