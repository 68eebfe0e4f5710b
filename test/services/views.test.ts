import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { newFile } from '../support/backends.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { meshwright } from '../support/program.js';
import { openShowcase, SECRET } from '../support/views.js';

const platform = await startPlatform();
const { api, url, token } = platform;
const shop = await openShowcase({ after }, platform);
const environment = 'development';
const put = (page, text, ref = {}) => api('PUT /views/:page', { page, ...ref, body: { text } });
const cli = (...words) => meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });

/** What these expressions give on a page. */
async function valuesOn(page, about, expressions) {
  const text = JSON.stringify(expressions.map((it) => ({ type: 'string', value: `{{ ${it} }}`, default: '-' })));
  return (await api('POST /views/:page/preview', { page, body: { text, about } })).blocks.map((block) => block.text);
}

// Each test keeps to pages of its own.
describe('views', { concurrency: true }, () => {
  test("Witboost's routes take the file itself, for a page, a type and a template", async () => {
    const page = 'builder_entity_content';
    const call = (method, path, body?, bearer = token) =>
      fetch(`${url}/api/platform/custom_presentation/${page}${path}`, {
        method,
        body,
        headers: { authorization: `Bearer ${bearer}`, 'content-type': 'application/yaml' },
      });
    const { jwt } = (await platform.http('POST', '/api/auth/session-tokens/jwt', {})).body;
    const paths = ['/Workload/urn:dmb:utm:a:0.0.0', '//urn:dmb:utm:a:0.0.0', '/workload', ''];
    const viewFor = (path) => `# ${path}\n- { type: string, path: entity.kind }\n`;
    for (const path of paths) assert.equal((await call('PUT', path, viewFor(path), jwt)).status, 200);
    assert.equal(await (await call('GET', '?templateId=urn:dmb:utm:a:0.0.0')).text(), viewFor(paths[1]));
    for (const path of paths) {
      assert.equal(await (await call('GET', paths[0])).text(), viewFor(path));
      assert.equal((await call('DELETE', path)).status, 200);
    }
    assert.match(await (await call('GET', paths[0])).text(), /label: General/);

    const refused = await call('PUT', '', '- type: string\n- type: tabel');
    assert.deepEqual([refused.status, (await refused.json()).errors], [400, ['line 2: There is no component "tabel"']]);
    assert.equal((await call('PUT', 's', '[]')).status, 400);
    assert.equal((await platform.http('PUT', `/api/platform/custom_presentation/${page}/json`, [])).status, 200);
    assert.equal((await call('DELETE', '')).status, 404);
    assert.equal((await call('PUT', '', '[]', (await actAs(platform)).token)).status, 403);
  });

  test('no upload, deletion or race can close a cycle of includes', async () => {
    const page = 'builder_system';
    const card = 'builder_system_general';
    const back = `- type: owners\n- include: ${page}`;
    await assert.rejects(put(card, back), problem(400, /line 2: The includes form a cycle: builder_system → /));
    await put(page, '[]');
    await put(card, back);
    await assert.rejects(api('DELETE /views/:page', { page }), problem(409, /would form a cycle/));

    const pair = ['marketplace_zoom_in_system', 'marketplace_data_contract_drawer'];
    const results = await Promise.allSettled(pair.map((it, index) => put(it, `- include: ${pair[1 - index]}`)));
    assert.deepEqual(results.map(({ status }) => status).sort(), ['fulfilled', 'rejected']);
  });

  test('each change is a version and an event, and none is lost to a stale editor', async () => {
    const page = 'practice_shaper_content';
    await put(page, '[] # one');
    assert.equal((await put(page, '[] # one')).version, 1);
    await put(page, '[] # two');
    await assert.rejects(
      api('PUT /views/:page', { page, body: { text: '[]', replaces: 1 } }),
      problem(409, /changed since/),
    );
    await api('DELETE /views/:page', { page });
    await api('POST /views/:page/revert', { page, body: { version: 1 } });

    const { text, version } = await api('GET /views/:page', { page });
    assert.deepEqual([text, version], ['[] # one', 4]);
    const { items } = await api('GET /views/:page/versions', { page });
    assert.deepEqual(
      items.map(({ status }) => status),
      ['custom', 'deleted', 'custom', 'custom'],
    );
    const events = await api('GET /events', { subject: page });
    assert.deepEqual(
      events.items.map(({ type }) => type),
      ['view.saved', 'view.saved', 'view.deleted', 'view.saved'],
    );
  });

  const listed = (subject, more = {}) => ({ subject, environment, ...more });
  for (const [page, about, expected] of [
    [
      'marketplace_system',
      listed(shop.id, { selected: [shop.urn('plain')] }),
      {
        name: 'Shop',
        "_components | map('name')": 'plain, port, store',
        "_componentsByKind.outputport | map('name')": 'plain, port',
        "_selectedComponents | map('name')": 'plain',
        '_computedInfo.external_id': shop.name,
        '_computedInfo.domains[0].data.name': 'Domain',
      },
    ],
    [
      'marketplace_component',
      listed(shop.urn('port')),
      {
        '_system.components | length': '3',
        _componentsByKind: '-',
        '_dataContractStatus.outcome': 'unknown',
        'info.publicInfo.host.value': 'db.example.com',
      },
    ],
    [
      'marketplace_zoom_in_component',
      listed(shop.urn('plain')),
      { _dataContractStatus: '-', '_computedInfo.shoppable': 'SHOPPABLE' },
    ],
    [
      'marketplace_search_system',
      listed(shop.id, { expanded: true }),
      {
        'descriptor.name': 'Shop',
        'expanded and _computedInfo.expanded': 'true',
        "_computedInfo.published_at > '2020'": 'true',
      },
    ],
    [
      'builder_system',
      { subject: shop.id },
      { 'entity.spec.mesh.name': 'Shop', "components | map('spec.mesh.name')": 'plain, port, store' },
    ],
    ['builder_component', { subject: shop.refOf('store') }, { 'entity.spec.type': 'storage' }],
    [
      'practice_shaper_content',
      { subject: 'systemtype:default/dataproduct' },
      { urn: 'urn:dmb:systemtype:dataproduct', 'taxonomies[0].type': 'belongsTo', 'taxonomyLabel | yesno': 'yes' },
    ],
  ]) {
    test(`${page} gets its data`, async () => {
      assert.deepEqual(await valuesOn(page, about, Object.keys(expected)), Object.values(expected));
    });
  }

  test('a view that dumps everything shows nobody privateInfo, and an outsider only the outline of what is not listed', async () => {
    const page = 'marketplace_subcomponent_drawer';
    await put(page, '- type: string');
    const dumpFor = async (reader, part) =>
      JSON.stringify(await reader.api('GET /views/:page/blocks', { page, ...listed(shop.urn(part)) }));
    const consumer = await actAs(platform);
    const dumps = [await dumpFor(platform, 'port'), await dumpFor(consumer, 'port'), await dumpFor(consumer, 'store')];
    assert.deepEqual(
      dumps.map((dump) => dump.includes('inner-bucket')),
      [true, false, false],
    );
    assert(
      dumps.every((dump) => dump.includes('db.example.com') && !dump.includes(SECRET) && !dump.includes('privateInfo')),
    );
  });

  test('the command line checks, downloads, uploads and deletes', async () => {
    const page = 'marketplace_component_general';
    const broken = newFile(`${page}.yaml`, '- type: strng\n- include: marketplace_component');
    const [checked, refused, start] = await Promise.all([
      cli('check', broken, '--json'),
      cli('view', 'put', page, broken, '--json'),
      cli('view', 'get', page),
    ]);
    for (const { code, value } of [checked, refused]) {
      assert.equal(code, 1);
      assert.deepEqual(
        value.findings.map(({ file, line }) => [file, line]),
        [
          [broken, 1],
          [broken, 2],
        ],
      );
    }
    const { value } = await cli('view', 'put', page, newFile('view.yaml', start.stdout), '--type', 'storage', '--json');
    assert.deepEqual([value.id, value.status, value.findings], [`${page}/storage`, 'custom', []]);
    assert.equal((await cli('view', 'delete', page, '--type', 'storage', '--json')).value.status, 'deleted');
  });
});
