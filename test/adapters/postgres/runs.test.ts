import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { serveAdapter } from '../../../adapters-sdk/index.js';
import { postgresHandlers } from '../../../adapters/postgres/index.js';
import { completes } from '../../support/adapterCalls.js';
import { eventually, sql } from '../../support/backends.js';
import { connect, port, startPostgresAdapter, storage, workload } from '../../support/postgres.js';

const { database, product } = await startPostgresAdapter();
const window = { from: '2026-03-01T00:00:00.000Z', to: '2026-03-04T00:00:00.000Z' };
const order = (fields = {}) => ({ id: randomUUID(), window, audit: false, ...fields });
const waiting = (statements, trigger = {}) => workload(statements, { trigger: { onDeploy: false, ...trigger } });
const column = async (it, query) => (await it.sql(query)).map((row) => Object.values(row)[0]);
const failures = ({ run }) => run.checks.filter(({ passed }) => !passed).map((it) => `${it.name}: ${it.message}`);

test('a run gets its window as parameters and as settings, and counts rows by table', async () => {
  const it = product();
  const sketch = {
    store: storage(`CREATE TABLE notes (note text); CREATE TABLE days (day timestamptz) PARTITION BY RANGE (day);
      CREATE TABLE early PARTITION OF days FOR VALUES FROM (MINVALUE) TO ('2026-03-02'); CREATE TABLE late PARTITION OF days DEFAULT`),
    load: waiting(`-- é :window_from
      INSERT INTO days SELECT generate_series(:window_from, :WINDOW_TO, '1 day');
      DELETE FROM days WHERE day>=:window_to;
      CREATE TEMP TABLE ends AS SELECT :window_to::date AS day;
      INSERT INTO notes VALUES ('é :window_from');
      DO $$ BEGIN INSERT INTO notes VALUES (current_setting('meshwright.window_to')); END $$`),
  };
  const planned = await it.deploy(sketch);
  assert.deepEqual([planned.warnings, /INSERT INTO/.test(planned.sql)], ['', false]);
  assert.match((await it.calls(sketch, 'load').validate()).preview.summary, /does not run in this deployment/);
  assert.deepEqual(await it.sql('SELECT * FROM days'), []);

  const { run } = await completes(it.calls(sketch, 'load').run(order()));
  assert.deepEqual(run.rows, [
    { table: 'days', written: 4, deleted: 1 },
    { table: 'notes', written: 2, deleted: 0 },
  ]);
  assert.deepEqual(await column(it, 'SELECT note FROM notes'), ['é :window_from', window.to]);
  assert.deepEqual(await column(it, 'SELECT min(day) FROM days'), [new Date(window.from)]);
});

test('a plan says where the window cannot stand, and refuses to audit a workload that commits', async () => {
  const it = product();
  for (const [load, error] of [
    [workload('SELECT 1;\nCREATE VIEW v AS SELECT :window_to'), /line 2: .*no parameter[^]*current_setting/],
    [workload('DO $$ BEGIN PERFORM :window_to; END $$'), /line 1: [^]*current_setting/],
    [workload('SELECT :window_form'), /only parameters are :window_from and :window_to/],
    [workload('SELECT 1;\nCOMMIT; SELECT 2', { trigger: { audit: true } }), /line 2: this COMMIT would publish/],
    [workload('BEGIN; SELECT 1; COMMIT', { trigger: { audit: true } }), /^$/],
  ])
    assert.match((await it.plan({ store: storage('CREATE TABLE t (n int)'), load })).errors, error);
});

test('a run that has committed is not repeated, by any copy of the adapter', async () => {
  const it = product();
  const twin = (await startPostgresAdapter({}, database)).product(it);
  const sketch = { store: storage('CREATE TABLE t (n int)'), load: waiting('INSERT INTO t VALUES (1)') };
  await it.deploy(sketch);
  const run = order();
  const answers = await Promise.all([it, twin].map((copy) => completes(copy.calls(sketch, 'load').run(run))));
  const rows = [{ table: 't', written: 1, deleted: 0 }];
  assert.deepEqual([answers[0].run, answers[1].run], [{ rows }, { rows }]);

  // An adapter that is killed around the commit leaves its record pending.
  const leavePending = async (end) => {
    const [{ id }] = await sql(database, 'SELECT pg_current_xact_id()::text AS id');
    const pending = end === 'COMMIT' ? id : await abortedTransaction();
    await sql(database, `UPDATE meshwright_adapter.runs SET pending = '${pending}' WHERE run = '${run.id}'`);
    await completes(twin.calls(sketch, 'load').run(run));
    return column(it, 'SELECT count(*)::int FROM t');
  };
  const abortedTransaction = () =>
    sql(database, "DO $$ BEGIN RAISE '%', pg_current_xact_id(); END $$").catch(({ message }) => message);
  assert.deepEqual([await leavePending('COMMIT'), await leavePending('ROLLBACK')], [[1], [2]]);

  const prying = { ...sketch, load: waiting('DELETE FROM meshwright_adapter.runs') };
  assert.match(JSON.stringify(await it.calls(prying, 'load').run(order())), /permission denied/);
});

test('a run that meets a failure after its commit has succeeded', async () => {
  const it = product();
  const sketch = { store: storage('CREATE TABLE t (n int)'), load: workload('INSERT INTO t VALUES (1)') };
  await it.deploy(sketch);
  const run = order();
  await it.sql(`ALTER TABLE meshwright_adapter.runs ADD CHECK (run <> '${run.id}' OR pending IS NOT NULL)`);
  const answer = await completes(it.calls(sketch, 'load').run(run));
  assert.deepEqual(answer.run.rows, [{ table: 't', written: 1, deleted: 0 }]);
  assert.deepEqual(await column(it, 'SELECT n FROM t'), [1, 1]);
});

test('only the latest records of a workload are kept, and none once it is removed', async () => {
  const it = product();
  const sketch = { store: storage('CREATE TABLE t (n int)'), load: workload('SELECT 1') };
  await it.deploy(sketch);
  const own = `FROM meshwright_adapter.runs WHERE workspace = '${it.schema}'`;
  await it.sql(`INSERT INTO meshwright_adapter.runs SELECT workspace, component, n, outcome, NULL, at - n * interval '1s'
    FROM generate_series(1, 1200) n, (SELECT * ${own}) first`);
  await completes(it.calls(sketch, 'load').run(order()));
  assert.deepEqual(await column(it, `SELECT count(*)::int ${own}`), [1000]);
  await completes(it.calls(sketch, 'load').unprovision());
  assert.deepEqual(await column(it, `SELECT count(*)::int ${own}`), [0]);
});

test('a workload that commits by itself goes on after its last COMMIT', async () => {
  const it = product();
  const sketch = {
    store: storage('CREATE TABLE t (n int); CREATE TABLE gate (n int)'),
    load: waiting(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET my.n = 3; INSERT INTO t VALUES (1); COMMIT;
      INSERT INTO t VALUES (2); ROLLBACK;
      INSERT INTO t SELECT current_setting('my.n')::int / count(*) FROM gate`),
  };
  for (const name of ['store', 'load']) await completes(it.calls(sketch, name).provision());
  const run = order();
  assert.match(JSON.stringify(await it.calls(sketch, 'load').run(run)), /division by zero/);
  await it.sql('INSERT INTO gate VALUES (1)');
  const answer = await completes(it.calls(sketch, 'load').run(run));
  assert.deepEqual(await column(it, 'SELECT n FROM t ORDER BY n'), [1, 3]);
  assert.deepEqual(answer.run.rows, [{ table: 't', written: 2, deleted: 0 }]);
});

test('a run holds up neither readers nor grants, and a cancelled one leaves nothing', async (t) => {
  const it = product();
  const load = waiting('DELETE FROM t; SELECT pg_advisory_xact_lock(20)');
  const sketch = { store: storage('CREATE TABLE t (n int)'), load, other: waiting('SELECT'), out: port({ n: 'INT' }) };
  await it.deploy(sketch);
  await it.sql('INSERT INTO t VALUES (1)');
  await (await connect(t, database)).query('SELECT pg_advisory_lock(20)');
  const { url, close } = await serveAdapter(postgresHandlers(database), { port: 0, answerWithin: 0 });
  t.after(close);
  const start = async (name) => {
    const request = JSON.stringify({ dataProduct: it.version(sketch), componentIdToProvision: it.idOf(name) });
    const body = JSON.stringify({ run: order(), provisionInfo: { request, result: '{}' } });
    const headers = { 'content-type': 'application/json' };
    return (await fetch(`${url}/v1/run`, { method: 'POST', headers, body })).text();
  };
  const running = await start('load');
  const isWaiting = "SELECT FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = current_database()";
  await eventually(async () => (await it.sql(isWaiting)).length > 0);
  const queued = await start('other');
  assert.deepEqual(await column(it, 'SELECT n FROM out'), [1]);
  await completes(it.calls(sketch, 'out').grant('user:kim'));

  for (const token of [queued, running]) {
    await fetch(`${url}/v1/provision/${token}`, { method: 'DELETE' });
    const status = async () => (await (await fetch(`${url}/v1/provision/${token}/status`)).json()).status;
    await eventually(async () => (await status()) !== 'RUNNING');
    assert.notEqual(await status(), 'COMPLETED');
  }
  assert.deepEqual(await column(it, 'SELECT n FROM out'), [1]);
});

const promising = (schema, specific, more = {}) => ({ ...port({}, specific), dataContract: { schema, ...more } });

test('an audit withholds a batch that breaks a promise, also of a port that is not deployed yet', async () => {
  const it = product();
  const version = (value, maximum = 10) => ({
    store: storage('CREATE TABLE t (n int); CREATE TABLE u (n int); CREATE VIEW v AS SELECT n FROM t'),
    load: workload(`DELETE FROM t; INSERT INTO t VALUES (${value})`, { trigger: { audit: true } }),
    out: promising([{ name: 'n', dataType: 'INT', constraint: 'NOT_NULL', maximum }], { table: 'v' }),
    idle: promising([{ name: 'n', dataType: 'INT' }], { table: 'u' }, { quality: [{ metric: 'rowCount', mustBe: 1 }] }),
  });
  await completes(it.calls(version('NULL'), 'store').provision());
  const refused = await it.calls(version('NULL'), 'load').provision();
  assert.deepEqual([refused.status, refused.run.withheld], ['FAILED', true]);
  assert.deepEqual(refused.moreInfo.problems, ['out: n is never null: Nulls: 1, where there must be at most 0']);

  await it.deploy(version(7));
  const withheld = await it.calls(version(11), 'load').run(order({ audit: true }));
  assert.deepEqual(
    withheld.run.checks.find(({ passed }) => !passed),
    {
      port: it.idOf('out'),
      name: 'n: maximum 10',
      passed: false,
      message: 'Rows that break it: 1',
      promises: ['constraint:n:maximum 10'],
    },
  );
  assert.deepEqual(failures(await it.calls(version(8, 5), 'load').provision()), [
    'n: maximum 5: Rows that break it: 1',
  ]);
  assert.deepEqual(await column(it, 'SELECT n FROM out'), [7]);

  const early = { ...version(9), out: { ...version(9).out, specific: { query: 'SELECT n FROM t, later' } } };
  assert.match(failures(await it.calls(early, 'load').provision()).join(), /cannot be read yet.*dependsOn/);

  const { run } = await completes(it.calls(version(9), 'load').run(order({ audit: true })));
  assert.deepEqual([run.checks.length, run.rows], [3, [{ table: 't', written: 1, deleted: 1 }]]);
  assert.deepEqual(await column(it, 'SELECT n FROM out'), [9]);
});

test('an audit reads masked and related ports whole, and a rule that only warns withholds nothing', async () => {
  const it = product();
  const rule = (query, fields = {}) => ({ type: 'sql', name: 'Rule', query, mustBe: 0, ...fields });
  const version = (statements, quality) => ({
    store: storage('CREATE TABLE a (id int); CREATE TABLE b (parent int)'),
    load: workload(`DELETE FROM a; DELETE FROM b; ${statements}`, { trigger: { audit: true } }),
    parents: port({ id: 'INT' }, { table: 'a', rows: [{ for: 'group:none', where: 'false' }] }),
    children: promising(
      [
        {
          name: 'children',
          quality,
          properties: [{ name: 'parent', physicalType: 'int', relationships: [{ to: 'parents.id' }] }],
        },
      ],
      { table: 'b' },
    ),
  });
  const both = 'INSERT INTO a VALUES (1); INSERT INTO b VALUES (1)';
  const run = (...sketch) => it.calls(version(...sketch), 'load').run(order({ audit: true }));
  await it.deploy(version(both, [rule('SELECT count(*) FROM {object} JOIN parents ON id <> parent')]));

  assert.deepEqual(failures(await run('INSERT INTO b VALUES (2)')), [
    'parent: refers to parents.id: Rows that refer to nothing: 1',
  ]);
  const warned = await completes(run(both, [rule('SELECT count(*) FROM children', { severity: 'warning' })]));
  assert.deepEqual(failures(warned), ['Rule must be 0: Its query counts 1, where it must be 0']);
});

test('a rule that PostgreSQL cannot run is a warning, and stops the plan only of a batch that it would withhold', async () => {
  const it = product();
  const version = (audit, fields) => {
    const quality = [{ type: 'sql', name: 'Rule', query: 'SELECT median(n) FROM {object}', mustBe: 0, ...fields }];
    return {
      store: storage('CREATE TABLE t (n int); CREATE TABLE aside (n int)'),
      load: workload('INSERT INTO t VALUES (1)', { trigger: { audit } }),
      out: promising([{ name: 'out', quality, properties: [{ name: 'n', physicalType: 'int' }] }], { table: 't' }),
    };
  };
  const cannot = /cannot be checked: function median\(integer\) does not exist/;
  assert.match((await it.deploy(version(false))).warnings, cannot);
  assert.match((await it.plan(version(true))).errors, cannot);
  const sound = await it.plan(version(true, { query: 'SELECT count(*) FROM aside' }));
  assert.deepEqual([sound.errors, sound.warnings], ['', '']);

  const run = (fields) => it.calls(version(true, fields), 'load').run(order({ audit: true }));
  assert.match(failures(await run()).join(), cannot);
  assert.deepEqual(failures(await completes(run({ severity: 'warning' }))), []);
});

test('an audit withholds a run that drops a port', async () => {
  const it = product();
  const load = workload('DROP TABLE IF EXISTS t CASCADE; CREATE TABLE t AS SELECT 1 AS n', { needs: [] });
  const sketch = { load, out: port({ n: 'INT' }, { table: 't' }, ['load']) };
  await it.deploy(sketch);
  assert.deepEqual(failures(await it.calls(sketch, 'load').run(order({ audit: true }))), ['Exists: The run drops it']);
  assert.deepEqual(await column(it, 'SELECT n FROM out'), [1]);
});

test("tables and views publish OpenLineage's names for them", async () => {
  const it = product();
  const sketch = {
    store: storage('CREATE TABLE a (n serial); CREATE TABLE "B" (n int)'),
    out: port({}, { table: 'a' }),
  };
  const { host, pathname } = new URL(database);
  const named = (name) => ({ namespace: `postgres://${host}`, name: `${pathname.slice(1)}.${it.schema}.${name}` });
  const datasets = async (name) => (await completes(it.calls(sketch, name).provision())).info.publicInfo.datasets;
  assert.deepEqual(new Set(await datasets('store')), new Set([named('a'), named('B')]));
  assert.deepEqual(await datasets('out'), [named('out')]);
});
