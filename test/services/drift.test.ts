import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Client, Connection } from '@temporalio/client';
import { parse } from 'yaml';
import { eventually, sql, temporalAddress } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { catalogOf, entity, newTeam, writeFiles, yamlOf } from '../support/entities.js';
import { FAILED, newGate } from '../support/fakeAdapter.js';
import { startGitHost } from '../support/gitHost.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { meshwright } from '../support/program.js';

const host = await startGitHost('secret');
const platform = await startPlatform({}, { integrations: { gitlab: [{ host: host.address, token: 'secret' }] } });
const { url, token, databaseUrl, api, http, scene, deploy, run, operate, unit } = platform;
const catalog = catalogOf(platform);

const cli = (...words) => meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const check = ({ ref }, as = api) => as('POST /drift-checks', { wait: 60, body: ref });
const answering = (routes) => (call) => {
  const answer = routes[call.url.replace('/v1/', '')];
  return typeof answer === 'function' ? answer(call) : answer;
};
const completed = (fields) => ({ status: 'COMPLETED', ...fields });
const schemaOf = (...names) => names.map((name) => ({ name, dataType: 'TEXT' }));
const withColumns = (...names) => completed({ updates: { 'spec.mesh.dataContract.schema': schemaOf(...names) } });
const NO_ROUTE = [404, { detail: 'Not Found' }];
const DRIFTED = completed({ verdict: 'DRIFTED', differences: [{ path: ['size'], expected: 1, found: 2 }] });

/** A product in the catalog with one component, and a ReverseProvisioningTemplate for that. */
async function teamWith(t, routes, { files = () => ({}), inGit = false } = {}) {
  const { adapter } = await scene(t, answering(routes));
  const team = newTeam(adapter.id);
  const useCaseTemplateId = `urn:dmb:utm:${team.name}:0.0.0`;
  const fields = { useCaseTemplateId, specific: { table: 'orders' }, dataContract: { schema: schemaOf('a') } };
  const properties = { table: { type: 'string', title: 'Table', pattern: '^[a-z]+$' }, depth: { type: 'integer' } };
  const form = { useCaseTemplateId: [useCaseTemplateId], parameters: { required: ['table'], properties } };
  const component = team.component('store', 'storage', fields);
  const all = {
    'catalog-info.yaml': [team.domain(), team.system(), entity('ReverseProvisioningTemplate', team.name, form)],
    'store/catalog-info.yaml': `# Kept by hand\n${yamlOf(component)}`,
    ...files(component),
  };
  const place = inGit ? host.newRepository(all) : { folder: writeFiles(all) };
  place.git?.('config', 'receive.denyCurrentBranch', 'updateInstead');
  await catalog.add(place.url ?? place.folder);
  return {
    ...team,
    ...place,
    adapter,
    read: (path) => readFileSync(join(place.folder, path), 'utf8'),
    deploy: () => run(api('POST /plans', { wait: 60, body: team.ref })),
    reverse: (params, as = api) =>
      as('POST /reverse-provisionings', {
        wait: 60,
        body: { entity: team.urn('store'), environment: 'development', params },
      }),
  };
}

function asSkeleton(component) {
  const text = yamlOf(component).replace('table: orders', 'table: ${{ parameters.table }}');
  return {
    'store/catalog-info.yaml': `%SKELETON\n${text}`,
    'store/parameters.yaml': 'parameters:\n  table: orders # why\n',
  };
}

test('a Temporal schedule checks what is deployed, and tells the team', async (t) => {
  const { product } = await scene(t, answering({ drift: DRIFTED }));
  const owner = await actAs(platform);
  await deploy(product.version({ store: {} }, { dataProductOwner: owner.ref }));
  const connection = await Connection.connect({ address: temporalAddress });
  t.after(() => connection.close());
  const [{ id }] = await sql(databaseUrl, 'SELECT id FROM "Installation"');
  const schedule = new Client({ connection }).schedule.getHandle(`scanForDrift-${id}`);
  const { spec } = await eventually(() => schedule.describe().catch(() => undefined));
  assert.equal(spec.intervals[0].every, 24 * 3_600_000);

  await schedule.trigger();
  const notice = await eventually(async () => (await owner.api('GET /notifications', {})).items[0]);
  assert.match(notice.title, /is no longer as it was deployed/);
  assert.equal((await api('GET /drift-checks', product.ref)).items[0].status, 'drifted');
  assert.equal((await api('GET /units', product.ref)).items[0].drifted, true);
});

describe('drift', { concurrency: true }, () => {
  test('an ordinary plan makes a port again that the last check has found to be gone', async (t) => {
    const gone = completed({ verdict: 'DRIFTED', differences: [{ path: ['topic'], expected: 'orders' }] });
    let isGone = true;
    const drift = ({ body }) =>
      isGone && parse(body.provisionInfo.request).componentIdToProvision.endsWith(':gone') ? gone : DRIFTED;
    const { product } = await scene(t, answering({ drift }));
    const descriptor = product.version({ gone: { kind: 'outputport' }, resized: { kind: 'outputport' } });
    const actions = async () => (await platform.plan(descriptor)).steps.map(({ action }) => action);
    await deploy(descriptor);
    await check(product);

    assert.deepEqual(await actions(), ['update', 'unchanged']);
    isGone = false;
    await deploy(descriptor);
    assert.deepEqual(await actions(), ['unchanged', 'unchanged']);
  });

  const reverse = 'reverse-provisioning';
  for (const [name, routes, status, reason] of [
    ['says so', { drift: completed({ verdict: 'IN_SYNC' }) }, 'in-sync'],
    ['answers later', { drift: [202, 't'], 'drift/t/status': DRIFTED }, 'drifted'],
    ['contradicts itself', { drift: { ...DRIFTED, verdict: 'IN_SYNC' } }, 'drifted'],
    ['cannot tell', { drift: completed({ verdict: 'UNKNOWN', reason: 'No key' }) }, 'unknown', /No key/],
    ['fails', { drift: { ...FAILED, verdict: 'IN_SYNC' } }, 'unknown', /went wrong/],
    ['is down', { drift: [503, ''] }, 'unknown', /503/],
    ['knows neither route', { drift: NO_ROUTE, [reverse]: NO_ROUTE }, 'unknown', /does not detect drift.*Not Found/],
    ['says COMPLETED to anything', {}, 'unknown', /nothing to compare/],
    ['reads back no updates', { drift: NO_ROUTE, [reverse]: completed({ updates: '' }) }, 'unknown', /nothing/],
    [
      'reads back the same',
      { drift: [501, ''], [reverse]: withColumns('a') },
      'in-sync',
      /does not tell who has access/,
    ],
    [
      'repeats a name, and reads no columns',
      { drift: NO_ROUTE, [reverse]: completed({ updates: { 'spec.mesh.name': 'store' } }) },
      'unknown',
      /did not read its columns/,
    ],
    ['reads back another column', { drift: NO_ROUTE, [reverse]: withColumns('a', 'b') }, 'drifted', /reverse/],
  ]) {
    test(`an adapter that ${name} gives ${status}`, async (t) => {
      const { product } = await scene(t, answering(routes));
      await deploy(product.version({ store: { dataContract: { schema: schemaOf('a') } } }));
      const found = await check(product);
      assert.equal(found.status, status);
      assert.match(found.components[0].reason ?? '', reason ?? /^$/);
    });
  }

  test('an adapter is sent its part and the grants, and no secret that it echoes is shown', async (t) => {
    const echo = ({ headers, body }) =>
      completed({ verdict: 'DRIFTED', differences: [{ path: [headers['x-key']], found: body.provisionInfo.result }] });
    const provision = completed({ info: { publicInfo: {}, privateInfo: { password: 'hunter2hunter2' } } });
    const { adapter, product } = await scene(t, answering({ drift: echo, provision }), {
      headers: { 'x-key': 'opensesame' },
    });
    await deploy(product.version({ store: {}, other: {}, port: { kind: 'outputport', needs: ['store'] } }));
    const acl = { componentId: product.idOf('port'), environment: 'development', refs: ['group:a'] };
    await http('POST', '/datamesh.provisioningcoordinator/v1/updateacl', acl);

    assert.doesNotMatch(JSON.stringify([await check(product), await check(product)]), /hunter2|opensesame/);
    const { body } = adapter.calls.find((call) => call.url === '/v1/drift' && call.body.refs.length > 0);
    const { components } = JSON.parse(body.provisionInfo.request).dataProduct;
    assert.deepEqual([body.refs, components.map(({ name }) => name)], [['group:a'], ['store', 'port']]);
    assert.equal(components[0].info.privateInfo.password, 'hunter2hunter2');
    const alerts = `SELECT FROM "Event" WHERE type = 'drift.detected' AND data->>'product' = $1`;
    assert.equal((await sql(databaseUrl, alerts, [product.id])).length, 1);
  });

  test('reverse provisioning cannot vouch for grants, nor anything for a running deployment', async (t) => {
    const routes = { drift: NO_ROUTE, [reverse]: withColumns('a') };
    const { product } = await scene(t, answering(routes));
    const version = product.version({ port: { kind: 'outputport', dataContract: { schema: schemaOf('a') } } });
    await deploy(version);
    const acl = { componentId: product.idOf('port'), environment: 'development', refs: ['group:a'] };
    await http('POST', '/datamesh.provisioningcoordinator/v1/updateacl', acl);
    const { code, value } = await cli('drift', product.id, '--env', 'development', '--json');
    assert.deepEqual([code, value.status], [2, 'unknown']);

    const gate = newGate();
    routes.provision = () => gate.opened;
    await run(platform.plan(version, { force: true }), { wait: 0 });
    assert.match((await check(product)).reason, /deployment was under way/);
    gate.open();
    await unit(product);
  });

  test("a skeleton's parameters are compared by what they render", async (t) => {
    const routes = { drift: NO_ROUTE, [reverse]: completed({ updates: { parameters: { table: 'orders' } } }) };
    const team = await teamWith(t, routes, { files: asSkeleton });
    await team.deploy();
    assert.equal((await check(team)).status, 'in-sync');
    assert.equal(team.adapter.calls.at(-1).body.params.table, 'orders');
    routes[reverse] = completed({ updates: { parameters: { unheardOf: 1 } } });
    assert.equal((await check(team)).status, 'unknown');
    routes[reverse] = completed({ updates: { parameters: { table: 'sales' } } });
    assert.deepEqual((await check(team)).components[0].differences, [
      { path: ['specific', 'table'], expected: 'orders', found: 'sales' },
    ]);
  });

  test('only a redeploy of drifted access tells the adapter to mend that, and sends the list', async (t) => {
    const stray = completed({ verdict: 'DRIFTED', differences: [{ path: ['grants', 'user:a'], found: 'read' }] });
    const drift = ({ body }) => (body.provisionInfo.request.endsWith(':port"}') ? stray : DRIFTED);
    const { adapter, product } = await scene(t, answering({ drift }));
    const version = product.version({ store: {}, port: { kind: 'outputport' } });
    const mended = () =>
      adapter.calls
        .filter(({ body }) => body && 'mendAccess' in body)
        .map(({ operation, name }) => `${operation} ${name}`);
    await deploy(version);
    await check(product);
    await deploy(version, { force: true });
    const { id } = await check(product);
    assert.deepEqual([mended(), adapter.got('updateacl')], [[], []]);

    await run(api('POST /drift-checks/:id/redeploy', { id, wait: 60, body: {} }));
    await check(product);
    assert.deepEqual([mended(), adapter.got('updateacl').length], [['validate port', 'provision port'], 1]);
  });

  test('it takes a right, and a way out takes a check that is current', async (t) => {
    const { product } = await scene(t, answering({ drift: DRIFTED }));
    await deploy(product.version({ a: {}, b: { needs: ['a'] } }));
    const { id } = await check(product);
    const stranger = await actAs(platform);
    await assert.rejects(check(product, stranger.api), problem(403, /may not/));
    await assert.rejects(stranger.api('GET /drift-checks/:id', { id }), problem(403, /may not/));
    await assert.rejects(
      api('POST /drift-checks/:id/adopt', { id, body: { component: 'a' } }),
      problem(404, /catalog add/),
    );
    await operate('undeploy', product);
    await assert.rejects(api('POST /drift-checks/:id/redeploy', { id, body: {} }), problem(409, /deployed since/));
    await assert.rejects(check(product), problem(404, /is not deployed/));
  });

  test('the page shows it, adopts it and redeploys', async (t) => {
    const team = await teamWith(t, { drift: NO_ROUTE, [reverse]: withColumns('a', 'added_by_hand') });
    await team.deploy();
    const { page, look, press } = await openBrowser(t, url, { extraHTTPHeaders: { authorization: `Bearer ${token}` } });
    await page.goto(`/catalog/component/default/${team.name}.store/reverse`);
    await look('Table');
    await press('Read what exists');
    await look('added_by_hand');

    await page.goto(`/products/${team.id}/drift`);
    await press('Check now');
    await look('dataContract.schema.added_by_hand');
    await press('Adopt as a commit');
    await press('Save');
    await eventually(() => team.read('store/catalog-info.yaml').includes('added_by_hand'));
    await press('Redeploy');
    await press('Review the plan');
    await look('to mend drift');
  });
});

describe('reverse provisioning', { concurrency: true }, () => {
  test('an asynchronous answer in dotted paths becomes a diff, and then a commit', async (t) => {
    const updates = '{"spec.mesh.specific.size": 1.10, "spec.mesh.__proto__.polluted": true}';
    const routes = {
      'reverse-provisioning': [202, 't'],
      'reverse-provisioning/t/status': `{"status": "COMPLETED", "updates": ${updates}}`,
    };
    const files = () => ({ 'store/environments/development/configurations.yaml': 'specific: { zone: a }\n' });
    const team = await teamWith(t, routes, { files, inGit: true });
    await assert.rejects(team.reverse({ table: 'No Good' }), problem(400, /table/i));
    await assert.rejects(team.reverse({ table: 'a' }, (await actAs(platform)).api), problem(403, /may not/));

    const args = ['reverse', team.urn('store'), '--env', 'development', '--param', 'depth=2', '--json'];
    const preview = await cli(...args);
    assert.equal(preview.value.status, 'proposed');
    assert.equal(team.git('rev-parse', 'HEAD'), team.first);
    const { useCaseTemplateId, catalogInfo, params } = team.adapter.calls[0].body;
    assert.deepEqual(
      { ...params, descriptor: parse(params.descriptor).id },
      { table: 'orders', depth: 2, environmentSpecificConfig: { specific: { zone: 'a' } }, descriptor: team.id },
    );
    assert.deepEqual(
      [catalogInfo.spec.mesh.kind, catalogInfo.spec.mesh.useCaseTemplateId],
      ['storage', useCaseTemplateId],
    );

    assert.equal((await cli(...args, '--yes')).value.status, 'committed');
    assert.match(
      team.git('show', 'HEAD:store/catalog-info.yaml'),
      /^# Kept by hand.*size: 1\.10\n.*__proto__"?:\n +polluted: true/s,
    );
    assert.equal({}.polluted, undefined);
  });

  const skeletonWith = (fields, files) => (component) => ({
    'store/catalog-info.yaml': `%SKELETON\n${yamlOf(component).replace('table: orders', fields)}`,
    'store/parameters.yaml': 'parameters:\n  stem: orders\n',
    ...files,
  });
  const TEXT_FILE = { 'store/schema.sql': 'old\r\n' };
  for (const [where, files, path, text] of [
    ['its parameter', skeletonWith('ddl: ${{ parameters.stem | dump }}', {}), 'parameters.yaml', /stem: .*new/s],
    [
      "a skeleton's own text",
      skeletonWith('ddl: old # why\n      x: ${{ parameters.stem }}', {}),
      'catalog-info.yaml',
      /new.*x: \$\{\{ parameters.stem/s,
    ],
    [
      'the file that a skeleton names',
      skeletonWith('ddl: { $text: schema.sql }', TEXT_FILE),
      'schema.sql',
      /^new\r\n$/,
    ],
    [
      'the file that a plain entity names',
      (component) => ({
        'store/catalog-info.yaml': yamlOf(component).replace('table: orders', '$yaml: a.yaml'),
        'store/a.yaml': 'ddl: { $text: schema.sql }',
        ...TEXT_FILE,
      }),
      'schema.sql',
      /^new\r\n$/,
    ],
    [
      'an override that is there already',
      skeletonWith('ddl: ${{ parameters.stem }}', {
        'store/environments/development/configurations.yaml': 'specific: { ddl: old }',
      }),
      'environments/development/configurations.yaml',
      /new/,
    ],
    ['nowhere, if it is worked out', skeletonWith('ddl: ${{ parameters.stem }}_raw', {})],
  ]) {
    test(`an update by path goes to ${where}`, async (t) => {
      const routes = { 'reverse-provisioning': completed({ updates: { 'spec.mesh.specific.ddl': 'new\n' } }) };
      const team = await teamWith(t, routes, { files });
      const { id } = await team.reverse({ table: 'a' });
      const change = await api('POST /reverse-provisionings/:id/changes', { id });
      assert.deepEqual(
        [change.status, change.files.map((it) => it.path)],
        path ? ['proposed', [`store/${path}`]] : ['blocked', []],
      );
      if (!path) return;
      await api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
      assert.match(team.read(`store/${path}`), text);
    });
  }

  test("a skeleton's answer goes into parameters.yaml, and a failure says why", async (t) => {
    const updates = { parameters: { table: 'sales' }, environmentParameters: { development: { size: 2 } } };
    const routes = { 'reverse-provisioning': completed({ updates }) };
    const team = await teamWith(t, routes, { files: asSkeleton });
    const change = await api('POST /reverse-provisionings/:id/changes', {
      id: (await team.reverse({ table: 'a' })).id,
    });
    await api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
    assert.equal(
      team.read('store/parameters.yaml'),
      'parameters:\n  table: sales # why\nenvironmentParameters:\n  development:\n    size: 2\n',
    );

    routes['reverse-provisioning'] = { status: 'FAILED', logs: [{ level: 'ERROR', message: 'No such table' }] };
    const { id, error } = await team.reverse({ table: 'a' });
    assert.equal(error.userMessage, 'No such table');
    await assert.rejects(api('POST /reverse-provisionings/:id/changes', { id }), problem(409, /has failed/));
  });
});

describe('moving in from Witboost', { concurrency: true }, () => {
  async function exportOf(t) {
    const { adapter, product } = await scene(t);
    await api('DELETE /adapters/:environment/:id', { environment: 'development', id: adapter.id });
    const info = { publicInfo: { url: 'there' }, privateInfo: { key: 'hunter2hunter2' } };
    const acl = { ...info, aclInfo: [{ identity: 'group:owners', locked: true }] };
    const sketch = { store: {}, port: { kind: 'outputport', needs: ['store'] } };
    const descriptor = product.version({ store: { info }, port: { ...sketch.port, info: acl } });
    const policy = { name: product.id, engine: 'CUE', cueScript: 'id: string', status: 'Disabled', externalUrl: null };
    const files = {
      'adapters.json': JSON.stringify([{ id: adapter.id, version: '0', url: adapter.url, environment: 'development' }]),
      'policies.json': JSON.stringify({
        data: ['development', 'qa'].map((environment) => ({ ...policy, id: randomUUID(), environment })),
        meta: { pagination: { total: 2 } },
      }),
      'units/one.json': JSON.stringify({ status: 'DEPLOYED', provisioningDetails: { descriptor } }),
      'grants.yaml': yamlOf([
        { componentId: product.idOf('port'), environment: 'development', refs: ['user:default/Ann_example.com'] },
        { outputPortId: product.idOf('port'), identity: 'bob@example.com', expiresAt: '2999-01-01' },
        { outputPortId: product.idOf('port'), identity: 'user:gone', status: 'revoked' },
      ]),
    };
    const move = (changes = {}, as = api) =>
      as('POST /imports/witboost', { body: { files: { ...files, ...changes } } });
    return { adapter, product, sketch, files, move };
  }

  test('it provisions nothing, and the first approval revokes nobody', async (t) => {
    const { adapter, product, sketch, files, move } = await exportOf(t);
    const folder = writeFiles(files);
    const dry = await cli('import', 'witboost', folder, '--dry-run', '--json');
    assert.deepEqual([dry.value.status, dry.value.findings], ['checked', []]);
    await assert.rejects(unit(product), problem(404, /never been deployed/));
    assert.deepEqual((await cli('import', 'witboost', folder, '--json')).value, { ...dry.value, status: 'imported' });

    const { status, components } = await unit(product);
    assert.deepEqual([status, components[0].publicInfo], ['deployed', { url: 'there' }]);
    const { steps } = await platform.plan(product.version(sketch));
    assert.deepEqual(
      steps.map(({ action }) => action),
      ['unchanged', 'unchanged'],
    );
    const policy = await api('GET /policies/:policy', { policy: `${product.id} (qa)` });
    assert.deepEqual([policy.id, policy.status], [JSON.parse(files['policies.json']).data[1].id, 'disabled']);
    assert.deepEqual(await sql(databaseUrl, `SELECT FROM "Descriptor" WHERE text LIKE '%hunter2%'`), []);
    assert.deepEqual([...new Set(adapter.calls.map(({ operation }) => operation))], ['validate']);

    const asker = await actAs(platform);
    const body = { target: product.idOf('port'), environment: 'development', reason: 'Why not' };
    const { id } = await asker.api('POST /access-requests', { body });
    await api('POST /access-requests/:id/review', { id, body: { approve: true } });
    const { body: sent } = await eventually(() => adapter.calls.find(({ operation }) => operation === 'updateacl'));
    assert.deepEqual(sent.refs, ['group:owners', 'user:Ann_example.com', 'user:bob_example.com', asker.ref]);
    assert.equal(JSON.parse(sent.provisionInfo.result).info.privateInfo.key, 'hunter2hunter2');
    assert.deepEqual([...new Set((await move()).items.map(({ action }) => action))], ['skip']);
  });

  test('a rollback of the first deployment here returns to what was imported', async (t) => {
    const { adapter, product, sketch, move } = await exportOf(t);
    await move();
    adapter.answer = ({ operation, name }) => (operation === 'provision' && name === 'extra' ? FAILED : undefined);
    await deploy(product.version({ ...sketch, extra: {} }));
    assert.equal((await operate('rollback', product)).status, 'succeeded');
    assert.deepEqual(adapter.got('unprovision'), ['extra']);
  });

  test('one bad record stops it all, and each is named with its place', async (t) => {
    const { product, move } = await exportOf(t);
    await assert.rejects(move({}, (await actAs(platform)).api), problem(403, /platform.import/));
    const { status, findings } = await move({
      'grants.yaml': '- who: somebody\n- { componentId: "urn:dmb:cmp:a:b:0:c", refs: [] }',
      'more.yaml':
        'name: Broken\nengine: cue\nstatus: enabled\ncueScript: "a: {"\n---\nid: x\nurl: http://a\nenvironment: mars',
    });
    assert.equal(status, 'invalid');
    assert.deepEqual(
      findings.map(({ severity, file, line, message }) => `${severity} ${file}:${line} ${message.slice(0, 30)}`),
      [
        'error grants.yaml:1 This is no tech adapter, polic',
        'error more.yaml:1 The policy "Broken", line 1 of',
        'error more.yaml:6 There is no environment "mars"',
        'error grants.yaml:2 There are grants on "urn:dmb:c',
        'warning undefined:undefined The export does not say who ma',
      ],
    );
    await assert.rejects(unit(product), problem(404, /never been deployed/));
  });
});
