import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { parse } from 'yaml';
import { serveAdapter } from '../../../adapters-sdk/index.js';
import { enter, inWorkspace, leave } from '../../../adapters/postgres/database/workspace.js';
import { POSTGRES_ADAPTER_ID, postgresHandlers } from '../../../adapters/postgres/index.js';
import { importPostgres } from '../../../runtime/importPostgres.js';
import { readFolder } from '../../../sources/catalog/localFolder.js';
import { newDatabase, newFolder, sql } from '../../support/backends.js';
import { catalogOf, newTeam, writeFiles } from '../../support/entities.js';
import { startPlatform } from '../../support/platform.js';
import { newProduct } from '../../support/products.js';
import { meshwright } from '../../support/program.js';

const { url, token, api, http, plan, run, deploy, operate, unit } = await startPlatform();
const database = await newDatabase();
const adapter = await serveAdapter(postgresHandlers(database), { port: 0 });
after(adapter.close);
for (const environment of ['development', 'qa']) {
  await api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment, url: adapter.url } });
}

const id = { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY' };
const note = (dataLength) => ({ name: 'note', dataType: 'VARCHAR', dataLength });
const SEED = "INSERT INTO store (id, note) VALUES (1, 'twelve chars') ON CONFLICT DO NOTHING";

function sketch(columns, statement = SEED) {
  return {
    store: { dataContract: { schema: columns } },
    job: { kind: 'workload', needs: ['store'], specific: { sql: statement } },
    port: { kind: 'outputport', needs: ['store'] },
  };
}

async function deployed(columns = [id, note(20)]) {
  const product = newProduct(POSTGRES_ADAPTER_ID);
  await succeeds(deploy(product.version(sketch(columns))));
  const schema = (await unit(product)).components[0].publicInfo.schema.value;
  const grant = (...refs) =>
    http('POST', '/datamesh.provisioningcoordinator/v1/updateacl', {
      componentId: product.idOf('port'),
      environment: 'development',
      refs,
    });
  const rows = (relation, role = 'none') => sql(database, `SET ROLE "${role}"; SELECT * FROM ${schema}.${relation}`);
  return { product, schema, grant, rows };
}

async function succeeds(deploying) {
  const { status, error } = await deploying;
  assert.equal(status, 'succeeded', JSON.stringify(error));
}

test('a table changes in place, and its rows, its views and the access to them stay', async () => {
  const { product, schema, grant, rows } = await deployed();
  const owner = (await sql(database, `SELECT tableowner FROM pg_tables WHERE schemaname = '${schema}'`))[0].tableowner;
  await sql(
    database,
    `CREATE VIEW ${schema}.own WITH (security_invoker) AS SELECT id FROM ${schema}.store;
     ALTER VIEW ${schema}.own OWNER TO "${owner}"`,
  );
  await grant('group:analysts');
  await succeeds(
    deploy(product.version(sketch([{ ...id, dataType: 'BIGINT' }, note(50), { name: 'paid', dataType: 'boolean' }]))),
  );
  assert.deepEqual(await rows('port', 'group:analysts'), [{ id: '1', note: 'twelve chars', paid: null }]);
  assert.deepEqual(await sql(database, `SELECT reloptions FROM pg_class WHERE oid = '${schema}.own'::regclass`), [
    { reloptions: ['security_invoker=true'] },
  ]);
});

test('access is the whole list, and reaches the view alone', async () => {
  const { grant, rows } = await deployed();
  await grant('user:a_example.com', 'group:b');
  await assert.rejects(rows('store', 'group:b'), /permission denied/);
  await grant('group:b');
  await assert.rejects(rows('port', 'user:a_example.com'), /permission denied/);
  assert.equal((await grant('public', 'group:b')).status, 400);
  assert.equal((await rows('port', 'group:b')).length, 1);
  await grant();
  await assert.rejects(rows('port', 'group:b'), /permission denied/);
});

test('access that another role has granted is never reported as revoked while it lasts', async () => {
  const { grant, rows } = await deployed();
  const suffix = randomBytes(4).toString('hex');
  const reader = `user:${suffix}`;
  const delegate = `delegate_${suffix}`;
  await grant(reader);
  const [{ role }] = await sql(
    database,
    `SELECT roleid::regrole::text AS role FROM pg_auth_members WHERE member = '"${reader}"'::regrole`,
  );
  await sql(database, `CREATE ROLE ${delegate}; GRANT ${role} TO ${delegate} WITH ADMIN OPTION`);
  await sql(database, `SET ROLE ${delegate}; GRANT ${role} TO "${reader}"`);
  const { status } = await grant();
  const canRead = await rows('port', reader).then(Boolean, () => false);
  assert.equal(status, canRead ? 400 : 200);
});

test('no column is dropped and no value is cut without removeData', async () => {
  const { product, rows } = await deployed();
  assert.match((await plan(product.version(sketch([id, note(6)])))).findings[0].message, /would cut stored values/);
  await succeeds(deploy(product.version(sketch([id], 'SELECT 1'))));
  assert.deepEqual(await rows('store'), [{ id: 1, note: 'twelve chars' }]);

  await succeeds(deploy(product.version(sketch([id, note(6)], 'SELECT 1')), { removeData: true }));
  assert.deepEqual(await rows('store'), [{ id: 1, note: 'twelve' }]);
  await succeeds(deploy(product.version(sketch([id], 'SELECT 1')), { removeData: true }));
  assert.deepEqual(await rows('port'), [{ id: 1 }]);
});

test('a rollback cuts nothing either', async () => {
  const { product, rows } = await deployed();
  await succeeds(deploy(product.version(sketch([id, note(50)], "UPDATE store SET note = repeat('x', 40)"))));
  assert.match((await operate('rollback', product)).tasks[0].error.userMessage, /would cut/);
  assert.equal((await rows('store'))[0].note.length, 40);
});

test('undeploy keeps the rows, and with removeData leaves nothing', async () => {
  const { product, schema, rows } = await deployed();
  const [{ owner }] = await sql(
    database,
    'SELECT pg_get_userbyid(nspowner) AS owner FROM pg_namespace WHERE nspname = $1',
    [schema],
  );
  await succeeds(operate('undeploy', product));
  assert.equal((await rows('store')).length, 1);
  await assert.rejects(rows('port'), /does not exist/);

  await succeeds(operate('undeploy', product, { removeData: true }));
  assert.deepEqual(await sql(database, 'SELECT FROM pg_namespace WHERE nspname = $1', [schema]), []);
  assert.deepEqual(
    await sql(database, 'SELECT FROM pg_roles WHERE starts_with(rolname, $1)', [owner.replace('_owner', '')]),
    [],
  );
});

test("a product's SQL reaches neither another product, nor another environment, nor its own tables' shape", async () => {
  const { product, schema } = await deployed();
  const other = await deployed();
  await succeeds(deploy(product.version(sketch([id, note(20)]), { environment: 'qa' })));
  for (const statement of [
    `SELECT * FROM ${other.schema}.store`,
    `RESET ROLE; DELETE FROM ${schema.replace('development', 'qa')}.store`,
    'DO $$ BEGIN ALTER TABLE store DROP COLUMN note CASCADE; END $$',
    'CREATE SCHEMA elsewhere',
    'SELECT * FROM pg_authid',
  ]) {
    const { tasks } = await deploy(product.version(sketch([id, note(20)], statement)));
    assert.match(tasks[0].error.userMessage, /permission denied|must be owner/, statement);
  }
});

test('any name is only a name', async () => {
  const odd = 'a"; DROP TABLE store; --';
  const { rows } = await deployed([
    id,
    note(20),
    { name: odd, dataType: 'TEXT' },
    { name: 'Select', dataType: 'DATE' },
  ]);
  assert.deepEqual(Object.keys((await rows('port'))[0]), ['id', 'note', odd, 'Select']);
});

test('a contract that PostgreSQL cannot hold is refused in the plan', async () => {
  const columns = [id, id, { name: 'x'.repeat(64), dataType: 'TEXT' }, { name: 'shape', dataType: 'int); --' }];
  const { findings } = await plan(newProduct(POSTGRES_ADAPTER_ID).version(sketch(columns)));
  assert.match(findings[0].message, /two columns "id".*cannot be the name.*unknown type/s);
  assert.match(findings[0].fix, /Use one of: /);
});

test('a rollback of an undeploy brings a view back, and not its readers', async () => {
  const { product, grant, rows } = await deployed();
  await grant('group:analysts');
  await succeeds(operate('undeploy', product, { force: true }));
  await succeeds(operate('rollback', product));
  assert.equal((await rows('port')).length, 1);
  await assert.rejects(rows('port', 'group:analysts'), /permission denied/);
});

test("a column's type and the view that reads it can change together", async () => {
  const product = newProduct(POSTGRES_ADAPTER_ID);
  for (const [dataType, sum] of [
    ['INT', 'sum'],
    ['TEXT', 'count'],
  ]) {
    const port = { kind: 'outputport', needs: ['store'], specific: { query: `SELECT ${sum}(x) AS n FROM store` } };
    await succeeds(deploy(product.version({ store: { dataContract: { schema: [{ name: 'x', dataType }] } }, port })));
  }
});

test('many products can begin and end in one database at once', async () => {
  const requests = Array.from({ length: 20 }, () => newProduct('any')).map(({ id, idOf }) => ({
    product: { id },
    component: { id: idOf('a') },
    environment: 'qa',
    signal: new AbortController().signal,
  }));
  for (const work of [enter, leave])
    await assert.doesNotReject(
      Promise.all(
        requests.map((request) => inWorkspace(database, request, (space) => work(space, request, async () => {}))),
      ),
    );
});

const cli = (...words) => meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const check = ({ ref }) => api('POST /drift-checks', { wait: 60, body: ref });
const redeploy = ({ id }, body = {}) => run(api('POST /drift-checks/:id/redeploy', { id, wait: 60, body }));

/** `store tables.store.columns.x: undefined -> text` */
function differencesIn({ components }) {
  return components.flatMap(({ name, differences }) =>
    differences.map(({ path, expected, found }) => `${name} ${path.join('.')}: ${expected} -> ${found}`),
  );
}

describe('drift', { concurrency: true }, () => {
  test('what is changed by hand shows, grants included, and a redeploy puts it back', async () => {
    const { product, schema, grant, rows } = await deployed([id, note(20), { name: 'paid', dataType: 'BOOLEAN' }]);
    await grant('group:analysts');
    assert.equal((await check(product)).status, 'in-sync');

    const [{ readers }] = await sql(
      database,
      `SELECT pg_get_userbyid(grantee) AS readers FROM pg_class, aclexplode(relacl)
       WHERE oid = '${schema}.port'::regclass AND grantee <> relowner`,
    );
    const stranger = `user:${schema}`;
    await sql(
      database,
      `SET search_path = ${schema}; CREATE ROLE "${stranger}";
       ALTER TABLE store ADD extra text, ALTER note SET NOT NULL, DROP CONSTRAINT store_pkey;
       CREATE OR REPLACE VIEW port AS SELECT id, note, paid FROM store WHERE paid;
       GRANT SELECT (note) ON store TO "${stranger}"; GRANT SELECT ON port TO PUBLIC;
       GRANT ${readers} TO "${stranger}"; REVOKE ${readers} FROM "group:analysts"`,
    );
    const found = await check(product);
    assert.deepEqual(
      differencesIn(found).map((line) => line.replace(/SELECT .*WHERE/s, '…').replace('store.paid', 'paid')),
      [
        'port views.port.query: as deployed -> … paid',
        'port grants.group:analysts: reads port -> undefined',
        `port grants.${stranger}: undefined -> reads port`,
        'port grants.public: undefined -> reads port directly',
        'store tables.store.columns.note.notNull: false -> true',
        'store tables.store.columns.extra: undefined -> text',
        'store tables.store.keys: PRIMARY KEY ("id") -> undefined',
        `store grants.${stranger}: undefined -> reads store`,
      ],
    );

    await succeeds(redeploy(found));
    const left = await check(product);
    assert.deepEqual(differencesIn(left), ['store tables.store.columns.extra: undefined -> text']);
    assert.equal((await rows('port', 'group:analysts')).length, 1);
    await assert.rejects(rows('port', stranger), /permission denied/);
    await succeeds(redeploy(left, { removeData: true }));
    assert.equal((await check(product)).status, 'in-sync');
  });

  test('an ordinary deployment leaves a grant that was made by hand, even one that is known as drift', async () => {
    const { product, schema, rows } = await deployed();
    const reader = `${schema}_bi`;
    await sql(
      database,
      `CREATE ROLE ${reader}; GRANT USAGE ON SCHEMA ${schema} TO ${reader};
       GRANT SELECT ON ${schema}.store, ${schema}.port TO ${reader}`,
    );
    const before = differencesIn(await check(product));
    assert.equal(before.length, 2);
    await succeeds(deploy(product.version(sketch([id, note(50)])), { force: true }));
    assert.deepEqual(await rows('port', reader), await rows('store', reader));
    assert.deepEqual(differencesIn(await check(product)), before);
  });

  test('a view whose deployment recorded no digest of its query is unknown', async () => {
    const { product } = await deployed();
    const dataProduct = product.version(sketch([id, note(20)]));
    const request = JSON.stringify({ dataProduct, componentIdToProvision: product.idOf('port') });
    const body = JSON.stringify({ provisionInfo: { request, result: '{}' } });
    const patient = await serveAdapter(postgresHandlers(database), { port: 0, answerWithin: 600_000 });
    const headers = { 'content-type': 'application/json' };
    const answer = await (await fetch(`${patient.url}/v1/drift`, { method: 'POST', headers, body })).json();
    await patient.close();
    assert.deepEqual([answer.verdict, /no record of the query/.test(answer.reason)], ['UNKNOWN', true]);
  });

  test('a column that a deployment has retired is no drift, and a dropped table is', async () => {
    const { product, schema } = await deployed();
    for (const statement of ['SELECT 1', 'SELECT 2'])
      await succeeds(deploy(product.version(sketch([id], statement)), { force: true }));
    assert.equal((await check(product)).status, 'in-sync');

    await sql(database, `DROP TABLE ${schema}.store CASCADE`);
    const args = ['drift', product.id, '--env', 'development'];
    const { code, stdout } = await cli(...args);
    assert.equal(code, 1);
    assert.match(stdout, /- views\.port: a view \(missing\).*- tables\.store: a table \(missing\).*--redeploy/s);
    const mended = await cli(...args, '--redeploy', '--json');
    assert.deepEqual([mended.code, mended.value.status], [0, 'in-sync']);
  });

  test('adopting it edits the repository, whose next deployment is in sync', async () => {
    const team = newTeam(POSTGRES_ADAPTER_ID);
    const tagged = { ...note(20), tags: [{ tagFQN: 'PII' }] };
    const store = team.component('store', 'storage', { dataContract: { schema: [id, tagged] } });
    const folder = writeFiles({
      'catalog-info.yaml': [team.domain(), team.system()],
      'store/catalog-info.yaml': store,
    });
    await catalogOf({ api }).add(folder);
    const deployTeam = () => succeeds(run(api('POST /plans', { wait: 60, body: team.ref })));
    await deployTeam();
    const schema = (await unit(team)).components[0].publicInfo.schema.value;
    await sql(database, `ALTER TABLE ${schema}.store ALTER note TYPE text, ADD score real, ADD UNIQUE (note, score)`);

    assert.equal((await cli('drift', team.id, '--env', 'development', '--adopt', '--yes')).code, 0);
    const { mesh } = parse(readFileSync(join(folder, 'store/catalog-info.yaml'), 'utf8')).spec;
    assert.deepEqual(mesh.specific, { unique: [['note', 'score']] });
    assert.deepEqual(mesh.dataContract.schema, [
      id,
      { name: 'note', dataType: 'TEXT', tags: tagged.tags },
      { name: 'score', dataType: 'FLOAT', postgresType: 'real' },
    ]);
    await deployTeam();
    assert.equal((await check(team)).status, 'in-sync');

    await sql(database, `COMMENT ON COLUMN ${schema}.store.score IS 'Out of ten'`);
    const { value } = await cli('reverse', team.urn('store'), '--env', 'development', '--json');
    assert.match(value.files[0].diff, /^\+ +description: Out of ten$/m);
  });
});

/** A schema that some application has made, with a role of its own. */
async function legacySchema() {
  const schema = `legacy_${randomBytes(4).toString('hex')}`;
  await sql(
    database,
    `CREATE ROLE ${schema}; CREATE ROLE ${schema}_bi; CREATE SCHEMA ${schema} AUTHORIZATION ${schema};
     SET ROLE ${schema}; SET search_path = ${schema};
     CREATE TYPE mood AS ENUM ('glad', 'sad');
     CREATE TABLE people (id serial PRIMARY KEY, email varchar(80) NOT NULL UNIQUE, mood mood, seen timestamptz(3));
     CREATE TABLE "Order Lines" (person int REFERENCES people, "No" int2, price numeric(8,2) CHECK (price > 0),
       marks real[], raw json, PRIMARY KEY (person, "No"), UNIQUE (price, "No"));
     CREATE VIEW glad AS SELECT id FROM people WHERE mood = 'glad';
     COMMENT ON TABLE people IS 'Who orders'; COMMENT ON COLUMN people.email IS 'on: "yes"';
     GRANT SELECT ON people TO ${schema}_bi;
     INSERT INTO people (email, mood) VALUES ('a@example.com', 'glad'); INSERT INTO "Order Lines" VALUES (1, 1, 2.5)`,
  );
  // A row that is written again has another xmin, and a table that is has another file.
  const snapshot = () =>
    sql(
      database,
      `SET ROLE ${schema}; SET search_path = ${schema};
       SELECT xmin::text, to_json(p), pg_relation_filenode('people') FROM people p
       UNION ALL SELECT xmin::text, to_json(o), pg_relation_filenode('"Order Lines"') FROM "Order Lines" o`,
    );
  return { schema, snapshot, before: await snapshot() };
}

async function imported(schema, options = {}) {
  const { id, folder } = await importPostgres(database, { schema, out: newFolder(), offers: true, ...options });
  return productIn(folder, id);
}

function productIn(folder, product) {
  const planFor = async (environment = 'development') =>
    api('POST /plans', { wait: 60, body: { environment, sources: (await readFolder(folder)).files } });
  const objections = async (environment?) =>
    (await planFor(environment)).findings.map(({ message, fix }) => `${message} ${fix}`).join('\n');
  return { folder, planFor, objections, ref: { product, environment: 'development' } };
}

describe('import', { concurrency: true }, () => {
  test('it writes a product whose deployment adopts the tables, and changes no row', async () => {
    const { schema, snapshot, before } = await legacySchema();
    const folder = join(newFolder(), 'product');
    const { value } = await cli(
      'import',
      'postgres',
      database,
      '--schema',
      schema,
      '--out',
      folder,
      '--ports',
      '--json',
    );
    assert.deepEqual(value.skipped, []);
    const read = (name) => parse(readFileSync(join(folder, name, 'catalog-info.yaml'), 'utf8'));
    assert.equal(read('people-port').metadata.description, 'Who orders');
    assert.deepEqual(read('people-port').spec.mesh.dataContract.schema, [
      { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY' },
      {
        name: 'email',
        dataType: 'VARCHAR',
        dataLength: 80,
        description: 'on: "yes"',
        constraint: 'UNIQUE',
        notNull: true,
      },
      { name: 'mood', dataType: 'ENUM', postgresType: 'mood' },
      { name: 'seen', dataType: 'TIMESTAMPZ', postgresType: 'timestamp(3) with time zone' },
    ]);
    assert.deepEqual(read('tables').spec.mesh.specific, { ddl: { $text: './schema.sql' }, adopt: { schema } });
    assert.match(
      readFileSync(join(folder, 'tables/schema.sql'), 'utf8'),
      /CREATE TYPE mood .*UNIQUE \(price, "No"\).*FOREIGN KEY \(person\) REFERENCES people\(id\).*CREATE VIEW glad /s,
    );

    const product = productIn(folder, value.id);
    assert.equal(await product.objections(), '');
    await succeeds(run(product.planFor()));
    assert.equal((await check(product)).status, 'in-sync');
    assert.deepEqual(await snapshot(), before);

    const componentId = `${value.id.replace(':dp:', ':cmp:')}:people-port`;
    const acl = { componentId, environment: 'development', refs: ['group:crm'] };
    await http('POST', '/datamesh.provisioningcoordinator/v1/updateacl', acl);
    const { query } = (await unit(product)).components.find((it) => it.id === componentId).publicInfo;
    assert.equal((await sql(database, `SET ROLE "group:crm"; ${query.value}`))[0].email, 'a@example.com');

    await sql(database, `ALTER TABLE ${schema}.people ADD age int; GRANT SELECT ON ${schema}."Order Lines" TO PUBLIC`);
    assert.deepEqual(differencesIn(await check(product)), [
      'Tables tables.people.columns.age: undefined -> integer',
      'Tables grants.public: undefined -> reads Order Lines',
    ]);
    await succeeds(redeploy(await check(product), { removeData: true }));
    assert.equal((await check(product)).status, 'in-sync');
    await succeeds(operate('undeploy', product, { removeData: true, force: true }));
    assert.deepEqual(await snapshot(), before);
    const [{ reads }] = await sql(
      database,
      `SELECT has_table_privilege('${schema}_bi', '${schema}.people', 'SELECT') AS reads`,
    );
    assert.equal(reads, true);
  });

  test('tables of any name make a product that deploys', async () => {
    const schema = `odd_${randomBytes(4).toString('hex')}`;
    const long = 'a_long_name_'.repeat(5);
    const names = ['environments', 'domain', 'Domain', '注文', '顧客', '2024', `${long}one`, `${long}two`];
    const tables = names.map((name) => `CREATE TABLE "${name}" (id int)`);
    await sql(database, `CREATE SCHEMA ${schema} ${tables.join(' ')}`);
    const product = await imported(schema, { environment: 'development', hasPorts: true });
    assert.equal(await product.objections(), '');
    await succeeds(run(product.planFor()));
    const { status, components } = await check(product);
    assert.deepEqual(
      [status, components.map(({ name }) => name).sort()],
      ['in-sync', ['Tables', ...names.map((name) => `${name} port`)].sort()],
    );
  });

  test('the tables survive a failed first deployment, and its rollback with removeData', async () => {
    const { schema, snapshot, before } = await legacySchema();
    const product = await imported(schema, { name: 'shop', domain: schema.replace('_', '') });
    const system = `${schema.replace('_', '')}.shop.1`;
    const job = newTeam(POSTGRES_ADAPTER_ID).component(
      'job',
      'workload',
      {
        dependsOn: [`urn:dmb:cmp:${system.replaceAll('.', ':')}:tables`],
        specific: { sql: 'DO $$ BEGIN DROP TABLE people CASCADE; END $$' },
      },
      { system: `system:${system}` },
    );
    writeFiles({ 'job/catalog-info.yaml': { ...job, metadata: { name: `${system}.job` } } }, product.folder);

    assert.match((await run(product.planFor())).error.moreInfo.problems[0], /must be owner of table people/);
    await succeeds(operate('rollback', product, { removeData: true }));
    assert.deepEqual(await snapshot(), before);
    writeFiles({ 'job/catalog-info.yaml': null }, product.folder);
    await succeeds(run(product.planFor('qa')));
  });

  test('a table that was not offered, that has changed, or that a product has, is not adopted', async () => {
    const { schema } = await legacySchema();
    const uninvited = await imported(schema, { name: `${schema.slice(7)}-c`, offers: false });
    assert.match(await uninvited.objections(), /has not been offered to urn:dmb:dp:imported:.*CREATE TYPE/);

    const first = await imported(schema);
    const second = await imported(schema, { name: `${schema.slice(7)}-b` });
    await sql(database, `ALTER TABLE ${schema}.people ADD age int`);
    assert.match(
      await first.objections(),
      /is not as its contract says: columns.age has "integer" in place of nothing/,
    );
    await sql(database, `ALTER TABLE ${schema}.people DROP age`);

    const late = await second.planFor();
    await succeeds(run(first.planFor()));
    assert.match((await run(late)).error.moreInfo.problems[0], /belongs to urn:dmb:cmp:imported:legacy-/);
    assert.match(await first.objections('qa'), /belongs to .*_development/);
    await assert.rejects(imported(schema), /no table that can be adopted.*belongs to a product already/);
  });

  test("no product's own schema, and none of PostgreSQL's, can be imported or adopted", async () => {
    const { schema } = await deployed();
    const out = join(newFolder(), 'product');
    await assert.rejects(imported(schema, { out }), /belongs to a product/);
    assert.equal(existsSync(out), false);
    for (const [home, table] of [
      [schema, 'store'],
      ['pg_catalog', 'pg_authid'],
    ]) {
      const thief = { specific: { table, adopt: { schema: home } }, dataContract: { schema: [id, note(20)] } };
      const { findings } = await plan(newProduct(POSTGRES_ADAPTER_ID).version({ thief }));
      assert.match(findings[0].message, /its tables are never adopted/);
    }
  });

  test('a postgresType is the name of a type, and nothing more', async () => {
    const columns = ['text; DROP TABLE x', 'text DEFAULT f(1)', 'real'].map((postgresType, index) => ({
      name: `c${index}`,
      dataType: 'TEXT',
      postgresType,
    }));
    const { findings } = await plan(newProduct(POSTGRES_ADAPTER_ID).version(sketch(columns)));
    assert.match(findings[0].message, /"c0" is no name of a type.*"c1" is no name.*"c2" is both TEXT and real/s);
  });
});
