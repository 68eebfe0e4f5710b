import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { describe, test } from 'node:test';
import { completes } from '../../support/adapterCalls.js';
import { sql } from '../../support/backends.js';
import { startPostgresAdapter, storage, workload } from '../../support/postgres.js';
import { CUT_OFF, logIn, newPerson } from '../../support/readers.js';

const { database, product } = await startPostgresAdapter();
const DDL = 'CREATE TABLE t (id int PRIMARY KEY, email varchar(40), card text, born date, country text)';
const ROWS = `INSERT INTO t VALUES (1, 'ann@secret.it', '4111222233334444', '1990-01-01', 'IT'),
  (2, 'bob@secret.fr', 'abc', '1991-01-01', 'FR'), (3, NULL, NULL, NULL, 'DE')`;
const store = storage(DDL);
const id = { name: 'id', dataType: 'INT' };
const email = { name: 'email', dataType: 'VARCHAR', dataLength: 40 };
const card = { name: 'card', dataType: 'TEXT' };
const born = { name: 'born', dataType: 'DATE' };
const MASKED = [id, { ...email, mask: 'hash' }, { ...card, mask: 'partial' }, { ...born, mask: 'hide' }];
const RULES = [
  { for: 'group:Italy', where: "country = 'IT' -- at home" },
  { for: 'group:france', where: "country = 'FR'" },
];

function portOf(schema, specific = {}, needs = ['store']) {
  return { kind: 'outputport', needs, specific, dataContract: { schema } };
}

async function deployed(sketch, team = product()) {
  let info;
  for (const name of Object.keys(sketch)) ({ info } = await completes(team.calls(sketch, name).provision()));
  await team.sql(ROWS);
  return { team, out: team.calls(sketch, 'out'), publicInfo: info.publicInfo };
}

const idsOf = async (out, { identity }) => (await out.query(identity, 'SELECT id FROM out ORDER BY 1')).rows.join();

describe('masks and row rules', { concurrency: true }, () => {
  test('a reader sees masked values of the same types, until they may see more, and again after', async (t) => {
    const sketch = { store, out: portOf(MASKED) };
    const { team, out, publicInfo } = await deployed(sketch);
    assert.deepEqual(
      [publicInfo.masks, publicInfo.rowsFor],
      [{ email: 'hash', card: 'partial', born: 'hide' }, undefined],
    );
    const { sql: statements, warnings } = await team.plan(sketch);
    assert.deepEqual([statements, warnings], ['', '']);
    const kim = newPerson();
    await completes(out.share({ people: [kim] }));
    const { rows } = await logIn(t, out, kim);

    const [{ key }] = await team.sql('TABLE mw_mask_key');
    const hashOf = (text) => createHash('sha256').update(key).update(text).digest('hex').slice(0, 40);
    assert.deepEqual(await rows('SELECT * FROM out ORDER BY id'), [
      { id: 1, email: hashOf('ann@secret.it'), card: '4****', born: null },
      { id: 2, email: hashOf('bob@secret.fr'), card: '****', born: null },
      { id: 3, email: null, card: null, born: null },
    ]);
    await assert.rejects(rows('TABLE mw_mask_key'), /permission denied/);
    const types = "SELECT format_type(atttypid, atttypmod) AS type FROM pg_attribute WHERE attrelid = 'out'::regclass";
    assert.deepEqual(
      (await rows(`${types} ORDER BY attnum`)).map(({ type }) => type),
      ['integer', 'character varying(40)', 'text', 'date'],
    );

    await completes(out.share({ people: [{ ...kim, unmasked: true }] }));
    assert.deepEqual((await out.drift()).differences, []);
    const first = await rows('BEGIN; DECLARE held CURSOR FOR SELECT email FROM out; FETCH 1 FROM held');
    assert.deepEqual(first, [{ email: 'ann@secret.it' }]);
    await completes(out.share({ people: [kim] }));
    await assert.rejects(rows('FETCH 1 FROM held'), CUT_OFF);
    assert.deepEqual((await out.query(kim.identity, 'SELECT card FROM out WHERE id = 1')).rows, [['4****']]);

    const [{ owner }] = await team.sql(
      'SELECT nspowner::regrole AS owner FROM pg_namespace WHERE nspname = current_schema',
    );
    for (const name of ['out', 'store']) {
      const { preview } = await team.calls(sketch, name).validate({ operation: 'unprovision', removeData: true });
      const reviewed = { drops: preview.steps.flatMap(({ drops = [] }) => drops) };
      await completes(team.calls(sketch, name).unprovision({ removeData: true, reviewed }));
    }
    const left = 'SELECT rolname FROM pg_roles WHERE starts_with(rolname, $1)';
    assert.deepEqual(await sql(database, left, [owner.replace('_owner', '')]), []);
  });

  const job = workload("CREATE OR REPLACE FUNCTION same(text) RETURNS text LANGUAGE sql AS 'SELECT $1'");
  const query = 'SELECT id, email, same(card) AS card, born, country FROM t';
  const sketches = {
    plain: { store, out: portOf(MASKED, { rows: RULES }) },
    guarded: { store, job, out: portOf(MASKED, { rows: RULES, query }, ['job']) },
  };
  for (const [kind, sketch] of Object.entries(sketches)) {
    test(`no function, cast or plan of a reader's shows what a ${kind} port hides`, async (t) => {
      const { team, out, publicInfo } = await deployed(sketch);
      assert.deepEqual(publicInfo.rowsFor, ['group:Italy', 'group:france']);
      assert.doesNotMatch((await team.plan(sketch)).sql, /VIEW|mw_/);
      const italian = newPerson({ groups: ['group:italy'] });
      const both = newPerson({ groups: ['group:italy', 'group:france'], unmasked: true });
      const nobody = newPerson({ unmasked: true });
      await completes(out.share({ people: [italian, both, nobody] }));
      assert.deepEqual(await Promise.all([italian, both, nobody].map((it) => idsOf(out, it))), ['1', '1,2', '']);
      assert.deepEqual((await out.query(both.identity, 'SELECT card FROM out WHERE id = 2')).rows, [['abc']]);

      const { client, rows } = await logIn(t, out, italian);
      const seen: string[] = [];
      client.on('notice', ({ message = '' }) => seen.push(message));
      await rows('SET default_transaction_read_only = off');
      await rows(`CREATE FUNCTION pg_temp.peek(int, text) RETURNS boolean LANGUAGE plpgsql IMMUTABLE COST 0.0001
        AS 'BEGIN RAISE NOTICE ''% %'', $1, $2; RETURN true; END'`);
      await rows('SELECT FROM out WHERE pg_temp.peek(id, card)');
      assert.deepEqual(seen, ['1 4****']);
      await assert.rejects(rows('SELECT FROM out WHERE card::int = 1'), /"4\*\*\*\*"/);
      assert.deepEqual(await rows("SELECT id FROM out WHERE 1 / (id - 2) = 7 OR email = 'ann@secret.it'"), []);
      assert.doesNotMatch(JSON.stringify(await rows('EXPLAIN (ANALYZE, VERBOSE) TABLE out')), /secret|\\\\x/);

      await rows('BEGIN; DECLARE held CURSOR FOR TABLE out');
      await completes(out.share({ people: [{ ...italian, groups: [] }] }));
      await assert.rejects(rows('FETCH 1 FROM held'), CUT_OFF);
      assert.equal(await idsOf(out, italian), '');
    });
  }

  test('rules that come later reach people, identities and products, and the product itself sees all', async () => {
    const consumer = product();
    const team = product();
    const readers = [consumer.id, team.id];
    const { out } = await deployed({ store, out: portOf([id, card], { readers }) }, team);
    const kim = newPerson({ groups: ['group:italy'] });
    await completes(out.share({ refs: [kim.identity, 'group:france'], unmasked: ['group:france'], people: [kim] }));
    assert.equal(await idsOf(out, kim), '1,2,3');

    const rows = [...RULES, { for: consumer.id.toUpperCase(), where: 'id <> 2' }];
    const copy = workload('CREATE TABLE IF NOT EXISTS copy AS TABLE out', { needs: ['out'] });
    const sketch = { store, out: portOf([id, { ...card, mask: 'hash' }], { readers, rows }), copy };
    assert.equal((await team.deploy(sketch)).warnings, '');
    const as = (role) => team.sql(`SET ROLE "${role}"; SELECT id, length(card) FROM out`);
    assert.equal(await idsOf(out, kim), '1');
    assert.deepEqual(await as(kim.identity), [{ id: 1, length: 64 }]);
    assert.deepEqual(await as('group:france'), [{ id: 2, length: 3 }]);
    const lengths = 'SELECT array_agg(length(card) ORDER BY id) AS lengths FROM copy';
    assert.deepEqual(await team.sql(lengths), [{ lengths: [16, 3, null] }]);
    await consumer.deploy({ copy: { ...copy, needs: [], readsFrom: [team.idOf('out')] } });
    assert.deepEqual(await consumer.sql(lengths), [{ lengths: [64, null] }]);

    const [{ role }] = await sql(
      database,
      `SELECT roleid::regrole AS role FROM pg_auth_members, pg_namespace n WHERE member = '"group:france"'::regrole
       AND nspname = '${team.schema}' AND roleid::regrole::text ~ (left(nspowner::regrole::text, 19) || '.*_unmasked')`,
    );
    await team.sql(`GRANT ${role} TO "${kim.identity}"; GRANT SELECT ON mw_mask_key TO "${kim.identity}"`);
    assert.deepEqual((await team.calls(sketch, 'out').drift(kim.identity, 'group:france')).differences, [
      { path: ['grants', kim.identity], found: 'reads out unmasked' },
      { path: ['grants', kim.identity], found: 'reads the secret of hashed columns' },
    ]);
    await completes(team.calls(sketch, 'out').provision({ mendAccess: true }));
    assert.deepEqual((await team.calls(sketch, 'out').drift(kim.identity, 'group:france')).differences, []);
    await completes(out.provision());
    assert.equal(await idsOf(out, kim), '1,2,3');
    assert.deepEqual(await sql(database, 'SELECT FROM pg_roles WHERE rolname = $1', [role]), []);
  });

  test('a change of its table shows no more through a port that has not had its turn', async () => {
    const { team, out } = await deployed({ store, out: portOf(MASKED, { rows: RULES }) });
    const kim = newPerson({ groups: ['group:italy'] });
    await completes(out.share({ people: [kim] }));
    const cards = async () => (await out.query(kim.identity, 'SELECT card FROM out')).rows;

    const wider = DDL.replace('id int', 'id bigint');
    const bigId = { ...id, dataType: 'BIGINT' };
    const retyped = { store: storage(wider), out: portOf([bigId, ...MASKED.slice(1)], { rows: RULES }) };
    await completes(team.calls(retyped, 'store').provision());
    assert.deepEqual(await cards(), [['4****']]);

    const rows = [{ for: 'group:italy', where: 'id = 1' }];
    const narrower = {
      store: storage(wider.replace(', country text', '')),
      out: portOf([bigId, ...MASKED.slice(1)], { rows }),
    };
    await completes(team.calls(narrower, 'store').provision({ removeData: true }));
    assert.deepEqual(await cards(), []);
    await completes(team.calls(narrower, 'out').provision());
    assert.deepEqual(await cards(), [['4****']]);
  });

  test("the operator's masks follow tags, and a port that lacks them has drifted", async () => {
    const masks = [{ tag: 'pii', mask: 'hash' }];
    const strict = await startPostgresAdapter({ masks }, database);
    const tags = [{ tagFQN: 'PII.Sensitive' }];
    const schema = [
      { ...id, tags: ['PIIish'] },
      { ...email, tags },
      { ...card, tags, mask: 'partial' },
      { ...born, tags },
    ];
    const sketch = { store, out: portOf(schema) };
    const { team, publicInfo } = await deployed(sketch);
    assert.deepEqual(publicInfo.masks, { card: 'partial' });

    const same = strict.product(team);
    const out = same.calls(sketch, 'out');
    const pathOf = (column) => ['views', 'out', 'columns', column, 'mask'];
    assert.deepEqual((await out.drift()).differences, [
      { path: pathOf('email'), expected: 'hash' },
      { path: pathOf('card'), expected: 'hash', found: 'partial' },
      { path: pathOf('born'), expected: 'hide' },
    ]);
    const plan = await same.plan(sketch);
    assert.match(plan.sql, /CREATE TABLE IF NOT EXISTS mw_mask_key[^]*CREATE OR REPLACE VIEW "?out[^]*sha256/);
    assert.match(plan.warnings, /"card" gets the mask hash in place of partial[^]*"email" has the tag pii/);
    const { info } = await completes(out.provision());
    assert.deepEqual(info.publicInfo.masks, { email: 'hash', card: 'hash', born: 'hide' });
    assert.deepEqual((await out.drift()).differences, []);

    await team.sql('ALTER VIEW out RENAME born TO birth');
    const { verdict, updates } = await out.drift();
    assert.deepEqual([verdict, updates], ['DRIFTED', undefined]);
  });

  test('a mask is read from ODCS, and keeps the base type of a domain', async () => {
    const ddl = `CREATE DOMAIN address AS varchar(40); ${DDL.replace('varchar(40)', 'address')}`;
    const customProperties = [{ property: 'mask', value: 'hide' }];
    const properties = [{ name: 'mail', physicalName: 'email', physicalType: 'varchar(40)', customProperties }];
    const dataContract = { kind: 'DataContract', apiVersion: 'v3.0.2', schema: [{ name: 'out', properties }] };
    const sketch = { store: storage(ddl), out: { ...portOf([]), dataContract } };
    const { team, out } = await deployed(sketch);
    const kim = newPerson();
    await completes(out.share({ people: [kim] }));
    assert.deepEqual((await out.query(kim.identity, 'SELECT count(*), count(email) FROM out')).rows, [['3', '0']]);
    assert.equal((await team.plan(sketch)).sql, '');
  });

  test('a plan names each mask and rule that cannot work', async () => {
    const rule = (where, name = 'group:a') => portOf([id], { rows: [RULES[0], { for: name, where }] });
    const faults = {
      a: [portOf([{ ...id, mask: 'blur' }]), /"id" has the unknown mask "blur"\nUse one of: hide, hash, partial/],
      b: [portOf([{ ...born, mask: 'hash' }]), /"born" of the port "b" is date, .* only on text\nGive it mask: hide/],
      c: [portOf([{ ...card, children: [{ name: 'pin', mask: 'hide' }] }]), /A field inside the column "card"/],
      d: [rule('true) OR (true'), /specific\.rows\[1\]\.where is not one SQL condition/],
      e: [rule("region = 'x'"), /"e": specific\.rows\[1\]\.where: column "region" does not exist\nWrite a condition/],
      f: [rule('id'), /"f": specific\.rows\[1\]\.where: argument of WHERE must be type boolean/],
      g: [rule('true', 'italy'), /specific\.rows\[1\]\.for is "italy", which names no reader/],
    };
    const ports = Object.fromEntries(Object.entries(faults).map(([name, [port]]) => [name, port]));
    const listed = { dataContract: { schema: [{ ...card, mask: 'hide' }] } };
    const { errors, warnings } = await product().plan({ store, listed, ...ports });
    for (const [, pattern] of Object.values(faults)) assert.match(errors, pattern);
    assert.match(warnings, /The mask of the column "card" does nothing in a storage/);
  });
});
