import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { looksSecret } from '../../../adapters/postgres/adoption/looksSecret.js';
import { sql } from '../../support/backends.js';
import { describeSchema, port, startPostgresAdapter, storage, workload } from '../../support/postgres.js';

const { database, product } = await startPostgresAdapter();
const contract = (name) =>
  parse(readFileSync(join(import.meta.dirname, `../../fixtures/contracts/${name}.odcs.yaml`), 'utf8'));
const odcs = (...schema) => ({ apiVersion: 'v3.1.0', kind: 'DataContract', schema });

async function assertMakes({ schema }, ddl) {
  await sql(
    database,
    `DROP SCHEMA IF EXISTS ${schema}_b CASCADE; CREATE SCHEMA ${schema}_b; SET search_path = ${schema}_b; ${ddl}`,
  );
  assert.deepEqual(await describeSchema(database, schema), await describeSchema(database, `${schema}_b`));
}

const contracts = {
  'two objects': [
    contract('two-tables'),
    'CREATE TABLE books (id bigint PRIMARY KEY, title text); CREATE TABLE loans (book_id bigint, due_on date)',
  ],
  'exact columns': [
    contract('exact-columns'),
    'CREATE TABLE member_list (card varchar(12) NOT NULL UNIQUE, joined_at timestamp(3) with time zone, shelves integer[])',
  ],
  "PostgreSQL's own types": [
    contract('native-types'),
    'CREATE TABLE readings (id int8, label varchar(20), taken_at timestamptz, level float8, raw jsonb)',
  ],
  'the order of a key, and a relationship': [
    odcs(
      { name: 'shelf', properties: [{ name: 'id', physicalType: 'INT4', primaryKey: true }] },
      {
        name: 'slot',
        properties: [
          { name: 'a', physicalType: 'NUMBER(6, 2)', primaryKey: true, primaryKeyPosition: 2 },
          {
            name: 'b',
            physicalName: 'shelf_id',
            physicalType: 'int',
            primaryKey: true,
            primaryKeyPosition: 1,
            relationships: [{ to: 'shelf.id' }],
          },
        ],
      },
    ),
    'CREATE TABLE shelf (id int PRIMARY KEY); CREATE TABLE slot (a numeric(6,2), shelf_id int REFERENCES shelf, PRIMARY KEY (shelf_id, a))',
  ],
  'a list with a default, an ENUM and a foreign key': [
    {
      schema: [
        { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY' },
        { name: 'boss', dataType: 'INT' },
        { name: 'tier', dataType: 'ENUM', values: ['gold', 'tin'], default: "'tin'" },
      ],
      tableConstraints: [{ constraintType: 'FOREIGN_KEY', columns: ['boss'], referredColumns: ['crm.store.id'] }],
    },
    "CREATE TABLE store (id int PRIMARY KEY, boss int REFERENCES store, tier text DEFAULT 'tin' CHECK (tier IN ('gold', 'tin')))",
  ],
};
for (const [name, [dataContract, ddl]] of Object.entries(contracts)) {
  test(`a contract with ${name} makes exactly its tables`, async () => {
    const team = product();
    assert.equal((await team.deploy({ store: { dataContract } })).warnings, '');
    await assertMakes(team, ddl);
    assert.equal((await team.calls({ store: { dataContract } }, 'store').drift()).verdict, 'IN_SYNC');
  });
}

test('what a contract says and no table enforces is a warning', async () => {
  const properties = [
    {
      name: 'code',
      logicalTypeOptions: { pattern: '^a' },
      quality: [{ metric: 'nullValues' }],
      relationships: [{ to: 'elsewhere.id' }],
    },
  ];
  const { warnings, errors } = await product().plan({ store: { dataContract: odcs({ name: 'item', properties }) } });
  assert.equal(errors, '');
  assert.match(warnings, /to "elsewhere" is not made.*does not enforce .* pattern of "code", quality of "code"/s);
});

test("a table in ODCS keeps its component's name until it is renamed", async () => {
  const team = product();
  const store = { dataContract: odcs({ name: 'item', properties: [{ name: 'id' }] }) };
  assert.match(
    (await team.deploy({ store, job: workload("INSERT INTO store VALUES ('a')") })).warnings,
    /has it as "store"/,
  );
  assert.equal((await team.deploy({ store })).sql, '');
  await team.deploy({ store: { ...store, specific: { migrate: [{ table: 'item', renamedFrom: 'store' }] } } });
  assert.deepEqual(await team.sql('SELECT * FROM item'), [{ id: 'a' }]);
});

const versions = [
  'CREATE TABLE t (id int)',
  `CREATE COLLATION plain (provider = libc, locale = 'C');
   CREATE TYPE pair AS (a int); CREATE TYPE span AS RANGE (subtype = float8); CREATE TYPE mood AS ENUM ('a');
   CREATE TABLE t (id int, p pair, s span, name varchar(9) COLLATE plain CHECK (name IN ('x', 'y')), during tsrange, words tsvector,
     EXCLUDE USING gist (during WITH &&), CHECK (id BETWEEN 1 AND 9 AND id <> 5));
   CREATE INDEX ON t USING gin (words); CREATE INDEX wide ON t (lower(name) text_pattern_ops) INCLUDE (id);
   CREATE FUNCTION glue(text, text) RETURNS text LANGUAGE sql AS 'SELECT concat($1, $2)';
   CREATE AGGREGATE glued(text) (sfunc = glue, stype = text);
   CREATE PROCEDURE clear() LANGUAGE sql AS 'DELETE FROM t';
   CREATE VIEW names AS SELECT glued(name) AS everybody FROM t UNION SELECT 'nobody';
   CREATE TABLE log (at date) PARTITION BY RANGE (at); CREATE TABLE log_rest PARTITION OF log DEFAULT; CREATE TABLE log_old (at date);
   COMMENT ON TABLE t IS 'A table'; COMMENT ON INDEX wide IS 'An index'; COMMENT ON TYPE mood IS 'A type'; COMMENT ON COLUMN names.everybody IS 'All'`,
  `CREATE COLLATION plain (provider = libc, locale = 'POSIX');
   CREATE TYPE pair AS (a int, b text); CREATE TYPE span AS RANGE (subtype = float8); CREATE TYPE mood AS ENUM ('a', 'b');
   CREATE UNLOGGED TABLE t (id int, p pair, s span, name varchar(12) COLLATE plain CHECK (name IN ('x', 'z')), during tsrange, words tsvector,
     m mood DEFAULT 'b', CHECK (id BETWEEN 1 AND 9 AND id <> 5));
   CREATE INDEX ON t USING gist (words); CREATE INDEX broad ON t (lower(name) text_pattern_ops) INCLUDE (id);
   CREATE FUNCTION glue(text, text) RETURNS text LANGUAGE sql AS 'SELECT concat($2, $1)';
   CREATE AGGREGATE glued(text) (sfunc = glue, stype = text, initcond = '');
   CREATE VIEW names AS SELECT glued(name) AS everybody FROM t;
   CREATE TABLE log (at date) PARTITION BY RANGE (at); CREATE TABLE log_rest (at date);
   CREATE TABLE log_old PARTITION OF log FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
   COMMENT ON TABLE t IS 'Another'; COMMENT ON COLUMN names.everybody IS 'All'`,
  'CREATE TABLE t (id int)',
];

test('every kind of object can be added, changed and removed', async () => {
  const team = product();
  const respelled = (lines) => lines.filter((line) => !/ANY|>= 1|UNION/.test(line));
  for (const ddl of versions) {
    await team.deploy({ store: storage(ddl) }, { removeData: true });
    await sql(database, `DROP SCHEMA IF EXISTS afresh CASCADE; CREATE SCHEMA afresh; SET search_path = afresh; ${ddl}`);
    const made = await describeSchema(database, team.schema);
    const afresh = await describeSchema(database, 'afresh');
    assert.deepEqual([made.length, respelled(made)], [afresh.length, respelled(afresh)]);
    assert.equal((await team.plan({ store: storage(ddl) })).sql, '');
  }
});

const refusals = {
  'INSERT INTO t VALUES (1)': /line 2: "INSERT INTO t VALUES \(1\)" cannot stand here/,
  'GRANT SELECT ON t TO PUBLIC': /line 2: "GRANT .* cannot stand here/,
  'ALTER TABLE t DROP COLUMN id': /line 2: .* cannot stand here/,
  'CREATE EXTENSION citext': /line 2: .* cannot stand here/,
  'CREATE TABLE public.u (id int)': /line 2: "public.u" names a schema/,
  'CREATE TEMP TABLE u (id int)': /line 2: TEMPORARY is not supported/,
  'CREATE INDEX ON other (id)': /line 2: "other" is not made by this component/,
  'CREATE TABLE u (\nid int,,)': /line 3: syntax error/,
  'CREATE TABLE u (\n\nid nit)': /line 4: type "nit" does not exist/,
  "CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT di FROM t'": /line 2: column "di" does not exist/,
};
test('anything else in a ddl is refused with its line', async () => {
  for (const [statement, expected] of Object.entries(refusals)) {
    assert.match(
      (await product().plan({ store: storage(`CREATE TABLE t (id int); -- é\n${statement}`) })).errors,
      expected,
    );
  }
});

test('a plan rehearses workloads and ports, and leaves nothing behind', async () => {
  const { plan } = product();
  const store = storage('CREATE TABLE t (id int NOT NULL)');
  const count = () => sql(database, 'SELECT (SELECT count(*) FROM pg_namespace) AS schemas, count(*) FROM pg_class');
  const before = await count();
  assert.match(
    (await plan({ store, job: workload('SELECT 1;\nINSERT INTO t (di) VALUES (1)') })).errors,
    /specific.sql, line 2: column "di"/,
  );
  assert.match((await plan({ store, job: workload('SELEC 1') })).errors, /line 1: syntax error/);
  assert.match((await plan({ store, job: workload('ALTER TABLE t ADD x int') })).errors, /must be owner of table t/);
  assert.match((await plan({ store, out: port({ di: 'INT' }) })).errors, /The view "out": column "di" does not exist/);

  const open = await plan({ store, job: workload('INSERT INTO t SELECT max(id) FROM t; COMMIT') });
  assert.deepEqual([open.errors, /on empty tables it fails with SQLSTATE 23502/.test(open.warnings)], ['', true]);
  const made = await plan({
    store,
    job: workload('CREATE TABLE u AS SELECT id FROM t'),
    out: port({ id: 'INT' }, { table: 'u' }, ['job']),
  });
  assert.deepEqual([made.errors, made.warnings], ['', '']);
  assert.deepEqual(await count(), before);
});

test('a storage that uses another must depend on it', async () => {
  const sketch = (needs) => ({
    store: storage('CREATE TABLE a (id int PRIMARY KEY)'),
    more: { ...storage('CREATE TABLE b (id int REFERENCES a)'), needs },
  });
  assert.match((await product().plan(sketch([]))).errors, /does not depend on that/);
  await product().deploy(sketch(['store']));
});

test('names that look like secrets are told from others', () => {
  const secret = ['password', 'PasswordHash', 'pwd', 'api_key', 'refreshToken', 'client secret', 'card_number', 'ssn'];
  assert.deepEqual([...secret, 'passenger', 'key', 'shipping', 'tokenizer', 'email'].filter(looksSecret), secret);
});
