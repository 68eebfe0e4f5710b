import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { describe, test } from 'node:test';
import { POSTGRES_ADAPTER_ID } from '../../../adapters/postgres/index.js';
import { callsTo, completes } from '../../support/adapterCalls.js';
import { eventually, newDatabase, sql } from '../../support/backends.js';
import { connect, port, startPostgresAdapter, storage, workload } from '../../support/postgres.js';
import { newProduct } from '../../support/products.js';
import { BIN, startDaemon } from '../../support/program.js';
import { CUT_OFF, logIn, newPerson } from '../../support/readers.js';

/** The adapter's user is no superuser, and nobody may connect by default. */
async function strictDatabase() {
  const root = await newDatabase();
  const url = new URL(root);
  const name = url.pathname.slice(1);
  await sql(
    root,
    `CREATE ROLE ${name}_admin LOGIN CREATEROLE PASSWORD 'secret'; ALTER DATABASE ${name} OWNER TO ${name}_admin;
     REVOKE CONNECT ON DATABASE ${name} FROM PUBLIC`,
  );
  return { root, own: Object.assign(url, { username: `${name}_admin`, password: 'secret' }).href };
}

const { root, own } = await strictDatabase();
const { product } = await startPostgresAdapter({}, own);
const store = storage('CREATE TABLE t (id int, note text)');
const sketch = { store, out: port({ id: 'INT', note: 'TEXT' }) };

async function deployed(described = sketch) {
  const team = product();
  for (const name of Object.keys(described)) await completes(team.calls(described, name).provision());
  await team.sql("INSERT INTO t VALUES (1, 'one'), (2, NULL), (3, 'three')");
  return { team, out: team.calls(described, 'out') };
}

const rolesNamed = (pattern) => sql(root, 'SELECT rolname FROM pg_roles WHERE rolname ~ $1', [pattern]);
const isRunning = async (mark) =>
  (await sql(root, 'SELECT FROM pg_stat_activity WHERE strpos(query, $1) > 0', [mark])).length > 0;
const shared = await deployed();

describe('logins', { concurrency: true }, () => {
  test('a login reads what its person may, now and later, until a revoke cuts its cursor off', async (t) => {
    const { team, out } = await deployed();
    const kim = newPerson();
    const lee = newPerson();
    const stranger = { identity: kim.identity, loginId: randomUUID(), expiresAt: new Date() };
    assert.match((await out.connect(stranger)).userMessage, /has no access/);
    await completes(out.share({ refs: ['group:readers', 'service:reports'], people: [kim, lee] }));
    assert.deepEqual(await rolesNamed(kim.identity.slice(5)), []);

    const [first, second, other] = await Promise.all([logIn(t, out, kim), logIn(t, out, kim), logIn(t, out, lee)]);
    assert.deepEqual(await second.rows('SELECT count(*)::int FROM out'), [{ count: 3 }]);
    await assert.rejects(first.rows('SELECT * FROM t'), /permission denied/);
    await assert.rejects(first.rows('CREATE TEMPORARY TABLE mine ()'), /read-only/);
    assert.deepEqual((await out.drift('group:readers', 'service:reports')).differences, []);

    await completes(out.grant());
    await completes(out.provision());
    await first.rows('BEGIN; DECLARE held CURSOR FOR SELECT * FROM out; FETCH 1 FROM held');
    await completes(out.share({ people: [lee] }));
    await assert.rejects(first.rows('FETCH 1 FROM held'), CUT_OFF);
    const again = await connect(t, first.credentials.url);
    assert.deepEqual((await again.query('SHOW search_path')).rows, [{ search_path: 'pg_temp' }]);
    await assert.rejects(again.query(`SELECT * FROM ${team.schema}.out`), /permission denied/);
    assert.equal((await other.rows('SELECT * FROM out')).length, 3);

    await completes(out.share({ people: [kim, lee] }));
    assert.equal((await again.query(`SELECT * FROM ${team.schema}.out`)).rowCount, 3);
    await completes(out.unprovision());
    await completes(out.provision());
    assert.match((await out.query(kim.identity, 'SELECT 1')).userMessage, /has no access/);
    const later = await connect(t, first.credentials.url);
    await assert.rejects(later.query(`SELECT * FROM ${team.schema}.out`), /permission denied/);
  });

  test('a revoke that meets a first login always wins', async () => {
    const { team, out } = await deployed();
    for (let round = 0; round < 6; round++) {
      const kim = newPerson();
      await completes(out.share({ people: [kim] }));
      const login = { identity: kim.identity, loginId: randomUUID(), expiresAt: new Date(Date.now() + 60_000) };
      await Promise.all([out.connect(login), completes(out.share({ people: [] }))]);
      const able = `SELECT rolname FROM pg_roles WHERE rolname ~ $1 AND has_table_privilege(oid, $2, 'SELECT')`;
      assert.deepEqual(await sql(root, able, [kim.identity.slice(5), `${team.schema}.out`]), []);
    }
  });

  test("a person's role that was granted by hand is drift, and a DBA's login that stays connected is a warning", async (t) => {
    const { out } = await deployed();
    const kim = newPerson();
    const dbas = `bi_${randomBytes(4).toString('hex')}`;
    await completes(out.share({ refs: [kim.identity], people: [kim] }));
    await logIn(t, out, kim);
    const [{ rolname: person }] = await rolesNamed(`^mw_person_${kim.identity.slice(5)}`);
    const [{ readers }] = await sql(
      root,
      `SELECT roleid::regrole AS readers FROM pg_auth_members WHERE member = '${person}'::regrole`,
    );
    const url = Object.assign(new URL(root), { username: dbas, password: 'secret' });
    await sql(
      root,
      `CREATE ROLE ${dbas} LOGIN PASSWORD 'secret' IN ROLE "${kim.identity}";
       GRANT CONNECT ON DATABASE ${url.pathname.slice(1)} TO ${dbas}`,
    );
    const client = await connect(t, url.href);
    const { logs } = await completes(out.share({ people: [] }));
    assert.match(logs[0].message, new RegExp(`"${dbas}" has lost access, but is still connected`));

    await sql(own, `GRANT ${readers} TO ${person}`);
    assert.deepEqual((await out.drift()).differences, [{ path: ['grants', person], found: 'reads out' }]);
    await completes(out.share({ refs: [kim.identity], people: [] }));
    assert.deepEqual((await out.drift(kim.identity)).differences, []);

    await sql(root, `GRANT ${dbas} TO ${new URL(own).username}`);
    await completes(out.grant());
    await assert.rejects(client.query('SELECT pg_sleep(5)'), CUT_OFF);
  });

  test('a login expires, and is dropped whatever it has left open or made', async (t) => {
    const { out } = await deployed();
    const kim = newPerson();
    await completes(out.share({ people: [kim] }));
    await assert.rejects(logIn(t, out, kim, new Date(Date.now() - 1000)), /authentication failed/);
    const [{ login, credentials, rows }, other] = await Promise.all([logIn(t, out, kim), logIn(t, out, kim)]);
    assert.deepEqual(
      credentials.examples.map(({ name, text }) => [name, text.includes(credentials.password)]),
      ['psql', 'JDBC', 'Python', 'BI tool'].map((name) => [name, true]),
    );

    await rows('SET default_transaction_read_only = off');
    await rows('CREATE TEMPORARY TABLE mine AS SELECT * FROM out; SELECT lo_create(0)');
    await rows("BEGIN; ALTER ROLE CURRENT_USER PASSWORD 'mine'; LOCK mine");
    await Promise.all([completes(out.disconnect(login)), completes(out.disconnect(login))]);
    await completes(out.disconnect(login));
    await assert.rejects(rows('SELECT 1'), CUT_OFF);
    assert.deepEqual(await rolesNamed(credentials.user), []);
    assert.equal((await other.rows('SELECT * FROM out')).length, 3);
  });

  test("a login's open transaction cannot keep a revoke waiting behind a deployment", async (t) => {
    const { team, out } = await deployed();
    const kim = newPerson();
    await completes(out.share({ people: [kim] }));
    const { rows } = await logIn(t, out, kim);
    await rows('BEGIN; SELECT * FROM out');
    await completes(team.calls({ store, out: port({ id: 'INT' }) }, 'out').provision());
    await assert.rejects(rows('SELECT 1'), CUT_OFF);
  });

  test("a producer's function never stands in for one of PostgreSQL's", async (t) => {
    const job = workload("CREATE OR REPLACE FUNCTION lower(varchar) RETURNS text LANGUAGE sql AS 'SELECT user::text'");
    const { team, out } = await deployed({ store, job, out: sketch.out });
    const kim = newPerson();
    await completes(out.share({ people: [kim] }));
    const lowered = "SELECT lower('A'::varchar)";
    assert.deepEqual(await sql((await logIn(t, out, kim)).credentials.url, lowered), [{ lower: 'a' }]);
    assert.deepEqual((await out.query(kim.identity, lowered)).rows, [['a']]);
    assert.deepEqual((await out.query(kim.identity, 'TABLE out')).moreInfo.solutions, [
      `Write the view's name in full, as ${team.schema}.NAME.`,
    ]);
  });

  test('the address that is shown and the masks of tags are options, and logins can be turned off', async (t) => {
    const flags = ['--public-address', 'warehouse.example:6432', '--public-sslmode', 'require', '--mask', 'PII=hide'];
    const env = { ADAPTER_DATABASE_URL: own };
    const adapter = await startDaemon(t, [BIN, 'adapter', 'serve', 'postgres', '--port', '0', ...flags], { env });
    const dataContract = { schema: [{ name: 'note', dataType: 'TEXT', tags: ['PII'] }] };
    const descriptor = newProduct(POSTGRES_ADAPTER_ID).version({ store, out: { ...sketch.out, dataContract } });
    const kim = newPerson();
    await completes(callsTo(adapter.url, descriptor, 'store').provision());
    const out = callsTo(adapter.url, descriptor, 'out');
    const { technology, host, port: number, masks } = (await completes(out.provision())).info.publicInfo;
    assert.deepEqual([technology.value, host.value, number.value], ['PostgreSQL', 'warehouse.example', '6432']);
    assert.deepEqual(masks, { note: 'hide' });
    await completes(out.share({ people: [kim] }));
    const { url } = await out.connect({ identity: kim.identity, loginId: randomUUID(), expiresAt: new Date() });
    assert.match(url, /^postgresql:\/\/\w+:\w+@warehouse\.example:6432\/\w+\?sslmode=require$/);

    const without = (await startPostgresAdapter({ logins: false }, own)).product();
    const { additions } = await without.calls(sketch, 'out').validate();
    assert.deepEqual([additions.includes('connect'), additions.includes('query')], [false, true]);
  });
});

describe('queries', { concurrency: true }, async () => {
  const kim = newPerson();
  await completes(shared.out.share({ people: [kim] }));
  const query = (text, limits?) => shared.out.query(kim.identity, text, limits);

  test("values come as PostgreSQL's text", async () => {
    assert.deepEqual(await query("SELECT *, id > 1 AS big, ARRAY[id], '{}'::jsonb AS j FROM out WHERE id < 3;"), {
      columns: [
        { name: 'id', type: 'integer' },
        { name: 'note', type: 'text' },
        { name: 'big', type: 'boolean' },
        { name: 'array', type: 'integer[]' },
        { name: 'j', type: 'jsonb' },
      ],
      rows: [
        ['1', 'one', 'f', '{1}', '{}'],
        ['2', null, 't', '{2}', '{}'],
      ],
      truncated: false,
    });
  });

  const limited = [
    ['as many rows as are allowed', 'TABLE out', { rows: 3 }, [3, false]],
    ['endless rows', 'SELECT generate_series(1, 1e12)', { rows: 5 }, [5, true]],
    ['empty cells', 'SELECT NULL, NULL FROM generate_series(1, 100)', { bytes: 160 }, [10, true]],
    ['one huge cell', "SELECT repeat('x', 20000000)", { bytes: 1000 }, [0, true]],
  ];
  for (const [name, text, limits, expected] of limited) {
    test(`the limits hold for ${name}`, async () => {
      const { rows, truncated } = await query(text, limits);
      assert.deepEqual([rows.length, truncated], expected);
    });
  }

  const refused = [
    ['SELECT * FROM t', /permission denied for table t/],
    ['SELECT 1; SELECT 2', /multiple commands/],
    ['CREATE TEMPORARY TABLE mine ()', /read-only/],
    ["SELECT set_config('transaction_read_only', 'off', false)", /before any query/],
    [`SELECT set_config('role', '${new URL(own).username}', false)`, /permission denied/],
    ['COMMIT', /is no query/],
    ['', /is no query/],
  ];
  for (const [text, pattern] of refused) {
    test(`"${String(text).slice(0, 24)}" is refused`, async () =>
      assert.match((await query(text)).userMessage, pattern));
  }

  test('a mistake comes with its place and a hint', async () => {
    const { userMessage, moreInfo } = await query('SELECT id,\n  notes FROM out');
    assert.equal(userMessage, 'PostgreSQL says: column "notes" does not exist (line 2, column 3)');
    assert.deepEqual(moreInfo.solutions, ['Perhaps you meant to reference the column "out.note".']);
  });

  test('SQL cannot lift the time limit, and a revoke ends a running query', async () => {
    const { out } = await deployed();
    const lee = newPerson();
    await completes(out.share({ people: [lee] }));
    const stubborn =
      'DO $$ BEGIN LOOP BEGIN PERFORM pg_sleep(9); EXCEPTION WHEN query_canceled THEN END; END LOOP; END $$';
    const { userMessage } = await out.query(lee.identity, stubborn, { milliseconds: 1500 });
    assert.equal(userMessage, 'The query was stopped after 1.5 seconds');

    const mark = randomUUID();
    const running = out.query(lee.identity, `SELECT pg_sleep(50), '${mark}' FROM out`);
    await eventually(() => isRunning(mark));
    await completes(out.share({ people: [] }));
    assert.match((await running).userMessage, CUT_OFF);
  });
});
