import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { describe, test } from 'node:test';
import pg from 'pg';
import { offerSql } from '../../../adapters/postgres/adoption/offers.js';
import { guardAllPorts } from '../../../adapters/postgres/index.js';
import { completes } from '../../support/adapterCalls.js';
import { eventually, sql } from '../../support/backends.js';
import { connect, port, startPostgresAdapter, storage, workload } from '../../support/postgres.js';

const { database, product } = await startPostgresAdapter();
const store = storage('CREATE TABLE t (id int, note text)');
const unique = () => randomBytes(4).toString('hex');

/** Somebody with a grant on the port `out`, and a table of their own. */
async function readerOf(team, sketch) {
  const home = `reader_${unique()}`;
  const identity = `user:${home}`;
  await completes(team.calls(sketch, 'out').grant(identity));
  await sql(database, `CREATE SCHEMA ${home} AUTHORIZATION "${identity}"`);
  const as = (text) =>
    sql(database, `SET SESSION AUTHORIZATION "${identity}"; SET search_path = ${home}, ${team.schema}; ${text}`);
  await as("CREATE TABLE private AS SELECT 'mine' AS secret");
  return { home, identity, as };
}

const WHO =
  "CREATE OR REPLACE FUNCTION who() RETURNS text LANGUAGE plpgsql AS 'BEGIN INSERT INTO t VALUES (9); RETURN current_user; END'";

test("a producer's function in a port runs with the producer's rights, and changes nothing", async () => {
  const team = product();
  const sketch = { store, job: workload(WHO), out: port({ name: 'TEXT' }, { query: 'SELECT who() AS name' }, ['job']) };
  await team.deploy(sketch);
  const { as } = await readerOf(team, sketch);
  assert.match((await as('SELECT name FROM out'))[0].name, /^mw_\w+_owner$/);
  assert.deepEqual(await team.sql('SELECT * FROM t'), []);
  assert.doesNotMatch((await team.plan(sketch)).sql, /VIEW|mw_rows/);

  const wider = {
    ...sketch,
    out: port({ name: 'TEXT', one: 'INT' }, { query: 'SELECT who() AS name, 1 AS one' }, ['job']),
  };
  await team.deploy(wider);
  assert.equal((await as('SELECT one FROM out'))[0].one, 1);
  await team.deploy({ ...sketch, out: port({ name: 'TEXT' }, { query: "SELECT 'plain'::text AS name" }, ['job']) });
  assert.deepEqual(await as('SELECT * FROM out'), [{ name: 'plain' }]);
  assert.deepEqual(await team.sql('SELECT proname FROM pg_proc WHERE pronamespace = current_schema()::regnamespace'), [
    { proname: 'who' },
  ]);
});

test('a workload that puts code behind a plain port gets that port guarded first', async () => {
  const team = product();
  const out = port({ name: 'TEXT' }, { table: 'v' }, ['job']);
  const sketch = { store, job: workload("CREATE VIEW v AS SELECT 'plain'::text AS name"), out };
  await team.deploy(sketch);
  const { as } = await readerOf(team, sketch);
  await completes(
    team
      .calls({ ...sketch, job: workload(`${WHO}; CREATE OR REPLACE VIEW v AS SELECT who() AS name; COMMIT`) }, 'job')
      .provision(),
  );
  assert.match((await as('SELECT name FROM out'))[0].name, /_owner$/);
});

test('a port that was deployed with no guard gets one when the adapter starts', async () => {
  const team = product();
  const sketch = { store, job: workload(WHO), out: port({ note: 'TEXT' }) };
  await team.deploy(sketch);
  const { as } = await readerOf(team, sketch);
  await team.sql('CREATE OR REPLACE VIEW out WITH (security_barrier) AS SELECT who() AS note');
  assert.match(JSON.stringify((await team.calls(sketch, 'out').drift()).differences), /runsCodeAs/);
  await guardAllPorts(database, assert.fail);
  assert.match((await as('SELECT note FROM out'))[0].note, /_owner$/);
});

test("a port's readers cannot call a function that has the product's rights", async () => {
  const team = product();
  const peek = "CREATE FUNCTION peek() RETURNS bigint LANGUAGE sql SECURITY DEFINER AS 'SELECT count(*) FROM t'";
  const sketch = { store: storage(`CREATE TABLE t (id int); ${peek}`), out: port({ id: 'INT' }) };
  await team.deploy(sketch);
  await assert.rejects((await readerOf(team, sketch)).as('SELECT peek()'), /permission denied for function/);
});

async function producerAndConsumer(statements, job = "INSERT INTO t VALUES (1, 'A')") {
  const producer = product();
  const consumer = product();
  const offered = { store, job: workload(job), out: port({ id: 'INT', note: 'TEXT' }, { readers: [consumer.id] }) };
  await producer.deploy(offered);
  return {
    producer,
    consumer,
    offered,
    reading: { store, job: workload(statements, { readsFrom: [producer.idOf('out')] }) },
  };
}

test("a producer's function cannot stand in for one of PostgreSQL's in a consumer's workload", async () => {
  const { consumer, reading } = await producerAndConsumer(
    'DO $$ BEGIN INSERT INTO t SELECT id, lower(note::varchar) FROM out; END $$; CREATE VIEW v AS SELECT * FROM out',
    "INSERT INTO t VALUES (1, 'A'); CREATE FUNCTION lower(varchar) RETURNS text LANGUAGE sql AS 'SELECT current_user::text'",
  );
  assert.equal((await consumer.deploy(reading)).warnings, '');
  assert.deepEqual(await consumer.sql('SELECT t.note, v.note AS original FROM t, v'), [{ note: 'a', original: 'A' }]);
});

test("the plan names a reader's view, which goes only if the plan did", async () => {
  const { producer, consumer, offered, reading } = await producerAndConsumer('CREATE VIEW v AS SELECT note FROM out');
  await consumer.deploy(reading);
  const { as, home, identity } = await readerOf(producer, offered);
  await as('CREATE VIEW report AS SELECT * FROM out; CREATE VIEW summary AS SELECT count(*) FROM report');

  const narrower = { store, out: port({ id: 'INT' }) };
  const expected = [
    { name: `view ${home}.report`, owner: identity, notify: [identity], breaks: true },
    { name: `view ${consumer.schema}.v`, owner: consumer.id, notify: [consumer.id], breaks: true },
    { name: `view ${home}.summary`, owner: identity, notify: [identity], breaks: true },
  ];
  const named = (await producer.plan(narrower)).steps.flatMap(({ dependents = [] }) => dependents);
  const definitions = named.map(({ definition }) => definition);
  assert.deepEqual(
    named,
    expected.map((dependent, index) => ({ ...dependent, definition: definitions[index] })),
  );
  assert.match(definitions[2], new RegExp(`^CREATE VIEW ${home}.summary AS\n SELECT count[^]*FROM ${home}.report;$`));
  const removal = await producer.calls(offered, 'out').validate({ operation: 'unprovision' });
  assert.deepEqual(removal.preview.steps[0].dependents, named);
  assert.match((await producer.calls(narrower, 'out').provision()).userMessage, new RegExp(`report of "${identity}"`));

  await producer.deploy(narrower);
  assert.deepEqual(await as('SELECT * FROM out'), [{ id: 1 }]);
  await assert.rejects(as('SELECT * FROM report'), /does not exist/);

  await producer.deploy(offered);
  await as(definitions[0]);
  assert.deepEqual(await as('SELECT * FROM report'), await as('SELECT * FROM out'));
});

describe('time', { concurrency: true }, () => {
  test("another product's workload holds up neither a revoke nor a deployment", async () => {
    const { producer, consumer, offered, reading } = await producerAndConsumer('SELECT 1');
    const { as } = await readerOf(producer, offered);
    const hog = `SELECT pg_advisory_lock(hashtext('meshwright ${producer.schema}')), count(*) FROM out;
      SELECT pg_sleep(600) WHERE NOT EXISTS (SELECT FROM pg_attribute WHERE attname = 'added_${producer.schema}')`;
    const running = consumer.calls({ ...reading, job: { ...reading.job, specific: { sql: hog } } }, 'job').provision();
    await eventually(
      async () =>
        (
          await sql(
            database,
            `SELECT FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query ~ '${producer.schema}'`,
          )
        ).length,
    );

    await completes(producer.calls(offered, 'out').grant());
    await assert.rejects(as('SELECT * FROM out'), /does not exist|permission denied/);
    await producer.deploy({ store: storage(`CREATE TABLE t (id int, note text, added_${producer.schema} int)`) });
    assert.match(JSON.stringify((await completes(running)).logs), /It starts again/);
  });

  test('a workload ends at its time limit, whatever it sets', async () => {
    const team = (await startPostgresAdapter({ workloadSeconds: 1 }, database)).product();
    const job = workload('SET statement_timeout = 0; SELECT pg_sleep(600)', { needs: [] });
    assert.match((await team.calls({ job }, 'job').provision()).userMessage, /The workload was stopped after 1 second/);
  });
});

test('no password is sent to the server', async (t) => {
  const query = t.mock.method(pg.Client.prototype, 'query');
  await product().deploy({ store });
  const passwords = query.mock.calls.flatMap(
    ({ arguments: [text] }) => /PASSWORD '(.*?)'/.exec(typeof text === 'string' ? text : '')?.[1] ?? [],
  );
  assert.ok(passwords.length > 0 && passwords.every((password) => password.startsWith('SCRAM-SHA-256$')));
});

test("a first deployment outlasts somebody else's grant on the database", async (t) => {
  const dba = await connect(t, database);
  await dba.query(`BEGIN; GRANT CREATE ON DATABASE ${dba.database} TO pg_monitor`);
  const deploying = product().calls({ store }, 'store').provision();
  await eventually(
    async () =>
      (await sql(database, "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query ~ 'GRANT CONNECT'"))
        .length,
  );
  await dba.query('COMMIT');
  await completes(deploying);
});

test('identities of any length are granted, compared and revoked', async () => {
  const team = product();
  const sketch = { store, out: port({ id: 'INT' }) };
  await team.deploy(sketch);
  const calls = team.calls(sketch, 'out');
  const [first, second] = ['1', '2'].map((end) => `group:${'é'.repeat(40)}${end}`);
  await completes(calls.grant(first, second));
  await completes(calls.grant(second));
  assert.deepEqual(
    (await calls.drift(first)).differences.map(({ path }) => path[1]),
    [first, second],
  );
});

test("an adopted table takes no code of the product's until its owner trusts it", async () => {
  const team = product();
  const home = `legacy_${unique()}`;
  await sql(
    database,
    `CREATE ROLE ${home}; CREATE SCHEMA ${home} AUTHORIZATION ${home}; SET ROLE ${home};
    CREATE TABLE ${home}.t (id int); INSERT INTO ${home}.t VALUES (1); CREATE TABLE ${home}.private (secret text); ${offerSql({ home, product: team }, ['t'])}`,
  );
  const adopted = (ddl, migrate?) => ({ store: { specific: { ddl, migrate, adopt: { schema: home } } } });
  const filled = (backfill) => adopted('CREATE TABLE t (id int, x text)', [{ table: 't', column: 'x', backfill }]);
  await team.deploy(adopted('CREATE TABLE t (id int)'));

  const withFunction = adopted(
    "CREATE TABLE t (id int, x text); CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1'",
  );
  for (const sketch of [
    withFunction,
    adopted("CREATE TABLE t (id int, x text); CREATE COLLATION private (locale = 'C')", [
      { table: 't', column: 'x', backfill: '(SELECT secret FROM private)' },
    ]),
    filled("set_config('role', 'none', false)"),
    filled("query_to_xml('SELECT 1', true, true, '')::text"),
    filled('(SELECT max(rolname::text) FROM pg_roles)'),
    adopted('CREATE TABLE t (id int); CREATE VIEW v AS SELECT usename FROM pg_shadow'),
  ]) {
    assert.match((await team.plan(sketch)).errors, /would run with its owner's rights/, JSON.stringify(sketch));
  }
  await team.deploy(filled('upper(id::text)'));
  await sql(database, `SET ROLE ${home}; ${offerSql({ home, product: team }, ['*'])}`);
  await team.deploy(withFunction);
  assert.deepEqual(
    await sql(
      database,
      `SELECT x, pg_get_userbyid(proowner) AS owner FROM ${home}.t, pg_proc p WHERE p.oid = '${home}.f'::regproc`,
    ),
    [{ x: '1', owner: home }],
  );
});

test("an index on a function gets its table's port guarded, whose query still sees its reader", async () => {
  const team = product();
  const out = port({ note: 'TEXT' }, { query: 'SELECT note FROM t WHERE note = current_user' });
  await team.deploy({ store, out });
  const { as, identity } = await readerOf(team, { store, out });
  await team.sql(`INSERT INTO t VALUES (1, '${identity}'), (2, 'another')`);
  const indexed = storage(
    "CREATE TABLE t (id int, note text); CREATE FUNCTION f(int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT $1'; CREATE INDEX ON t (f(id))",
  );
  await completes(team.calls({ store: indexed, out }, 'store').provision());
  assert.match((await team.sql("SELECT pg_get_viewdef('out') AS query"))[0].query, /mw_rows_/);
  assert.deepEqual(await as('SELECT * FROM out'), [{ note: identity }]);
  assert.equal((await team.plan({ store: indexed, out })).sql, '');
});
