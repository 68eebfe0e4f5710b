import assert from 'node:assert/strict';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { describeDbt } from '../../adapters/postgres/dbt/describeDbt.js';
import { foreseeColumns } from '../../adapters/postgres/dbt/foreseeColumns.js';
import { needsDownload, withLocalPackages } from '../../adapters/postgres/dbt/packages.js';
import { findProgram } from '../../adapters/postgres/dbt/runProgram.js';
import { readDbtManifest, readDbtRunResults } from '../../core/dbt/artifacts.js';
import { portOfSource } from '../../core/dbt/choosePorts.js';
import { productOfManifest } from '../../core/dbt/productOfManifest.js';
import { refuseOtherProject, reportOfRun } from '../../core/dbt/reportOfRun.js';
import { importDbt } from '../../runtime/importDbt.js';
import { checkFolder, readFolder } from '../../sources/catalog/localFolder.js';
import { readDbtProject } from '../../sources/dbt/readDbtProject.js';
import { folderTree } from '../../sources/trees/folderTree.js';
import { newFile, newFolder } from '../support/backends.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { edit } from '../support/dbt.js';
import { writeFiles } from '../support/entities.js';

const model = (name, fields = {}) => ({
  unique_id: `model.shop.${name}`,
  resource_type: 'model',
  package_name: 'shop',
  schema: 'analytics',
  name,
  ...fields,
});
const testOf = (name, generic, column, { kwargs = {}, config = {} } = {}) => ({
  unique_id: `test.shop.${name}`,
  resource_type: 'test',
  name,
  attached_node: 'model.shop.orders',
  column_name: column,
  test_metadata: { name: generic, kwargs },
  config,
});
const manifestOf = (nodes, more = {}) => ({
  metadata: { project_name: 'shop' },
  nodes: Object.fromEntries(nodes.map((node) => [node.unique_id, node])),
  ...more,
});
const columns = (...names) => Object.fromEntries(names.map((name) => [name, { name }]));

const STAGED = model('staged');
const ORDERS = model('orders', { columns: columns('ID', 'state'), depends_on: { nodes: [STAGED.unique_id] } });
const SHOP = manifestOf([
  STAGED,
  ORDERS,
  testOf('has_id', 'not_null', 'ID'),
  testOf('recent_has_state', 'not_null', 'state', { config: { where: 'id > 9' } }),
  testOf('known_state', 'accepted_values', 'state', { kwargs: { values: ['open', 'paid'] } }),
]);
const portsOf = (manifest, options = {}) =>
  [...productOfManifest(manifest, { domain: 'sales', project: '.', ...options }).files.values()]
    .map(({ spec }) => spec)
    .filter(({ type }) => type === 'outputport');

describe('importing', () => {
  const others = [STAGED, ORDERS, model('tagged', { tags: ['gold'], access: 'private' })];
  const choices = [
    { taken: 'the models that no other reads', nodes: others, names: ['orders'] },
    { taken: 'the public models', nodes: [...others, model('open', { access: 'public' })], names: ['open'] },
    { taken: 'the chosen models', nodes: others, select: ['staged', 'tag:gold'], names: ['staged', 'tagged'] },
  ];
  for (const { taken, nodes, select, names } of choices) {
    test(`gives ports to ${taken}`, () => {
      assert.deepEqual(
        portsOf(manifestOf(nodes), { select }).map(({ mesh }) => mesh.name),
        names,
      );
    });
  }

  test('names the models when a choice fits none', () => {
    assert.throws(() => portsOf(SHOP, { select: ['order'] }), { fix: /orders, staged/ });
  });

  test('promises only what a test shows of every row', () => {
    const [{ mesh }] = portsOf(SHOP);

    assert.deepEqual(mesh.dataContract.schema[0].properties, [
      { name: 'id', required: true },
      {
        name: 'state',
        quality: [
          { type: 'library', metric: 'invalidValues', arguments: { validValues: ['open', 'paid'] }, mustBe: 0 },
          {
            name: 'recent_has_state',
            type: 'custom',
            engine: 'dbt',
            implementation: { test: 'not_null', where: 'id > 9' },
          },
        ],
      },
    ]);
  });

  test("gives a port its model's group as its owner", () => {
    const groups = { 'group.shop.finance': { name: 'finance', owner: { email: 'finance@example.com' } } };
    const [{ owner, mesh }] = portsOf(manifestOf([model('orders', { group: 'finance' })], { groups }));

    assert.equal(owner, 'group:finance');
    assert.deepEqual(mesh.dataContract.team, { members: [{ username: 'finance@example.com', role: 'owner' }] });
  });

  const [first, second] = [1, 2].map((major) => `urn:dmb:cmp:sales:orders:${major}:all-orders`);
  const sources = [
    { by: "its product's schema", source: { schema: 'sales_orders_2_qa' }, ports: [first, second], port: second },
    { by: "its product's name", source: { source_name: 'orders' }, ports: [first], port: first },
    { by: 'its meta', source: { meta: { port: first } }, ports: [], port: first },
    { by: 'no guess between two', source: { source_name: 'orders' }, ports: [first, second], port: undefined },
    { by: 'more than the name of its table', source: {}, ports: [first], port: undefined },
  ];
  for (const { by, source, ports, port } of sources) {
    test(`matches a source by ${by}`, () => {
      assert.equal(
        portOfSource({ source_name: 'raw', schema: 'raw', identifier: 'all_orders', ...source }, ports),
        port,
      );
    });
  }

  const queries = [
    ["{{ config(a=1) }} with o as (select * from {{ ref('staged') }}) select *, 1 as n from o", ['id', 'state', 'n']],
    ["select {{ cents('a') }} as total from {{ source('a', 'b') }}", ['total']],
    ["select id, {{ star(ref('staged')) }} from {{ ref('staged') }}", undefined],
    ["select * from {{ source('a', 'b') }}", undefined],
    ['select {% for it in all %} a, {% endfor %} b', undefined],
  ];
  for (const [sql, names] of queries) {
    test(`foresees ${names ?? 'no columns'} of ${sql}`, () => {
      const manifest = manifestOf([
        model('staged', { raw_code: 'select 1 as id, 2 as state' }),
        model('orders', { raw_code: sql }),
      ]);

      assert.deepEqual(foreseeColumns(manifest, {}).get('model.shop.orders'), names);
    });
  }

  const importInto = (out, file, options = {}) =>
    importDbt(file, { out, choices: {}, findPorts: async () => [], ...options });

  test('a real manifest gives a port for each version, in a product that checks', needsCorpus, async () => {
    const out = newFolder();
    const { ports } = await importInto(out, corpusPath('dbt/manifests/manifest_versioned_models.json'));

    assert.deepEqual(
      ports.map((id) => id.split(':').at(-1)),
      ['dim-customers', 'mart-orders-v1', 'mart-orders-v2'],
    );
    assert.match(
      readFileSync(join(out, 'mart-orders-v2/catalog-info.yaml'), 'utf8'),
      /version: "2.0.0"[^]*primaryKey: true/,
    );
    assert.deepEqual(await checkFolder(await readFolder(out), { types: [] }), []);
  });

  test("in a domain of the catalog, it belongs to that domain's owner, and does not define it again", async () => {
    const out = newFolder();
    const file = newFile('manifest.json', SHOP);
    const findDomain = async (name) => (name === 'sales' ? { owner: 'group:sales-data' } : undefined);

    const first = await importInto(out, file, { choices: { domain: 'sales' }, findDomain });
    const offline = await importInto(out, file);
    const other = await importInto(newFolder(), file, { choices: { domain: 'city' }, findDomain });

    assert.deepEqual([first.owner, offline.status, other.owner], ['group:sales-data', 'unchanged', 'group:city']);
    assert.deepEqual(
      [first, other].map(({ folder }) => existsSync(join(folder, 'domain'))),
      [false, true],
    );
  });

  test('again, it keeps edits and choices, shows conflicts, and removes the port of a model that has gone', async () => {
    const out = newFolder();
    const described = (description, ...names) => model('orders', { description, columns: columns(...names) });
    const file = (...nodes) => newFile('manifest.json', manifestOf(nodes));
    await importInto(out, file(described('As it was', 'id'), model('old')), { choices: { domain: 'sales' } });
    const port = join(out, 'orders/catalog-info.yaml');
    edit(port, 'As it was', 'By hand');
    edit(port, /( +)view: orders\n/, '$&$1readers: [urn:dmb:dp:finance:books:1] # asked in May\n');
    const changed = file(described('In dbt', 'id', 'total'));

    const before = readFileSync(port, 'utf8');
    assert.equal((await importInto(out, changed, { dryRun: true })).files.length, 2);
    assert.equal(readFileSync(port, 'utf8'), before);

    const { id, conflicts } = await importInto(out, changed);
    assert.equal(id, 'urn:dmb:dp:sales:shop:1');
    assert.deepEqual(
      conflicts.map(({ message }) => message),
      ['Both have changed metadata.description'],
    );
    assert.equal(readFileSync(port, 'utf8'), `${before}            - name: total\n`);
    assert.ok(!existsSync(join(out, 'old')));
    assert.equal((await importInto(out, changed)).status, 'unchanged');
  });

  test('overwrites nothing that it has not made', async () => {
    const out = writeFiles({ 'catalog-info.yaml': 'kind: System' });

    await assert.rejects(importInto(out, newFile('manifest.json', SHOP)), /catalog-info.yaml is in the way/);
  });
});

describe("a project's files", () => {
  const read = async (folder, size = 10_000) => readDbtProject(await folderTree(folder, 10_000), '', size);
  const PROJECT = { 'dbt_project.yml': 'name: shop\nmodel-paths: [sql]', 'sql/orders.sql': 'select 1\r\n' };

  test('are those that dbt reads, with its packages', async () => {
    const taken = {
      'dbt_packages/utils/dbt_project.yml': 'name: utils',
      'dbt_packages/utils/macros/a.sql': '',
      'own/dbt_project.yml': 'name: ours',
      'own/macros/b.sql': '',
      'packages.yml': 'packages: [{ package: labs/utils }, { local: ./own }]',
    };
    const left = [
      'profiles.yml',
      '.env',
      'sql/.env.yml',
      'sql/profiles.yml',
      'target/a.sql',
      'dbt_packages/utils/docs/a.md',
    ];
    const files = await read(
      writeFiles({ ...PROJECT, ...taken, ...Object.fromEntries(left.map((path) => [path, 'no'])) }),
    );

    assert.deepEqual(files, { ...taken, ...PROJECT, 'sql/orders.sql': 'select 1\n' });
    assert.equal(withLocalPackages(files)['dbt_packages/ours/macros/b.sql'], '');
    assert.equal(needsDownload(withLocalPackages(files), {}), false);
  });

  test('need a lock and the operator for packages that must be downloaded', () => {
    const files = { ...PROJECT, 'packages.yml': 'packages: [{ package: labs/utils }]' };
    const locked = { ...files, 'package-lock.yml': files['packages.yml'] };

    assert.throws(() => needsDownload(files, { mayDownload: true }), /did not come with it: labs\/utils/);
    assert.throws(() => needsDownload(locked, {}), /did not come with it/);
    assert.equal(needsDownload(locked, { mayDownload: true }), true);
  });

  test('lie inside it, and within the limit', async () => {
    const folder = writeFiles(PROJECT);
    await assert.rejects(read(folder, 35), /larger than 35 bytes/);
    symlinkSync(newFile('other.sql', 'select 2'), join(folder, 'sql/other.sql'));
    await assert.rejects(read(folder), /leads outside/);
  });

  const faults = [
    [{ 'dbt_project.yml': 'seed-paths: [../other]' }, /seed-paths in dbt_project.yml is "..\/other"/],
    [{ 'dbt_project.yml': 'macro-paths: ["{{ var(\'a\') }}"]' }, /not a folder inside the project/],
    [{ 'packages.yml': 'packages: [{ local: /opt/other }]' }, /A local package is "\/opt\/other"/],
    [{ 'dbt_packages/a/dbt_project.yml': 'model-paths: [/opt]' }, /not a folder inside the project/],
    [{ '../a.sql': '' }, /no path inside the dbt project/],
  ];
  for (const [files, message] of faults) {
    test(`are refused by the adapter with ${JSON.stringify(files)}`, () => {
      const { problems } = describeDbt({ id: 'dbt', name: 'dbt' }, { project: { ...PROJECT, ...files } });

      assert.match(problems[0].message, message);
    });
  }
});

describe('results', () => {
  const run = (results, args = { which: 'build' }) => ({
    metadata: { invocation_id: 'one', generated_at: '2025-05-01T10:00:30.123456Z' },
    elapsed_time: 30,
    args,
    results,
  });
  const port = { id: 'port', kind: 'outputport', ...portsOf(SHOP)[0].mesh };

  test('become counts, and verdicts on the promises that were tested', () => {
    const results = [
      { unique_id: ORDERS.unique_id, status: 'success', adapter_response: { rows_affected: 7 } },
      { unique_id: STAGED.unique_id, status: 'success', adapter_response: { rows_affected: -1 } },
      { unique_id: 'test.shop.has_id', status: 'fail', failures: 2, message: 'It quotes a row' },
      { unique_id: 'test.shop.recent_has_state', status: 'pass' },
      { unique_id: 'test.shop.known_state', status: 'skipped' },
    ];

    assert.deepEqual(reportOfRun(run(results), SHOP, [port]), {
      id: 'one',
      status: 'failed',
      startedAt: '2025-05-01T10:00:00.123Z',
      endedAt: '2025-05-01T10:00:30.123Z',
      rows: [{ table: 'orders', written: 7 }],
      checks: [
        { name: 'has_id', passed: false, message: 'dbt found 2 failures', port: 'port', promises: ['required:id'] },
        {
          name: 'recent_has_state',
          passed: true,
          message: undefined,
          port: 'port',
          promises: ['quality:state:recent_has_state'],
        },
      ],
      unfilled: [],
      message: 'dbt build has failed at: has_id',
    });
  });

  test('say nothing of a promise whose values are not those of the test', () => {
    const stricter = JSON.parse(JSON.stringify(port).replace('"open",', ''));
    const passed = run([{ unique_id: 'test.shop.known_state', status: 'pass' }]);
    const promises = [port, stricter].map((it) => reportOfRun(passed, SHOP, [it]).checks[0].promises);

    assert.deepEqual(promises, [['values:state:open, paid'], []]);
  });

  test('refresh no port whose table they have not built', () => {
    const unfilledBy = (id, status) => reportOfRun(run([{ unique_id: id, status }]), SHOP, [port]).unfilled;

    assert.deepEqual(unfilledBy('test.shop.has_id', 'pass'), ['port']);
    assert.deepEqual(unfilledBy(STAGED.unique_id, 'success'), ['port']);
    assert.deepEqual(unfilledBy(ORDERS.unique_id, 'success'), []);
  });

  test("are refused for another project's workload", () => {
    const load = { id: 'load', specific: { sql: 'SELECT 1' } };
    const other = { ...port, dbtModel: 'model.bank.orders' };

    assert.throws(() => refuseOtherProject(SHOP, [load, other], 'load'), /No port beside "load" shows a model/);
    refuseOtherProject(SHOP, [load, port], 'load');
    refuseOtherProject(SHOP, [{ id: 'load', specific: { cluster: 'a' } }, other], 'load');
  });

  test('are refused if they are of no run, or of another manifest', () => {
    const built = [{ unique_id: 'model.shop.other', status: 'success' }];

    assert.throws(() => reportOfRun(run(built, { which: 'compile' }), SHOP, []), /"dbt compile"/);
    assert.throws(() => reportOfRun(run(built), SHOP, []), /does not know model.shop.other/);
    assert.throws(() => reportOfRun(run([{ unique_id: 'test.shop.has_id', status: 'FAIL' }]), SHOP, []), /"FAIL"/);
    assert.throws(() => readDbtRunResults(JSON.stringify(SHOP)), /run_results.json is not what dbt writes/);
    assert.throws(() => readDbtManifest('{'), /manifest.json is not JSON/);
  });
});

test('with no dbt on the machine, the error says how to install it', async () => {
  await assert.rejects(findProgram(join(newFolder(), 'dbt')), ({ message, solutions }) => {
    return /dbt is not installed/.test(message) && /pip install dbt-core dbt-postgres/.test(solutions[0]);
  });
});
