import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'yaml';
import { sql } from '../../support/backends.js';
import { catalogOf, entity, newTeam, writeFiles, yamlOf } from '../../support/entities.js';
import { startGitHost } from '../../support/gitHost.js';
import { problem, startPlatform } from '../../support/platform.js';
import { byName } from '../../support/products.js';

const host = await startGitHost('git-hunter2');
const platform = await startPlatform(
  {},
  { integrations: { gitlab: [{ host: host.address, token: 'git-hunter2' }] }, releases: { promoteInOrder: true } },
);
const { api, http, scene, run, ended, databaseUrl } = platform;
const { add, sync, get, has } = catalogOf(platform);

const FILE = 'catalog-info.yaml';
const plan = (body) => api('POST /plans', { wait: 60, body: { environment: 'development', ...body } });
const errorsOf = async (planning) =>
  (await planning).findings.filter(({ severity }) => severity === 'error').map(({ code }) => code);

/** A product whose port has a repository of its own. */
async function product(t) {
  const { adapter } = await scene(t);
  for (const environment of ['qa', 'production'])
    await api('POST /adapters', { body: { id: adapter.id, environment, url: adapter.url } });
  const team = newTeam(adapter.id);
  const store = (size) => ({ [`store/${FILE}`]: team.component('store', 'storage', { specific: { size } }) });
  const main = host.newRepository({
    [FILE]: team.system(),
    ...store(1),
    'store/environments/qa/configurations.yaml': 'specific: {tier: cold}',
  });
  const other = host.newRepository({
    [FILE]: team.component('port', 'outputport', { dependsOn: [team.urn('store')] }),
  });
  await add(writeFiles({ [FILE]: team.domain() }));
  const [location] = [await add(main.url), await add(other.url)];
  const call = (key, args = {}) => api(key, { product: team.name, ...args });
  return {
    adapter,
    team,
    main,
    other,
    store,
    location,
    call,
    release: () => call('POST /products/:product/releases', { body: {} }),
  };
}

test('a product is built across repositories, and a violation or a broken file blocks its plan', async (t) => {
  const { team, main, store, location } = await product(t);
  assert.deepEqual(byName((await run(plan({ product: team.name }))).tasks), { store: 'done', port: 'done' });

  main.commit({ [`store/${FILE}`]: team.component('store', 'storage', { readsFrom: [team.urn('port')] }) });
  await sync(location);
  const {
    status,
    findings: [finding],
  } = await plan(team.ref);
  assert.deepEqual(
    [status, finding.code, finding.file, finding.line],
    ['invalid', 'types.reads-from', `${main.url}#:store/${FILE}`, 15],
  );
  const byHand = {
    id: team.id,
    name: 'Shop',
    kind: 'dataproduct',
    version: '1',
    environment: 'development',
    components: [],
  };
  assert.deepEqual(await errorsOf(plan({ descriptor: JSON.stringify(byHand) })), ['types.reads-from']);

  main.commit(store(1));
  await sync(location);
  main.commit({ [`store/${FILE}`]: 'a: [' });
  await sync(location);
  await assert.rejects(plan(team.ref), problem(400, /not valid YAML/));
});

test('a slip that loses a deployed component does not undeploy it', async (t) => {
  const { team, main, location } = await product(t);
  main.commit({ [`job/${FILE}`]: team.component('job') });
  await sync(location);
  await run(plan(team.ref));
  for (const slip of [
    team.component('job', 'storage', {}, { system: 'typo' }),
    { ...team.component('job'), kind: 'Componnet' },
  ]) {
    main.commit({ [`job/${FILE}`]: slip });
    await sync(location);
    assert.equal((await plan(team.ref)).status, 'invalid');
  }
});

test('an upload stands in for its own folder only, and cannot bring its own types', async (t) => {
  const { team } = await product(t);
  await run(plan(team.ref));
  const upload = (...components) => plan({ file: 'shop', sources: { [FILE]: yamlOf([team.system(), ...components]) } });
  assert.deepEqual(byName((await upload(team.component('store'), team.component('extra'))).steps, 'action'), {
    store: 'update',
    port: 'update',
    extra: 'create',
  });
  assert.equal(byName((await upload()).steps, 'action').store, 'remove');

  const type = entity('ComponentType', 'gadget', { resourceTypeId: 'gadget', partOfSystem: 'dataproduct' });
  const { findings } = await upload(team.component('store', 'gadget'), type);
  assert.deepEqual([findings[0].code, findings[0].file], ['types.unknown-type', `shop/${FILE}`]);
});

test('a snapshot follows the sources, and a release never changes', async (t) => {
  const { team, main, other, store, call, release } = await product(t);
  const snapshot = () => call('POST /products/:product/snapshot');
  const first = await snapshot();
  const commit = main.commit(store(2));
  assert.deepEqual([first.version, (await snapshot()).version], ['0.1.0-SNAPSHOT-1', '0.1.0-SNAPSHOT-2']);

  main.commit(store(3));
  const released = await release();
  assert.deepEqual([released.version, released.commits.map((it) => it.commit)], ['0.1.0', [commit, other.first]]);
  assert.equal((await snapshot()).version, '0.2.0-SNAPSHOT-1');
  const { descriptor } = await call('GET /products/:product/descriptor', { environment: 'qa', release: 'latest' });
  assert.deepEqual(
    [parse(descriptor).version, parse(descriptor).components[1].specific],
    ['0.1.0', { size: 2, tier: 'cold' }],
  );
  await assert.rejects(sql(databaseUrl, 'DELETE FROM "Release" WHERE id = $1', [released.id]), /cannot be changed/);

  assert.equal(await has(`release:${first.name}`), false);
  assert.deepEqual((await get(`release:${released.name}`)).relations, [
    { type: 'releaseOf', targetRef: `system:default/${team.name}` },
  ]);
  const changes = async (from, to) =>
    (await call('GET /products/:product/difference', { from, to })).components.flatMap((it) => it.changes);
  assert.deepEqual(await changes('0.1.0', 'snapshot'), [{ path: ['specific', 'size'], before: 2, after: 3 }]);
  assert.deepEqual(await changes('0.1.0@production', '0.1.0@qa'), [{ path: ['specific', 'tier'], after: 'cold' }]);
});

test('a release is promoted in order, and only whole where its type says so', async (t) => {
  const { team, adapter, call, release } = await product(t);
  const to = (environment, body = {}) => plan({ product: team.id, environment, ...body });
  await release();
  assert.deepEqual(await errorsOf(to('qa')), ['release.not-passed']);
  await run(to('development', { release: '0.1.0', only: ['store'] }));
  assert.deepEqual(await errorsOf(to('qa', { release: '0.1.0' })), ['release.not-passed']);

  await run(to('development', { release: '0.1.0' }));
  assert.deepEqual(await errorsOf(to('production', { release: '0.1.0' })), ['release.not-passed']);
  assert.equal((await run(to('qa', { operation: 'promote' }))).version, '0.1.0');
  assert.equal(adapter.call('provision', 'store').component.specific.tier, 'cold');
  assert.deepEqual(await errorsOf(to('production', { release: '0.1.0', only: ['store'] })), [
    'types.not-partially-deployable',
  ]);
  assert.deepEqual((await call('GET /products/:product/releases')).items[0].passed, ['development', 'qa']);
  assert.equal((await call('GET /products/:product/difference', { from: 'qa', to: '0.1.0' })).status, 'same');
});

test('a new major version is a product of its own, on a branch of each repository', async (t) => {
  const { team, other, call } = await product(t);
  const { id } = await call('POST /products/:product/major');
  assert.equal(id, team.id.replace(/0$/, '1'));
  assert.match(other.git('show', `release/1:${FILE}`), /shop\.1\.port.*version: 1\.0\.0.*shop:1:store/s);
  assert.deepEqual([(await get(id)).state, (await get(team.id)).state], ['ok', 'ok']);
  assert.equal((await run(plan({ product: id }))).tasks.length, 2);
  assert.match((await get(id)).source.location, /#release\/1$/);
  assert.equal((await api('POST /products/:product/snapshot', { product: id })).version, '1.1.0-SNAPSHOT-1');
  await assert.rejects(call('POST /products/:product/major'), problem(409, /exists already/));
});

test("Witboost's builder previews, validates, commits, releases, deploys and undeploys", async (t) => {
  const { team, main, store, adapter } = await product(t);
  const { name } = team;
  const builder = async (method, path, body = '') =>
    (await http(method, `/api/builder${path}&projectKind=System`, method === 'GET' ? undefined : body)).body;

  const { descriptor } = await builder(
    'POST',
    `/dataproducts/preview?dataProduct=${name}&environment=development&version=0.0.0&bypassCache=true`,
  );
  const validate = async (text) =>
    (await builder('POST', `/dataproducts/${name}/validate?`, { descriptor: text, environment: 'development' })).body
      .results;
  assert(
    (await validate(descriptor)).every(({ status, errors }) => status === 'COMPLETED' && errors.errors.length === 0),
  );
  assert.equal((await validate('id: ['))[0].errors.code, 'COR_PARSE_DESCR_1');

  assert.equal(
    (await builder('POST', `/releases?dataproductEntityName=${name}`, {})).releaseEntity.metadata.isSnapshot,
    true,
  );
  assert.match(
    (await builder('POST', `/releases?dataproductEntityName=${name}`)).message,
    /snapshot .* already exists/,
  );
  main.commit(store(2));
  await builder('POST', `/commit?name=${name}`);
  const [snapshot] = await builder('GET', `/releases?dataProductName=${name}&sortBy=metadata.name&sortOrder=desc`);
  const { metadata } = await builder(
    'PUT',
    `/releases?releaseEntityName=${snapshot.metadata.name}&dataproductEntityName=${name}`,
  );
  assert.deepEqual([metadata.version, metadata.isSnapshot], ['0.1.0', false]);

  const path = `/releases/${metadata.name}/deploy?projectName=${name}&environment=development`;
  await ended({ id: await builder('POST', path) });
  assert.deepEqual(adapter.holds.get('store'), { size: 2 });
  await ended({ id: await builder('DELETE', path) });
  assert.equal(adapter.holds.size, 0);
});

test('the impact of a change to the types is shown, and nothing is changed', async (t) => {
  const { team, location, main } = await product(t);
  main.commit({ [`job/${FILE}`]: team.component('job', 'workload', { readsFrom: [team.urn('port')] }) });
  await sync(location);
  const impact = (type) => api('POST /types/impact', { body: { files: { 'type.yaml': yamlOf(type) } } });
  const workload = (spec) =>
    entity('ComponentType', 'workload', { resourceTypeId: 'workload', partOfSystem: 'dataproduct', ...spec });

  assert.equal((await impact(workload({ readsFrom: ['outputport'] }))).status, 'safe');
  const { broken } = await impact(workload({}));
  assert.deepEqual(
    broken.map(({ ref, findings }) => [ref, findings[0].line]),
    [[team.refOf('job'), 15]],
  );
  assert.equal((await get(team.urn('job'))).state, 'ok');
});

test('a disabled landscape blocks even a release that was made before', async (t) => {
  const { team, release } = await product(t);
  await release();
  await add(writeFiles({ [FILE]: entity('Taxonomy', 'data-mesh-taxonomy', { enabled: false }) }));
  assert.equal((await get(team.id)).state, 'invalid');
  assert.deepEqual(
    new Set(await errorsOf(plan({ ...team.ref, release: 'latest' }))),
    new Set(['types.landscape-disabled']),
  );
});
