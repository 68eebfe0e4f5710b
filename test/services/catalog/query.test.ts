import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { test } from 'node:test';
import { CatalogClient } from '@backstage/catalog-client';
import { allItems } from '../../../core/allItems.js';
import { catalogOf, entity, newTeam, writeFiles } from '../../support/entities.js';
import { problem, startPlatform } from '../../support/platform.js';

const platform = await startPlatform();
const { api, url, token } = platform;
const { add, get, sync } = catalogOf(platform);
const load = (entities) => add(writeFiles({ 'catalog-info.yaml': entities }));
const names = (items) => items.map((item) => item?.metadata.name);

const a = newTeam();
const b = newTeam();
const loop = (team, other) => [
  team.domain(),
  team.system(),
  team.component('port', 'outputport', { readsFrom: [other.urn('port')] }),
];
const location = await load([
  ...loop(a, b),
  ...loop(b, a),
  entity('Group', 'Finance-Team', { members: ['kim'] }),
  entity('User', 'kim', { memberOf: ['finance-team'] }),
  entity(
    'Report',
    'r1',
    { owner: 'group:Finance-Team', format: 'PDF', odd: { 'a\0': 'b\0' } },
    { title: 'Costs', description: 'Also about revenue' },
  ),
  entity('Report', 'r2', { owner: 'finance-team', format: 'pdf' }, { title: 'Revenue' }),
  entity('Report', 'r3', { format: 'CSV' }, { title: 'Revenues by café', tags: ['売上'] }),
]);

test('unknown kinds and fields are kept, and relations run both ways whatever the case', async () => {
  assert.deepEqual((await get('report:R1')).spec, {
    owner: 'group:Finance-Team',
    format: 'PDF',
    odd: { 'a\0': 'b\0' },
  });
  const { metadata, relations } = await get('group:finance-team');
  assert.equal(metadata.name, 'Finance-Team');
  assert.deepEqual(relations.map(({ type, targetRef }) => `${type} ${targetRef}`).sort(), [
    'hasMember user:default/kim',
    'ownerOf report:default/r1',
    'ownerOf report:default/r2',
  ]);
});

for (const [query, ...expected] of [
  [{ search: 'revenue' }, 'r2', 'r3', 'r1'],
  [{ search: 'REV CAFE' }, 'r3'],
  [{ search: '売' }, 'r3'],
  [{ search: "'&|!:*\\" }],
  [{ search: 'rev', filter: 'spec.format=pdf' }, 'r2', 'r1'],
  [{ kind: 'Report', filter: 'relations.ownedBy=group:default/FINANCE-team', order: '-metadata.name' }, 'r2', 'r1'],
  [{ filter: ['spec.format=csv', 'kind=user,kind=group,spec.memberOf'] }, 'r3', 'kim'],
  [{ filter: `relations.hasPart=${a.refOf('port')}` }, a.name],
]) {
  test(`finds ${JSON.stringify(query)}`, async () => {
    assert.deepEqual(names(await allItems((cursor) => api('GET /entities', { ...query, limit: 1, cursor }))), expected);
  });
}

test('facets count spellings as one', async () => {
  const facets = await api('GET /facets', { field: 'spec.format', kind: 'report' });
  assert.deepEqual(facets, {
    'spec.format': [
      { value: 'PDF', count: 2 },
      { value: 'CSV', count: 1 },
    ],
  });
});

test('counts follow each change to the catalog', async () => {
  const counts = async () => [
    (await api('GET /facets', { kind: 'memo' })).kind,
    (await platform.http('GET', '/api/catalog/entities/by-query?filter=kind=memo')).body.totalItems,
  ];
  assert.deepEqual(await counts(), [[], 0]);
  const { id } = await load([entity('Memo', 'm1'), entity('Memo', 'm2')]);
  assert.deepEqual(await counts(), [[{ value: 'Memo', count: 2 }], 2]);
  await api('DELETE /locations/:id', { id, wait: 60 });
  assert.deepEqual(await counts(), [[], 0]);
});

test('paging gives each match once, while others are inserted', async () => {
  const pages = (stem, count) =>
    Array.from({ length: count }, (_, at) =>
      entity('Page', `${stem}${at}`, {}, { title: at < 60 ? 'Same' : `Same ${at}` }),
    );
  await load(pages('old', 250));
  for (const [round, query] of [{ order: 'metadata.title' }, { search: 'same' }].entries()) {
    let turn = 0;
    const all = await allItems(async (cursor) => {
      if (turn++ < 3) await load(pages(`new${round}-${turn}-`, 5));
      return api('GET /entities', { ...query, kind: 'page', limit: 20, cursor });
    });
    assert.deepEqual(
      names(all)
        .filter((name) => name.startsWith('old'))
        .sort(),
      names(pages('old', 250)).sort(),
    );
  }
  await assert.rejects(api('GET /entities', { cursor: 'nonsense' }), problem(400, /no cursor/));
});

test('lineage ends in a cycle, with each entity once', async () => {
  for (const direction of ['upstream', 'downstream']) {
    assert.deepEqual(await api('GET /entities/:ref/lineage', { ref: a.id, direction }), [
      { ref: b.refOf('port'), depth: 1 },
    ]);
  }
});

const backstage = new CatalogClient({
  discoveryApi: { getBaseUrl: async () => `${url}/api/catalog` },
  fetchApi: {
    fetch: (target, init) => fetch(target, { ...init, headers: { ...init.headers, authorization: `Bearer ${token}` } }),
  },
});

test("Backstage's client reads entities", async () => {
  const filter = { kind: 'Report' };
  const order = { field: 'metadata.name', order: 'desc' };
  const { items } = await backstage.getEntities({
    filter,
    fields: ['metadata.name', 'kind'],
    order,
    offset: 1,
    limit: 1,
  });
  assert.deepEqual(items, [{ kind: 'Report', metadata: { name: 'r2' } }]);
  assert((await backstage.getEntities()).items.length > 250);

  const system = await backstage.getEntityByRef(`system:default/${a.name}`);
  assert(system.relations.some(({ type, targetRef }) => type === 'hasPart' && targetRef === a.refOf('port')));
  assert.match(system.metadata.annotations['backstage.io/managed-by-location'], /^file:/);
  assert.equal(await backstage.getEntityByRef('system:default/none'), undefined);
  assert.deepEqual(
    names((await backstage.getEntitiesByRefs({ entityRefs: ['report:r3', 'report:none', 'user:kim'] })).items),
    ['r3', undefined, 'kim'],
  );
  assert.deepEqual((await backstage.getEntityFacets({ filter, facets: ['kind'] })).facets, {
    kind: [{ value: 'Report', count: 3 }],
  });
  assert.equal(
    (await backstage.getEntityAncestors({ entityRef: 'report:default/r1' })).rootEntityRef,
    'report:default/r1',
  );
});

test("Backstage's client pages both ways, searches and uses predicates", async () => {
  const first = await backstage.queryEntities({
    filter: { kind: 'report' },
    orderFields: { field: 'metadata.name', order: 'desc' },
    limit: 2,
  });
  const second = await backstage.queryEntities({ cursor: first.pageInfo.nextCursor, limit: 2 });
  const back = await backstage.queryEntities({ cursor: second.pageInfo.prevCursor, limit: 2 });
  assert.deepEqual(
    [first, second, back].map(({ items }) => names(items)),
    [['r3', 'r2'], ['r1'], ['r3', 'r2']],
  );
  assert.deepEqual(
    [second.totalItems, second.pageInfo.nextCursor, back.pageInfo.prevCursor],
    [3, undefined, undefined],
  );

  assert.deepEqual(
    names((await backstage.queryEntities({ fullTextFilter: { term: 'ost', fields: ['metadata.title'] } })).items),
    ['r1'],
  );
  const query = { $all: [{ kind: 'report' }, { $not: { 'spec.format': { $in: ['pdf'] } } }] };
  assert.deepEqual(names((await backstage.queryEntities({ query })).items), ['r3']);
});

test("Backstage's client manages locations and entities", async () => {
  const target = writeFiles({ 'catalog-info.yaml': entity('Note', 'managed') });
  const { location: added } = await backstage.addLocation({ type: 'file', target });
  await assert.rejects(backstage.addLocation({ type: 'file', target }), /409/);
  assert.deepEqual(
    [await backstage.getLocationById(added.id), await backstage.getLocationByEntity('note:default/managed')],
    [added, added],
  );
  assert((await backstage.getLocations()).items.some(({ id }) => id === location.id));
  await backstage.refreshEntity('report:default/r1');

  await backstage.removeEntityByUid((await get('note:managed')).metadata.uid);
  assert.equal(await backstage.getEntityByRef('note:default/managed'), undefined);
  await backstage.removeLocationById(added.id);
  assert.equal(await backstage.getLocationById(added.id), undefined);

  assert.deepEqual(await backstage.validateEntity(entity('Note', 'fine'), 'url:x'), { valid: true });
  assert.match(
    (await backstage.validateEntity(entity('Note', 'not fine'), 'url:x')).errors[0].message,
    /metadata\.name/,
  );
});

test('counts stay right once many questions about the same fields are answered from their tally', async () => {
  const formats = async (filter) => (await api('GET /facets', { field: 'spec.format', filter }))['spec.format'];
  const total = async (filter) =>
    (await platform.http('GET', `/api/catalog/entities/by-query?limit=0&filter=${filter}`)).body.totalItems;
  const [pdf, csv] = [
    { value: 'PDF', count: 2 },
    { value: 'CSV', count: 1 },
  ];
  for (const other of ['a', 'b', 'c', 'd']) {
    assert.deepEqual(await formats(`kind=report,kind=${other}`), [pdf, csv]);
    assert.deepEqual(await formats(`kind=report,spec.format=Csv,spec.format=${other}`), [csv]);
    assert.equal(await total(`kind=report,kind=${other},spec.format`), 3);
    assert.equal(await total(`spec.format=${other}`), 0);
  }
  const { id } = await load([entity('Report', 'r4', { format: 'pdf' })]);
  for (const other of ['a', 'b', 'c', 'd']) assert.equal(await total(`spec.format=pdf,spec.format=${other}`), 3);
  await api('DELETE /locations/:id', { id, wait: 60 });
});

test('a search that is asked again and again gives every match in order, and follows a sync', async () => {
  const stones = Array.from({ length: 230 }, (_, at) => `s${String(at).padStart(3, '0')}`);
  const isBest = (name) => name >= 's220';
  const isRare = (name) => name.endsWith('15');
  const stone = (name) => entity('Stone', name, { rare: isRare(name) }, { title: isBest(name) ? 'Opal' : 'Opaline' });
  await load(stones.map(stone));
  const ranked = [...stones.filter(isBest), ...stones.filter((name) => !isBest(name))];
  const first = async (query) => names((await api('GET /entities', { search: 'opal', limit: 3, ...query })).items);
  const viaBackstage = (query) => backstage.queryEntities({ fullTextFilter: { term: 'opal' }, limit: 3, ...query });

  assert.deepEqual(
    names(await allItems((cursor) => api('GET /entities', { search: 'opal', limit: 40, cursor }))),
    ranked,
  );
  assert.deepEqual(await first(), ranked.slice(0, 3));
  assert.deepEqual(await first({ filter: 'spec.rare=true' }), stones.filter(isRare));
  assert.deepEqual(await first({ order: '-metadata.name', limit: 12 }), stones.toReversed().slice(0, 12));
  const late = await viaBackstage({ offset: 210 });
  assert.deepEqual(names(late.items), ranked.slice(210, 213));
  assert.deepEqual(names((await viaBackstage({ cursor: late.pageInfo.prevCursor })).items), ranked.slice(207, 210));

  const { id } = await load([entity('Stone', 'a', {}, { title: 'Opal' })]);
  for (let turn = 0; turn < 4; turn++) assert.deepEqual(await first(), ['a', ...ranked.slice(0, 2)]);
  await api('DELETE /locations/:id', { id, wait: 60 });
  assert.deepEqual(await first(), ranked.slice(0, 3));
});

test('a total from a tally equals the number of entities listed, for each kind of test', async () => {
  const format = (it) => ({ kind: 'REPORT', 'spec.format': it });
  for (const [query, count] of [
    ...['x', 'y', 'z'].map((value) => [format(value), 0]),
    [format('Pdf'), 2],
    [format({ $in: ['CSV', 'x'] }), 1],
    [format({ $in: [] }), 0],
    [format({ $hasPrefix: 'P' }), 2],
    [format({ $hasPrefix: 'df' }), 0],
    [format({ $exists: true }), 3],
    [format({ $exists: false }), 0],
    [{ kind: 'report', $not: format('pdf') }, 1],
    [{ $any: [format('csv'), { kind: 'user' }] }, 2],
  ]) {
    const { items, totalItems } = await backstage.queryEntities({ query });
    assert.deepEqual([items.length, totalItems], [count, count], JSON.stringify(query));
  }
  for (const kind of ['x', 'y', 'z'])
    assert.equal((await backstage.queryEntities({ filter: { kind: [kind, 'user'], constructor: 'x' } })).totalItems, 0);
  const fullTextFilter = { term: 'DF', fields: ['spec.format'] };
  assert.equal((await backstage.queryEntities({ fullTextFilter })).totalItems, 2);
});

test('a list that is read again shows each change to an entity, its neighbours and its location', async () => {
  const folder = writeFiles({ 'catalog-info.yaml': [entity('Group', 'shelf', {}, { title: 'Old' })] });
  const shelf = await add(folder);
  const listed = async () => {
    const [{ metadata, relations, state }] = (await api('GET /entities', { filter: 'metadata.name=shelf' })).items;
    const [theirs] = (await backstage.queryEntities({ filter: { 'metadata.name': 'shelf' } })).items;
    assert.deepEqual([theirs.metadata.title, theirs.relations], [metadata.title, relations]);
    return [metadata.title, relations.length, state];
  };
  assert.deepEqual(await listed(), ['Old', 0, 'ok']);
  writeFiles({ 'catalog-info.yaml': [entity('Group', 'shelf', {}, { title: 'New' })] }, folder);
  await sync(shelf);
  assert.deepEqual(await listed(), ['New', 0, 'ok']);
  await load([entity('Book', 'b1', { owner: 'group:shelf' })]);
  assert.deepEqual(await listed(), ['New', 1, 'ok']);
  renameSync(folder, `${folder}-away`);
  await sync(shelf);
  assert.deepEqual(await listed(), ['New', 1, 'stale']);
  renameSync(`${folder}-away`, folder);
  await sync(shelf);
  assert.deepEqual(await listed(), ['New', 1, 'ok']);
});
