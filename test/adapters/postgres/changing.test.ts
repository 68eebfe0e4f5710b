import assert from 'node:assert/strict';
import { test } from 'node:test';
import { completes } from '../../support/adapterCalls.js';
import { eventually, sql } from '../../support/backends.js';
import { connect, port, startPostgresAdapter, storage } from '../../support/postgres.js';

const small = await startPostgresAdapter();
const large = await startPostgresAdapter({ largeTableBytes: 0 });
const { database } = small;
const people = (columns, migrate?) => storage(`CREATE TABLE person (id int PRIMARY KEY, ${columns})`, migrate);

async function withPeople(columns, rows, { ports = {}, adapter = small } = {}) {
  const team = adapter.product();
  await team.deploy({ store: people(columns), ...ports });
  await team.sql(`INSERT INTO person VALUES ${rows}`);
  return team;
}

test('a rename keeps the values and the index, a port keeps its old name, and going back undoes it', async () => {
  const out = port({ id: 'INT', mail: 'TEXT' });
  const team = await withPeople('mail text UNIQUE', "(1, 'a')", { ports: { out } });
  assert.match((await team.plan({ store: people('email text UNIQUE') })).warnings, /column: email, renamedFrom: mail/);

  const migrate = [
    { table: 'person', column: 'email', renamedFrom: 'mail' },
    { table: 'customer', renamedFrom: 'person' },
  ];
  const renamed = { store: storage('CREATE TABLE customer (id int PRIMARY KEY, email text UNIQUE)', migrate), out };
  assert.doesNotMatch((await team.deploy(renamed)).sql, /CREATE|DROP/);
  assert.deepEqual(await team.sql('SELECT * FROM customer JOIN out USING (id)'), [{ id: 1, email: 'a', mail: 'a' }]);
  assert.equal((await team.plan(renamed)).sql, '');

  await team.deploy({ store: people('mail text UNIQUE'), out });
  assert.deepEqual(await team.sql('SELECT * FROM person'), [{ id: 1, mail: 'a' }]);
  await team.deploy(renamed);
  assert.deepEqual(await team.sql('SELECT email FROM customer'), [{ email: 'a' }]);
});

const violations = [
  ['note text NOT NULL, n text', /2 rows of "person" would have no value in "note"/],
  ["note text, n text CHECK (n <> 'secret')", /2 rows would break the constraint person.person_n_check/],
  ['note text, n text UNIQUE', /1 row would repeat a value/],
  ['note text, n int', /from text to integer would fail on stored values, in 2 rows/],
  ['note text, n varchar(3)', /would cut stored values, in 2 rows/],
  [
    'note text, n text, boss int DEFAULT 9 REFERENCES person',
    /3 rows would break the constraint person.person_boss_fkey/,
  ],
  ['note text, n text, tier text NOT NULL', /3 rows of "person" would have no value in "tier".*backfill/s],
  ["note text, n text); CREATE TYPE e AS ENUM ('7'); ALTER TABLE person ADD m e; CREATE TABLE u (id int", /^$/],
];
test('a plan counts the rows that would break a constraint or a conversion, and quotes none', async () => {
  const team = await withPeople('note text, n text', "(1, NULL, 'secret'), (2, NULL, 'secret'), (3, 'x', '7')");
  for (const [columns, expected] of violations) {
    const planned = await team.plan({ store: people(columns) });
    assert.match(planned.errors, expected);
    assert.doesNotMatch(planned.errors + planned.warnings, /"secret"/);
    assert.ok(planned.steps.some(({ table }) => table?.name === 'person' && table.bytes > 0));
  }
  const mended = [
    { table: 'person', column: 'note', backfill: "'none'" },
    { table: 'person', column: 'n', using: 'length(n)' },
  ];
  await team.deploy({ store: people('note text NOT NULL, n int CHECK (n < 7)', mended) });
  assert.deepEqual(await team.sql('SELECT note, n FROM person WHERE id = 1'), [{ note: 'none', n: 6 }]);
});

for (const [way, adapter] of Object.entries({ 'in place': small, 'beside the column': large })) {
  test(`a conversion ${way} is applied once, and undone by its undo`, async () => {
    const team = await withPeople('amount int NOT NULL DEFAULT 100 UNIQUE', '(1, 499)', { adapter });
    const migrate = [{ table: 'person', column: 'amount', using: 'amount / 100.0', undo: 'amount * 100' }];
    const { hazards } = await team.deploy({ store: people('amount numeric(6,2) NOT NULL DEFAULT 1 UNIQUE', migrate) });
    assert.deepEqual(
      hazards,
      adapter === large ? ['rewrites-table'] : ['blocks-readers', 'blocks-writers', 'rewrites-table'],
    );
    assert.deepEqual(await team.sql('SELECT amount FROM person'), [{ amount: '4.99' }]);
    await team.deploy({ store: people('amount int NOT NULL DEFAULT 100 UNIQUE') });
    assert.deepEqual(await team.sql('SELECT amount FROM person'), [{ amount: 499 }]);

    await team.deploy({ store: people('amount numeric(6,2)', migrate) });
    assert.match((await team.deploy({ store: people('amount numeric(9,3)', migrate) })).warnings, /does nothing again/);
    assert.deepEqual(await team.sql('SELECT amount FROM person'), [{ amount: '4.990' }]);
  });
}

test("a backfill fires none of the table's triggers, and an identity goes on counting", async () => {
  const ddl = (columns) => `
    CREATE TABLE t (${columns}, touched bool DEFAULT false);
    CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.touched = true; RETURN NEW; END';
    CREATE TRIGGER touch BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION touch()`;
  const team = large.product();
  await team.deploy({ store: storage(ddl('id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY')) });
  await team.sql('INSERT INTO t SELECT FROM generate_series(1, 20000); DELETE FROM t WHERE id = 20000');
  const after = ddl(
    'id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, half int NOT NULL, code uuid DEFAULT gen_random_uuid()',
  );
  await team.deploy({ store: storage(after, [{ table: 't', column: 'half', backfill: 'id / 2' }]) });
  assert.deepEqual(await team.sql('SELECT count(DISTINCT code)::int AS n FROM t WHERE half = id / 2 AND NOT touched'), [
    { n: 19999 },
  ]);
  assert.deepEqual(await team.sql('INSERT INTO t (half) VALUES (0) RETURNING id'), [{ id: '20001' }]);
  assert.deepEqual(await team.sql('UPDATE t SET half = 1 WHERE id = 1 RETURNING touched'), [{ touched: true }]);
});

test("a port's type cannot leave its contract, and a consumer's view outlasts a retype and an added column", async () => {
  const team = await withPeople('n int', '(1, 2)', { ports: { out: port({ id: 'INT', n: 'INT' }) } });
  await team.sql(`CREATE VIEW public.${team.schema} AS SELECT * FROM out`);
  assert.match(
    (await team.plan({ store: people('n bigint'), out: port({ id: 'INT', n: 'INT' }) })).errors,
    /"n" of the port "out" would be bigint, but its contract says integer/,
  );
  assert.match(
    (await team.plan({ store: people('n int'), out: port({ id: 'INT', n: 'SMALLINT' }) })).errors,
    /would be integer, but its contract says smallint/,
  );

  const out = port({ id: 'INT', extra: 'TEXT', n: 'INT' }, { query: 'SELECT id, extra, n::int FROM person' });
  const planned = await team.deploy({ store: people('extra text, n bigint'), out });
  assert.match(planned.warnings, /keeps the order of its columns/);
  assert.ok(!planned.hazards.includes('breaks-dependents'));
  assert.deepEqual(await team.sql(`SELECT * FROM public.${team.schema} JOIN out USING (id, n)`), [
    { id: 1, n: 2, extra: null },
  ]);
});

test('a contract that is a little off from the start is only a warning', async () => {
  const sketch = {
    store: people('n int'),
    out: port({ total: 'INT' }, { query: 'SELECT count(*) AS total FROM person' }),
  };
  const team = small.product();
  assert.match((await team.deploy(sketch)).warnings, /would be bigint, but its contract says integer/);
  assert.equal((await team.plan(sketch)).errors, '');
});

test('nothing is dropped that the plan did not name, and mending a drift spares what was kept', async () => {
  const team = await withPeople('old text', "(1, 'a')");
  const sketch = { store: people('x int') };
  await team.deploy(sketch);
  await team.sql('ALTER TABLE person ADD by_hand int; CREATE INDEX by_hand ON person (x)');
  const mending = { removeData: true, mendDrift: true };
  const { drops } = await team.plan(sketch, mending);
  assert.deepEqual(drops.sort(), ['column person.by_hand', 'index person.by_hand']);

  await team.sql('ALTER TABLE person ADD later int');
  const refused = await team.calls(sketch, 'store').provision({ ...mending, reviewed: { drops } });
  assert.match(refused.userMessage, /no plan has named: the column person.later/);
  await team.deploy(sketch, mending);
  assert.deepEqual(await team.sql('SELECT * FROM person'), [{ id: 1, old: 'a', x: null }]);
});

const handiwork = {
  'ALTER TABLE log ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY': 'tables.log.rowSecurity',
  'ALTER TABLE log DETACH PARTITION log_1': 'tables.log_1.definition',
  'ALTER TABLE log RENAME note TO remark': 'tables.log.columns.note',
  "ALTER TABLE log ALTER note SET DEFAULT 'b'": 'tables.log.columns.note.default',
  'DROP INDEX log_note_idx': 'tables.log.indexes.log_note_idx',
  'ALTER TABLE log DROP CONSTRAINT log_id_check': 'tables.log.constraints.log_id_check',
  'GRANT DELETE ON log TO PUBLIC': 'grants.public',
  "CREATE OR REPLACE FUNCTION one() RETURNS int LANGUAGE sql AS 'SELECT 2'": 'functions.one().definition',
  "ALTER TYPE e ADD VALUE 'b'": 'types.e.definition',
};
test('drift sees all of the structure, and a redeploy puts each back with its rows', async () => {
  const team = small.product();
  const sketch = {
    store: storage(`
      CREATE TYPE e AS ENUM ('a'); CREATE FUNCTION one() RETURNS int LANGUAGE sql AS 'SELECT 1';
      CREATE TABLE log (id int CHECK (id > 0), note text DEFAULT 'a') PARTITION BY LIST (id);
      CREATE TABLE log_1 PARTITION OF log FOR VALUES IN (1); CREATE INDEX ON log (note)`),
  };
  await team.deploy(sketch);
  await team.sql("INSERT INTO log VALUES (1, 'kept')");
  for (const [statement, path] of Object.entries(handiwork)) {
    await team.sql(statement);
    assert.equal((await team.calls(sketch, 'store').drift()).differences[0]?.path.join('.'), path);
    await team.deploy(sketch, { mendDrift: true, mendAccess: true });
    assert.deepEqual((await team.calls(sketch, 'store').drift()).differences, [], statement);
    assert.deepEqual(await team.sql('SELECT * FROM log'), [{ id: 1, note: 'kept' }]);
  }
});

test('a deployment waits behind a long query without holding up readers, and says for whom', async (t) => {
  const team = await withPeople('n int', '(1, 2)');
  const holder = await connect(t, `${database}?application_name=nightly-report`);
  await holder.query(`BEGIN; SELECT * FROM ${team.schema}.person`);
  const deploying = team.calls({ store: people('n int, added int') }, 'store').provision();

  const isWaiting = async () =>
    (await sql(database, `SELECT FROM pg_locks WHERE NOT granted AND relation = '${team.schema}.person'::regclass`))
      .length > 0;
  for (let tries = 0; tries < 5; tries++) {
    await eventually(isWaiting);
    assert.deepEqual(await team.sql('SELECT * FROM person'), [{ id: 1, n: 2 }]);
  }
  await holder.query('COMMIT');
  assert.match(JSON.stringify((await completes(deploying)).logs), /Waiting for the role .*nightly-report/);
});

test('a deployment that is killed at any statement goes on from there', async () => {
  const migrate = [
    { table: 'person', column: 'total', renamedFrom: 'amount', using: 'total / 100.0' },
    { table: 'person', column: 'tier', backfill: "'tin'" },
  ];
  const sketch = {
    store: people("total numeric(6,2) NOT NULL UNIQUE, tier text NOT NULL UNIQUE CHECK (tier <> '')", migrate),
  };
  await sql(
    large.database,
    `CREATE SEQUENCE public.fuse MINVALUE -999; GRANT ALL ON public.fuse TO PUBLIC;
     CREATE FUNCTION public.blow() RETURNS event_trigger LANGUAGE plpgsql SECURITY DEFINER AS $$ BEGIN
       IF session_user ~ '_change_' AND nextval('public.fuse') = 0 THEN
         PERFORM pg_terminate_backend(split_part(session_user, '_', 4)::int, 5000), pg_terminate_backend(pg_backend_pid());
       END IF; END $$;
     CREATE EVENT TRIGGER blow ON ddl_command_end EXECUTE FUNCTION public.blow()`,
  );
  // Each kill ends the adapter's own connection too, so that nothing is cleaned up.
  let kills = 0;
  for (let statement = 1, isDone = false; !isDone; statement += 2) {
    const team = await withPeople('amount int NOT NULL UNIQUE', '(1, 499)', { adapter: large });
    await sql(large.database, `SELECT setval('public.fuse', ${-statement})`);
    isDone = (await team.calls(sketch, 'store').provision()).status === 'COMPLETED';
    await sql(large.database, "SELECT setval('public.fuse', 1)");
    if (!isDone) kills++;

    await completes(team.calls(sketch, 'store').provision());
    assert.deepEqual(await team.sql('SELECT * FROM person'), [{ id: 1, total: '4.99', tier: 'tin' }]);
    assert.equal((await team.plan(sketch)).sql, '');
    assert.deepEqual(await sql(large.database, "SELECT proname FROM pg_proc WHERE proname ~ 'mw_tmp'"), []);
  }
  assert.ok(kills > 10);
});

test('a rollback undoes a conversion under any later name and type, and none is applied twice', async () => {
  const team = await withPeople('amount numeric(6,2)', '(1, 4.99)');
  const first = { store: people('amount numeric(6,2)') };
  const cents = (type, using) =>
    storage(
      `CREATE TABLE payer (id int PRIMARY KEY, cents ${type})`,
      using && [
        { table: 'payer', renamedFrom: 'person' },
        { table: 'payer', column: 'cents', renamedFrom: 'amount', using, undo: 'cents / 100.0' },
      ],
    );
  await team.deploy({ store: cents('int', 'cents*100') });
  await team.deploy({ store: cents('bigint', undefined) });
  await team.deploy({ store: cents('int', 'cents*100') }, { rollback: true });
  await team.deploy({ store: cents('numeric(9,0)', 'CENTS * 100') });
  assert.deepEqual(await team.sql('SELECT cents FROM payer'), [{ cents: '499' }]);
  await team.deploy(first, { rollback: true });
  assert.deepEqual(await team.sql('SELECT amount FROM person'), [{ amount: '4.99' }]);

  await team.deploy({ store: cents('int', 'cents*100') });
  await team.deploy({ moved: cents('bigint', 'cents*100') });
  assert.deepEqual(await team.sql('SELECT cents FROM payer'), [{ cents: '499' }]);
});

test('a rollback undoes a swap of names, and a rename whose old name has been used again', async () => {
  const team = await withPeople('a text, b text', "(1, 'A', 'B')");
  const renames = (...pairs) => pairs.map(([renamedFrom, column]) => ({ table: 'person', column, renamedFrom }));
  assert.match((await team.plan({ store: people('a text, b text', renames('ab', 'ba')) })).errors, /"b" exists too/);
  await team.deploy({ store: people('a text, b text', renames('ax', 'ba', 'xb')) });
  assert.deepEqual(await team.sql('SELECT a, b FROM person'), [{ a: 'B', b: 'A' }]);
  await team.deploy({ store: people('a text, b text') }, { rollback: true });
  await team.deploy({ store: people('a int, b text, c text', renames('ac')) });
  await team.deploy({ store: people('a text, b text') }, { rollback: true });
  assert.deepEqual(await team.sql('SELECT * FROM person'), [{ id: 1, a: 'A', b: 'B', a_rolled_back: null }]);
});

const typed = (types, columns = '', migrate?) => ({
  store: storage(`${types}; CREATE TABLE t (p pt, d d, old text ${columns})`, migrate),
});
test('what could corrupt values fails the plan', async () => {
  const team = small.product();
  const types = 'CREATE TYPE pt AS (x int, y int); CREATE DOMAIN d AS numeric(9,4)';
  await team.deploy(typed(types));
  await team.sql("INSERT INTO t VALUES ('(1,2)', 1.2345, '0')");
  const errorsOf = async (sketch, fields?) => (await team.plan(sketch, fields)).errors;
  assert.match(await errorsOf(typed(types.replace('x int, y int', 'y int, x int'))), /changes its fields/);
  assert.match(await errorsOf(typed(types.replace('9,4', '9,1'))), /would cut stored values, in 1 row/);
  assert.match(
    await errorsOf(typed(types, ', n int', [{ table: 't', column: 'n', backfill: '1 / old::int' }])),
    /backfill .* would fail/,
  );
  const replacing = storage(`${types}; CREATE TABLE t (p pt, d d, fresh text)`, [
    { table: 't', column: 'fresh', backfill: 'upper(old)' },
  ]);
  assert.match(
    await errorsOf({ store: replacing }, { removeData: true }),
    /reads the column t.old, which this deployment would drop/,
  );
});

test("a column keeps its place if the product's SQL may rely on that", async () => {
  const ddl = (type) => `
    CREATE TABLE t (price ${type}, quantity int); CREATE TABLE history (price bigint, quantity int);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO history SELECT NEW.*; RETURN NEW; END';
    CREATE TRIGGER note AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION note()`;
  const team = large.product();
  await team.deploy({ store: storage(ddl('int')) });
  assert.match(
    (await team.deploy({ store: storage(ddl('bigint')) })).warnings,
    /the function note\(\) may rely on the order/,
  );
  assert.deepEqual(await team.sql('INSERT INTO t (price, quantity) VALUES (5, 1); TABLE history'), [
    { price: '5', quantity: 1 },
  ]);
});

test('a value of an enum is renamed by a conversion, whose misfits are counted', async () => {
  const withStates = (labels, using?) => ({
    store: storage(
      `CREATE TYPE st AS ENUM (${labels}); CREATE TABLE t (s st DEFAULT 'new')`,
      using && [{ table: 't', column: 's', using }],
    ),
  });
  const team = small.product();
  await team.deploy(withStates("'new', 'don'"));
  await team.sql("INSERT INTO t VALUES ('don')");
  assert.match(
    (await team.plan(withStates("'new', 'done'", 'upper(s::text)::st'))).errors,
    /in 1 row, which would be none of: new, done/,
  );
  await team.deploy(withStates("'new', 'done'", "replace(s::text, 'don', 'done')"));
  assert.deepEqual(await team.sql('TABLE t'), [{ s: 'done' }]);
});

test('a conversion with no undo is not taken back by a cast that would leave its values converted', async () => {
  const team = await withPeople('p numeric(10,2)', '(1, 12.34)');
  const converted = (type, using) => ({ store: people(`p ${type}`, [{ table: 'person', column: 'p', using }]) });
  await team.deploy(converted('bigint', 'p * 100'));
  const { errors } = await team.plan({ store: people('p numeric(10,2)') }, { rollback: true, removeData: true });
  assert.match(errors, /was converted with p \* 100, and a cast does not take that back/);
  await team.deploy(converted('numeric(10,2)', 'p / 100.0'));
  await team.deploy(converted('bigint', 'p * 100'));
  assert.deepEqual(await team.sql('SELECT p FROM person'), [{ p: '1234' }]);
});

test('a port on a column that is only kept gets a warning', async () => {
  const out = port({ id: 'INT', a: 'TEXT' });
  const team = await withPeople('a text', "(1, 'A')", { ports: { out } });
  assert.match(
    (await team.plan({ store: people('z text'), out })).warnings,
    /"out" shows the column person.a, which is no longer described/,
  );
});

test('adopting what was added by hand keeps a ddl as it was written', async () => {
  const ddl = '-- Prices\nCREATE TABLE t (price int) -- in cents';
  const team = small.product();
  await team.deploy({ store: storage(ddl) });
  await team.sql("ALTER TABLE t ADD note text NOT NULL DEFAULT ''; CREATE INDEX ON t (note)");
  const adopted = (await team.calls({ store: storage(ddl) }, 'store').drift()).updates['spec.mesh.specific.ddl'];
  assert.ok(adopted.startsWith(ddl));
  assert.equal((await team.deploy({ store: storage(adopted) })).sql, '');
  assert.equal((await team.calls({ store: storage(adopted) }, 'store').drift()).verdict, 'IN_SYNC');
});
