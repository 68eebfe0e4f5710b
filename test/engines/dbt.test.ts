import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { schemaOf } from '../../adapters/postgres/names.js';
import { completes } from '../support/adapterCalls.js';
import { eventually, newFolder, sql } from '../support/backends.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { copyFolder, edit, findDbt } from '../support/dbt.js';
import { catalogOf, newTeam, writeFiles } from '../support/entities.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';
import { connect, port, startPostgresAdapter } from '../support/postgres.js';
import { meshwright, runProgram } from '../support/program.js';

const program = await findDbt();
const needsDbt = { skip: program === undefined && 'dbt is absent: set MESHWRIGHT_DBT to it' };
const platform = await startPlatform();
const { url, token, api } = platform;
const NOBODY = 65_534;
const user = process.getuid() === 0 && !program?.startsWith(homedir()) ? NOBODY : undefined;
const { database, url: adapter, product } = await startPostgresAdapter({ dbt: { program, user } });
const environment = 'development';
const IN_DEVELOPMENT = ['--env', environment];
await api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment, url: adapter } });

async function exits(code, ...words) {
  const result = await meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token, MESHWRIGHT_DBT: program });
  assert.equal(result.code, code, result.stdout + result.stderr);
  return { ...result, text: result.stdout + result.stderr };
}
const cli = (...words) => exits(0, ...words);

async function importProject(project, ...words) {
  const out = join(newFolder(), 'product');
  const { value } = await cli('import', 'dbt', project, '--out', out, '--json', ...words);
  return { ...value, out, deploy: () => cli('deploy', out, ...IN_DEVELOPMENT) };
}

/** Somebody with a grant on the port, who asks for one value at a time. */
async function readerOf(id) {
  const reader = await actAs(platform);
  const body = { target: id, environment, identities: [reader.ref], reason: 'To test' };
  const request = await api('POST /access-requests', { body });
  await api('POST /access-requests/:id/review', { id: request.id, wait: 30, body: { approve: true } });
  return async (text) => {
    const { rows } = await reader.api('POST /ports/:environment/:id/queries', { id, environment, body: { sql: text } });
    return String(rows[0][0]);
  };
}

async function promisesOf(id, status) {
  const { promises } = await api('GET /contracts/:environment/:id', { id, environment });
  return promises.filter((promise) => promise.status === status).map(({ text }) => text);
}

test(
  'jaffle shop is imported, deployed, run and queried with a grant; with a failing test, the old rows stay readable',
  { skip: needsDbt.skip || needsCorpus.skip },
  async () => {
    const project = copyFolder(corpusPath('dbt/jaffle-shop'), newFolder());
    const { id, out, workload, deploy } = await importProject(project, '--domain', 'shop');
    const orders = 'urn:dmb:cmp:shop:jaffle-shop:1:orders';
    await deploy();
    const ask = await readerOf(orders);
    assert.equal(await ask('SELECT count(*) FROM orders'), '99');
    await assert.rejects(ask('SELECT count(*) FROM dbt_orders'), /permission denied/);
    const { value: origin } = await cli(
      'lineage',
      orders,
      ...IN_DEVELOPMENT,
      '--column',
      'amount',
      '--upstream',
      '--json',
    );
    assert.deepEqual(
      [origin.items.map(({ relation, column }) => `${relation.split('/')[1]}.${column}`), origin.unknown],
      [['dbt_orders.amount', 'dbt_stg_payments.amount', 'dbt_raw_payments.amount'], []],
    );

    const { value: run } = await cli('run', workload, ...IN_DEVELOPMENT, '--json');
    assert.deepEqual(run.rows.find(({ table }) => table === 'customers').written, 100);
    assert.equal(await ask('SELECT count(*) FROM orders'), '99');
    const kept = await promisesOf(orders, 'kept');
    assert.equal(kept.length, 10, kept.join('\n'));
    await cli('drift', id, ...IN_DEVELOPMENT);
    const lineage = await cli('lineage', orders, ...IN_DEVELOPMENT, '--column', 'coupon_amount', '--upstream');
    assert.match(lineage.stdout, /dbt_raw_payments.amount +computed/);

    // The new order has no payment, and so no amount.
    edit(join(out, 'orders/catalog-info.yaml'), 'Foreign key to the customers table', 'Who has ordered');
    appendFileSync(join(project, 'seeds/raw_orders.csv'), '100,1,2018-04-10,placed\n');
    const again = await cli('import', 'dbt', project, '--out', out);
    assert.match(again.stdout, /^\+100,1,2018-04-10,placed$/m);
    assert.match(readFileSync(join(out, 'orders/catalog-info.yaml'), 'utf8'), /Who has ordered/);
    const failed = await exits(1, 'deploy', out, ...IN_DEVELOPMENT);
    assert.match(failed.text, /Of its 8 models, 4 change/);
    assert.match(failed.text, /orders: not_null_orders_amount: dbt found 1 failure/);
    assert.equal(await ask('SELECT count(*) FROM orders'), '99');
    assert.equal(await ask('SELECT count(*) FROM orders WHERE amount IS NULL'), '0');
  },
);

test('a change of models is planned against the ports, and switched over under their readers', needsDbt, async (t) => {
  const { id, out, project, workload, deploy } = await importProject(resolve('examples/dbt'), '--domain', 'city');
  // PostgreSQL spells an IN on varchar otherwise when the switch gives it back its own text.
  const rule = `rows: [{ for: 'group:riders', where: "bike::varchar IN ('classic', 'electric')" }]`;
  edit(join(out, 'rides/catalog-info.yaml'), /( +)view: rides\n/, `$&$1${rule}\n`);
  await deploy();
  await cli('run', workload, ...IN_DEVELOPMENT);
  await cli('drift', id, ...IN_DEVELOPMENT);
  const schema = schemaOf({ product: { id }, environment });
  const stations = join(project, 'models/stations.sql');
  await sql(database, `CREATE VIEW public.report AS SELECT ride_id FROM ${schema}.rides`);

  edit(stations, 'count(rides.ride_id) as', 'count(rides.ride_id)::text as');
  assert.match((await exits(1, 'plan', out, ...IN_DEVELOPMENT)).text, /"rides" of the port "stations" would be text/);
  edit(stations, 'count(rides.ride_id)::text as rides', 'count(rides.ride_id) as hires');
  assert.match((await exits(1, 'plan', out, ...IN_DEVELOPMENT)).text, /column "rides" does not exist/);

  const reader = await connect(t, database);
  let isReading = true;
  const reading = (async () => {
    while (isReading)
      await reader.query(`SELECT 1 / (count(*) = 3)::int FROM ${schema}.stations; SELECT pg_sleep(0.02)`);
  })();
  reading.catch(() => {});
  edit(join(out, 'stations/catalog-info.yaml'), 'name: rides', 'name: hires');
  const { text } = await cli('deploy', out, ...IN_DEVELOPMENT, '--acknowledge', 'Nobody reads it yet');
  assert.match(text, /build stations \(table\): changed/);
  assert.doesNotMatch(text, /build rides/);
  assert.deepEqual(await sql(database, `SELECT sum(hires)::int AS all FROM ${schema}.stations`), [{ all: 6 }]);

  await cli('rollback', id, ...IN_DEVELOPMENT, '--acknowledge', 'Nor does anybody now');
  isReading = false;
  await reading;
  assert.deepEqual(await sql(database, `SELECT sum(rides)::int AS all FROM ${schema}.stations`), [{ all: 6 }]);
  assert.equal((await sql(database, 'SELECT FROM public.report')).length, 6);
  await sql(database, 'DROP VIEW public.report');

  await sql(database, `DROP TABLE ${schema}.dbt_stations CASCADE`);
  assert.match((await exits(1, 'drift', id, ...IN_DEVELOPMENT)).text, /models.stations/);
  edit(stations, 'as hires', 'as rides');
  edit(join(out, 'stations/catalog-info.yaml'), 'name: hires', 'name: rides');
  await deploy();
  assert.equal((await sql(database, `SELECT FROM ${schema}.stations`)).length, 3);
  await cli('undeploy', id, ...IN_DEVELOPMENT, '--remove-data');
  assert.deepEqual(await sql(database, "SELECT nspname FROM pg_namespace WHERE nspname ~ '^(city|mw_)'"), []);
});

const LEDGER = {
  'dbt_project.yml': {
    name: 'ledger',
    profile: 'theirs',
    'on-run-start': ['create function {{ target.schema }}.twice(n int) returns int language sql return n * 2'],
  },
  'profiles.yml': 'theirs: { outputs: { prod: { password: not-for-the-descriptor } } }',
  'packages.yml': { packages: [{ local: 'shared' }] },
  'shared/dbt_project.yml': { name: 'sums' },
  'shared/macros/twice.sql': '{% macro twice(column) %}{{ target.schema }}.twice({{ column }}){% endmacro %}',
  'macros/schemas.sql': '{% macro generate_schema_name(name, node) %}elsewhere{% endmacro %}',
  'models/models.yml': {
    sources: [{ name: 'till', database: 'raw', schema: 'shop', tables: [{ name: 'sales' }, { name: 'refunds' }] }],
    models: [{ name: 'entries', columns: [{ name: 'amount', data_tests: ['not_null'] }] }],
  },
  'models/entries.sql': `
    {{ config(materialized='incremental', post_hook='create index if not exists by_id on {{ this }} (id)') }}
    select id, amount, '{{ env_var("REGION") }}/{{ env_var("TEST_DATABASE_URL", "unseen") }}' as seen
    from {{ source('till', 'sales') }}, pg_sleep(coalesce((select max(pause) from {{ source('till', 'sales') }}), 0))
    where at >= '{{ var("window_from") }}' and at < '{{ var("window_to") }}'`,
  'models/doubled.sql': "select id, {{ sums.twice('amount') }} as amount from {{ ref('entries') }}",
  'models/refunded.sql': "select sum(amount) as amount from {{ source('till', 'refunds') }}",
  'snapshots/history.sql': `
    {% snapshot history %}
    {{ config(target_schema='snapshots', unique_key='id', strategy='check', check_cols=['amount']) }}
    select id, amount from {{ source('till', 'sales') }}
    {% endsnapshot %}`,
};

test(
  "incremental models and snapshots of another product's port keep their rows, and get none of a bad batch",
  needsDbt,
  async () => {
    const till = newTeam(POSTGRES_ADAPTER_ID);
    const sales = till.urn('sales');
    const ddl = 'CREATE TABLE sale (id int, amount int, at timestamptz DEFAULT now(), pause int)';
    const offer = { dependsOn: [till.urn('store')], specific: { readers: ['urn:dmb:dp:books:ledger:1'] } };
    const components = [
      till.component('store', 'storage', { specific: { ddl } }),
      till.component('sales', 'outputport', offer),
    ];
    await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [till.domain(), till.system(), ...components] }));
    await cli('deploy', till.id, ...IN_DEVELOPMENT);
    const inTill = (text) => sql(database, `SET search_path = ${schemaOf({ product: till, environment })}; ${text}`);
    const inLedger = (text) => sql(database, `SET search_path = books_ledger_1_development; ${text}`);
    await inTill('INSERT INTO sale VALUES (1, 10)');
    await eventually(async () => (await api('GET /listings', {})).items.some(({ id }) => id === sales), 'the listing');

    const words = ['--domain', 'books', '--env-var', 'REGION=north', '--select', 'entries', '--select', 'doubled'];
    words.push('--source', 'till.refunds=refund');
    const { id, out, workload, sources, deploy } = await importProject(writeFiles(LEDGER), ...words);
    assert.deepEqual(sources, { 'till.sales': sales, 'till.refunds': 'refund' });
    const refunds = till.component('refunds', 'storage', {
      version: '1.0.0',
      specific: { ddl: 'CREATE TABLE refund (amount int)' },
    });
    refunds.metadata.name = 'books.ledger.1.refunds';
    refunds.spec.system = 'system:books.ledger.1';
    writeFiles({ 'refunds/catalog-info.yaml': refunds }, out);
    edit(join(out, 'dbt/catalog-info.yaml'), /( +)readsFrom:/, '$1dependsOn: [urn:dmb:cmp:books:ledger:1:refunds]\n$&');
    edit(join(out, 'dbt/catalog-info.yaml'), /after:\n.*\n/, 'audit: true\n      retries: 0\n');
    edit(join(out, 'entries/catalog-info.yaml'), /( +)- name: id\n/, '$&$1  unique: true\n');
    await deploy();
    assert.doesNotMatch((await cli('descriptor', out, ...IN_DEVELOPMENT)).stdout, /not-for-the-descriptor/);
    const run = (code) => exits(code, 'run', workload, ...IN_DEVELOPMENT);
    const state = async () =>
      (
        await inLedger(
          `SELECT (SELECT array_agg(amount ORDER BY id) FROM doubled) AS doubled, (SELECT count(*)::int FROM dbt_history) AS versions`,
        )
      )[0];

    await inTill('UPDATE sale SET amount = 11; INSERT INTO sale VALUES (2, NULL)');
    assert.match((await run(1)).text, /not_null_entries_amount/);
    await inTill('UPDATE sale SET id = 1, amount = 11 WHERE id = 2');
    assert.match((await run(1)).text, /id is unique/);
    assert.deepEqual(await state(), { doubled: [20], versions: 1 });

    await inTill('UPDATE sale SET id = 2, amount = 5 WHERE at = (SELECT max(at) FROM sale)');
    await run(0);
    assert.deepEqual(await state(), { doubled: [20, 10], versions: 3 });
    assert.deepEqual(await inLedger('SELECT DISTINCT seen FROM entries'), [{ seen: 'north/unseen' }]);
    assert.equal((await inLedger("SELECT FROM pg_indexes WHERE tablename = 'dbt_entries'")).length, 1);
    await cli('drift', id, ...IN_DEVELOPMENT);

    await inTill('INSERT INTO sale VALUES (3, 1, now(), 600)');
    const { value: slow } = await cli('run', workload, ...IN_DEVELOPMENT, '--detach', '--json');
    const sleepers = () =>
      sql(
        database,
        "SELECT FROM pg_stat_activity WHERE application_name = 'dbt' AND datname = current_database() AND wait_event = 'PgSleep'",
      );
    await eventually(async () => (await sleepers()).length > 0, 'dbt to be at work');
    await cli('runs', 'cancel', slow.id);
    await eventually(async () => (await sleepers()).length === 0, 'dbt to be stopped');
    assert.deepEqual(await state(), { doubled: [20, 10], versions: 3 });
    await eventually(
      async () => (await api('GET /runs/:id', { id: slow.id })).status === 'cancelled',
      'the end of the run',
    );
    await cli('undeploy', id, ...IN_DEVELOPMENT, '--remove-data');
  },
);

test(
  'a team that runs dbt by itself hands in its results, and the next plan makes the ports that dbt has dropped',
  needsDbt,
  async () => {
    const project = copyFolder(resolve('examples/dbt'), newFolder());
    const { hostname: host, port: number, username, password, pathname } = new URL(database);
    const output = {
      type: 'postgres',
      host,
      port: Number(number),
      user: username,
      password,
      dbname: pathname.slice(1),
      schema: 'analytics',
    };
    writeFiles({ 'profiles.yml': { bike_hire: { target: 'prod', outputs: { prod: output } } } }, project);
    const dbt = (...words) =>
      runProgram(program, [...words, '--no-send-anonymous-usage-stats', '--no-version-check'], { cwd: project });
    assert.equal((await dbt('build')).code, 0);

    const manifest = join(project, 'target/manifest.json');
    const { id, out, workload, ports, deploy } = await importProject(manifest, '--domain', 'own', '--external');
    assert.ok(!existsSync(join(out, 'dbt/project')));
    const refusal = await exits(1, 'deploy', out, ...IN_DEVELOPMENT);
    await sql(database, /GRANT USAGE ON SCHEMA analytics[^]*? ON TABLES TO \w+/.exec(refusal.text)[0]);
    await deploy();
    const rides = ports.find((it) => it.endsWith(':rides'));
    const ask = await readerOf(rides);
    const report = () =>
      cli(
        'report',
        'dbt',
        join(project, 'target/run_results.json'),
        '--workload',
        workload,
        ...IN_DEVELOPMENT,
        '--json',
      );
    const refreshOf = async () => (await api('GET /freshness/:environment/:id', { environment, id: rides })).runId;
    assert.equal(await refreshOf(), undefined);
    assert.match((await exits(1, 'run', workload, ...IN_DEVELOPMENT)).text, /If another tool runs it/);
    const first = await report();
    assert.equal((await report()).value.id, first.value.id);
    assert.ok((await promisesOf(rides, 'kept')).includes('bike is one of classic, electric'));
    assert.equal((await dbt('test')).code, 0);
    assert.equal((await report()).value.status, 'succeeded');
    assert.equal(await refreshOf(), first.value.id);

    appendFileSync(join(project, 'seeds/raw_rides.csv'), '7,1,tandem,2025-05-04 10:00:00+00,2025-05-04 10:30:00+00\n');
    assert.equal((await dbt('build')).code, 1);
    assert.equal((await report()).value.status, 'failed');
    assert.deepEqual(await promisesOf(rides, 'broken'), ['bike is one of classic, electric']);

    assert.equal((await dbt('run', '--full-refresh')).code, 0);
    await assert.rejects(ask('SELECT count(*) FROM rides'));
    assert.match((await cli('plan', out, ...IN_DEVELOPMENT)).stdout, /update +rides .*is gone, and is made again/);
    await exits(1, 'drift', id, ...IN_DEVELOPMENT);
    await deploy();
    assert.equal(await ask('SELECT count(*) FROM rides'), '7');
    await cli('drift', id, ...IN_DEVELOPMENT);

    const job = { namespace: 'dbt', name: 'dbt-run-bike_hire' };
    const body = { eventType: 'COMPLETE', eventTime: new Date().toISOString(), job, run: { runId: randomUUID() } };
    assert.deepEqual((await api('POST /lineage', { body })).runs, [await refreshOf()]);
  },
);

test('a run is published once, and not at all if a model has lost the shape of its port', needsDbt, async () => {
  const project = {
    'dbt_project.yml': 'name: clock\nprofile: clock',
    'models/ticks.sql': "{{ config(materialized='incremental') }} select 'a@example.com' as email",
    'models/late.sql': `select {{ 'true' if var('window_from') > '2025' else 1 }} as value`,
  };
  const masked = { dataContract: { schema: [{ name: 'email', dataType: 'TEXT', mask: 'hash' }] } };
  const sketch = {
    dbt: { kind: 'workload', specific: { dbt: { project } } },
    ticks: { ...port({}, { table: 'dbt_ticks' }, ['dbt']), ...masked },
    late: port({ value: 'INT' }, { table: 'dbt_late' }, ['dbt']),
  };
  const clock = product();
  for (const name of Object.keys(sketch)) await completes(clock.calls(sketch, name).provision());
  const orderFor = (year) => ({
    id: randomUUID(),
    audit: false,
    window: { from: `${year}-01-01T00:00:00Z`, to: `${year}-02-01T00:00:00Z` },
  });
  const { run } = clock.calls(sketch, 'dbt');

  const order = orderFor(2024);
  assert.deepEqual((await completes(run(order))).run, (await completes(run(order))).run);
  assert.equal((await clock.sql('SELECT FROM ticks')).length, 2);

  const { withheld, checks } = (await run(orderFor(2026))).run;
  assert.deepEqual([withheld, checks.map((check) => check.port)], [true, [clock.idOf('late')]]);
  assert.deepEqual(await clock.sql('SELECT value, (SELECT count(*)::int FROM ticks) AS ticks FROM late'), [
    { value: 1, ticks: 2 },
  ]);
  const relations = await clock.sql(
    "SELECT relname FROM pg_class WHERE relname ~ '^mw_retired' AND pg_table_is_visible(oid)",
  );
  assert.deepEqual(relations, []);
});
