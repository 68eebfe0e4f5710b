import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { lineageOfSelects } from '../../adapters/postgres/lineage/lineageOfSelects.js';
import { loadPagila } from '../../bench/tables/loadPagila.js';
import { renderPlan } from '../../cli/render/plan.js';
import { planAsMarkdown } from '../../cli/render/planAsMarkdown.js';
import { describeSubject, describeUnknown } from '../../core/lineage/names.js';
import { eventually, newDatabase, sql } from '../support/backends.js';
import { openBrowserAs } from '../support/browser.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { startFakeService } from '../support/fakeService.js';
import { columnsIn, CRM_DDL, newTeam, openMesh } from '../support/lineage.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { port, startPostgresAdapter, storage, workload } from '../support/postgres.js';
import { meshwright } from '../support/program.js';

const environment = 'development';
const backend = await startFakeService({ after });
const platform = await startPlatform({}, { openLineage: { backends: [{ url: backend.url }] } });
const adapter = await startPostgresAdapter();
await platform.api('POST /adapters', { body: { id: POSTGRES_ADAPTER_ID, environment, url: adapter.url } });
const anybody = await actAs(platform);

function trace(id, column, more = {}) {
  return anybody.api('GET /lineage/:environment/:id/columns', { environment, id, column, ...more });
}

function upstreamOf(id, column) {
  return trace(id, column, { direction: 'upstream' });
}

function impactOf({ consequences }) {
  return (consequences.columns?.changes ?? []).map((it) => [`${describeSubject(it)} ${it.change}`, ...columnsIn(it)]);
}

function warningsOf({ findings }) {
  return findings.filter(({ code }) => code === 'lineage.personal').map(({ message }) => message);
}

test('a column is followed across products, both ways, by route, command and SPARQL', async () => {
  const { crm, mail } = await openMesh(platform);

  const down = await trace(crm.id, 'email', { table: 'customer' });
  assert.deepEqual(columnsIn(down), ['people.email', 'recipient.address', 'audience.address']);
  assert.deepEqual(
    down.items.map(({ how }) => how),
    ['copied', 'computed', 'copied'],
  );
  assert.deepEqual([down.owners, down.unknown], [[crm.owner.ref, mail.owner.ref].sort(), []]);
  const up = await upstreamOf(mail.idOf('audience'), 'address');
  assert.deepEqual([columnsIn(up), up.unknown], [['recipient.address', 'people.email', 'customer.email'], []]);
  assert.deepEqual(columnsIn(await trace(crm.idOf('people'), 'country')), [
    'the rows of recipient',
    'the rows of audience',
  ]);
  await assert.rejects(trace(crm.idOf('people'), 'mail'), problem(404, /no column.*id, email, country/));

  const env = { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: anybody.token };
  const lineage = (...words) =>
    meshwright(['lineage', crm.id, '--env', environment, '--table', 'customer', ...words], env);
  assert.match(
    (await lineage('--column', 'email')).stdout,
    new RegExp(`3 +audience.address +copied +audience +${mail.id} +${mail.owner.ref}`),
  );
  assert.match((await lineage('--column', 'notes')).stdout, /^No deployed column is downstream/);

  const query = `PREFIX prov: <http://www.w3.org/ns/prov#> PREFIX dct: <http://purl.org/dc/terms/>
    SELECT ?name { ?column prov:wasDerivedFrom+ <${crm.idOf('people')}#dataset/email>; dct:title ?name }`;
  assert.match(JSON.stringify(await anybody.api('POST /graph/query', { body: { query } })), /"address"/);
});

test('a plan names the columns and owners downstream of what it drops or changes', async () => {
  const { crm, mail, sketches } = await openMesh(platform);
  const { store, people } = sketches.crm;
  assert.deepEqual(impactOf(await crm.plan(sketches.crm, { force: true })), []);

  const dropped = await crm.plan({ store, people: port({ id: 'BIGINT', country: 'TEXT' }, people.specific) });
  assert.deepEqual(impactOf(dropped), [['people.email is dropped', 'recipient.address', 'audience.address']]);
  assert.match(renderPlan(dropped), new RegExp(`audience.address +${mail.id} +${mail.owner.ref}`));
  assert.match(planAsMarkdown(dropped), /Columns downstream[^#]*is dropped \| audience/);

  const behind = await crm.plan({ people, store: storage(CRM_DDL.replace(' email text,', '')) });
  assert.deepEqual(impactOf(behind), [
    ['customer.email is dropped', 'people.email', 'recipient.address', 'audience.address'],
  ]);
  const retyped = await crm.plan({ people, store: storage(CRM_DDL.replace('id bigint', 'id integer')) });
  assert.deepEqual(impactOf(retyped).at(-1)?.slice(0, 2), ['customer.id changes from bigint to integer', 'people.id']);
  assert.deepEqual(impactOf(await crm.plan({ people, store: storage(CRM_DDL.replace(', notes text', '')) })), []);

  const tagged = structuredClone(people);
  Object.assign(tagged.dataContract.schema[0], { tags: [{ tagFQN: 'PII' }] });
  const [[change, ...downstream]] = impactOf(await crm.plan({ store, people: tagged }));
  assert.deepEqual([change, downstream.includes('audience.id')], ['people.id is now tagged PII', true]);

  const undeploy = await crm.owner.api('POST /plans', { wait: 60, body: { operation: 'undeploy', ...crm.ref } });
  assert.deepEqual(
    impactOf(undeploy).map(([change]) => change),
    ['people is dropped'],
  );
});

test('lineage follows a rename, a rollback and an undeploy', async () => {
  const { crm, mail, sketches } = await openMesh(platform);
  const origin = async () => columnsIn(await upstreamOf(mail.idOf('audience'), 'address')).at(-1);
  const migrate = [{ table: 'customer', column: 'mail', renamedFrom: 'email' }];

  const plan = await crm.deploy({ ...sketches.crm, store: storage(CRM_DDL.replace('email', 'mail'), migrate) });
  assert.equal(impactOf(plan)[0][0], 'people.email will be made from customer.mail, in place of customer.email');
  assert.equal(await origin(), 'customer.mail');
  await crm.owner.operate('rollback', crm);
  assert.equal(await origin(), 'customer.email');

  await crm.owner.operate('undeploy', crm, { force: true });
  assert.deepEqual((await upstreamOf(mail.idOf('audience'), 'address')).unknown.map(describeUnknown), [
    'people: It is not deployed',
  ]);
  await assert.rejects(trace(crm.idOf('people'), 'email'), problem(404, /is deployed/));
});

test('a column that is made from a personal one is warned of until it has a tag', async () => {
  const { crm, mail, sketches } = await openMesh(platform);
  const taggedAs = (...tags) => {
    const audience = structuredClone(sketches.mail.audience);
    Object.assign(audience.dataContract.schema[1], { tags });
    return mail.plan({ ...sketches.mail, audience });
  };

  assert.deepEqual(warningsOf(await taggedAs('marketing')), [
    `audience.address has no tag for personal data, but is made from people.email of ${crm.id}, which is tagged PII.Sensitive`,
  ]);
  assert.deepEqual(warningsOf(await taggedAs('pii')), []);
  assert.deepEqual(warningsOf(await taggedAs('anonymous')), []);
  assert.deepEqual(warningsOf(await crm.plan({ ...sketches.crm, twin: port({ email: 'TEXT', country: 'TEXT' }) })), [
    'twin.email has no tag for personal data, but is made from customer.email, which is tagged PII.Sensitive as people.email',
  ]);
});

test('masks, guarded ports, generated columns and views are seen through', async () => {
  const team = await newTeam(platform, 'Guarded');
  const masked = port(
    { mail: 'TEXT', twice: 'INT', rate: 'INT' },
    { query: 'SELECT mail, twice, rate_of(n) AS rate FROM recent' },
  );
  Object.assign(masked.dataContract.schema[0], { mask: 'hash' });
  const plan = await team.deploy({
    store: {
      ...storage(`CREATE TABLE t (mail text, n int, twice int GENERATED ALWAYS AS (n * 2) STORED);
        CREATE VIEW recent AS SELECT * FROM t; CREATE FUNCTION rate_of(int) RETURNS int LANGUAGE sql STABLE AS 'SELECT max(n) FROM t'`),
      dataContract: { schema: [{ name: 'mail', dataType: 'TEXT', tags: ['PII'] }] },
    },
    masked,
  });

  assert.deepEqual(columnsIn(await upstreamOf(team.idOf('masked'), 'mail')), ['recent.mail', 't.mail']);
  assert.deepEqual(columnsIn(await upstreamOf(team.idOf('masked'), 'twice')), ['recent.twice', 't.twice', 't.n']);
  assert.deepEqual((await upstreamOf(team.idOf('masked'), 'rate')).unknown.map(describeUnknown), [
    'masked.rate: the function rate_of() may read tables',
  ]);
  assert.deepEqual((await trace(team.id, 'mail', { table: 't' })).unknown.map(describeUnknown), [
    'masked: the function rate_of() may read tables',
  ]);
  assert.match(warningsOf(plan).join(), /^masked.mail has no tag/);
});

test('what cannot be derived is unknown, until an OpenLineage event of its own team tells', async (t) => {
  const { crm, mail, sketches } = await openMesh(platform);
  const readsFrom = [crm.idOf('people')];
  await mail.deploy({ ...sketches.mail, load: workload('DO $$ BEGIN END $$', { readsFrom }) });
  const spark = await newTeam(platform, 'Scores', (await platform.scene(t)).adapter.id);
  await spark.deploy({ job: { kind: 'workload', readsFrom }, scores: port({ domain: 'TEXT' }, {}, ['job']) });
  const gaps = async () => (await trace(crm.idOf('people'), 'email')).unknown.map(describeUnknown).sort();
  const doBlock = 'load: Line 1: a DO block may read and write any table';

  assert.deepEqual(await gaps(), ['job: Its tech adapter has reported no lineage', doBlock]);
  assert.deepEqual((await upstreamOf(mail.idOf('audience'), 'address')).unknown.map(describeUnknown), [doBlock]);
  const people = port({ id: 'BIGINT' }, sketches.crm.people.specific);
  assert.match(renderPlan(await crm.plan({ ...sketches.crm, people })), /people.email is dropped\n +unknown in/);

  const name = `${new URL(adapter.database).pathname.slice(1)}.${adapter.product(crm).schema}.people`;
  const fields = { DOMAIN: { inputFields: [{ namespace: 'postgres://db:5432', name, field: 'EMAIL' }] } };
  const body = {
    eventTime: new Date().toISOString(),
    job: { namespace: environment, name: spark.idOf('job') },
    outputs: [{ namespace: environment, name: spark.idOf('scores'), facets: { columnLineage: { fields } } }],
  };
  // Its own job does not let a team speak for another's port.
  await mail.owner.api('POST /lineage', {
    body: { ...body, job: { namespace: environment, name: mail.idOf('load') } },
  });
  assert.equal((await gaps()).length, 2);
  await spark.owner.api('POST /lineage', { body });
  assert.deepEqual(await gaps(), [doBlock]);
  assert.deepEqual(columnsIn(await upstreamOf(spark.idOf('scores'), 'domain')), ['people.email', 'customer.email']);
});

test("a run's event carries the lineage of its outputs", async () => {
  const { mail } = await openMesh(platform);
  await mail.owner.api('POST /workloads/:environment/:id/runs', { environment, id: mail.idOf('load'), body: {} });

  const { body } = await eventually(() =>
    backend.calls.find(
      (call) =>
        call.body.job.name === mail.idOf('load') &&
        call.body.eventType === 'COMPLETE' &&
        call.body.outputs.every(({ facets }) => facets),
    ),
  );

  const inputs = body.outputs.map(({ facets }) => facets.columnLineage.fields.address.inputFields);
  assert.deepEqual(
    inputs
      .flat()
      .map(({ name, field, transformations }) => `${name.split('.').at(-1)}.${field} ${transformations[0].subtype}`),
    ['people.email TRANSFORMATION', 'recipient.address IDENTITY'],
  );
});

test('what was deployed before lineage was kept is unknown, until it is provisioned again', async () => {
  const { crm, mail, sketches } = await openMesh(platform);
  const unit = `(SELECT "unitId" FROM "LineageDocument" WHERE product = '${mail.id}')`;
  await sql(
    platform.databaseUrl,
    `DELETE FROM "LineageReport" WHERE "unitId" = ${unit}; DELETE FROM "LineageDocument" WHERE "unitId" = ${unit}`,
  );

  await eventually(async () =>
    (await trace(crm.idOf('people'), 'email')).unknown.some(({ component }) => component === mail.idOf('load')),
  );
  await mail.deploy(sketches.mail, { force: true });

  assert.deepEqual(columnsIn(await trace(crm.idOf('people'), 'email')), ['recipient.address', 'audience.address']);
});

for (const colorScheme of ['light', 'dark']) {
  test(`the graph opens from products to columns by keyboard, and the plan's page names them, in ${colorScheme}`, async (t) => {
    const { crm, mail, sketches } = await openMesh(platform);
    const { page, look } = await openBrowserAs(t, crm.owner, { colorScheme });
    const graph = page.getByRole('application', { name: 'Lineage' });
    const press = (name) => graph.getByRole('button', { name }).press('Enter');

    await page.goto(`/marketplace/${environment}/${crm.id}/lineage`);
    await press(/^Mailing/);
    await press(/^audience/);
    await press(/^address/);
    await look('What audience.address is made from');
    await page.getByRole('cell', { name: 'customer.email' }).waitFor();
    await eventually(async () => (await graph.locator('.react-flow__edge.lit').count()) === 3, 'the path to light up');
    assert.deepEqual(await graph.locator('.flow-row[data-lit=true] span').allTextContents(), [
      'email',
      'email',
      'address',
      'address',
    ]);
    assert.equal(await page.evaluate('document.activeElement.title'), 'address');
    await look('people.email');

    const plan = await crm.plan({ ...sketches.crm, people: port({ id: 'BIGINT' }, sketches.crm.people.specific) });
    await page.goto(`/plans/${plan.id}`);
    await look('Columns downstream');
    await page.getByRole('row', { name: new RegExp(`audience.address.*${mail.owner.ref}`) }).waitFor();
  });
}

test("each of Pagila's views reads the very columns that PostgreSQL has it depend on", needsCorpus, async () => {
  const database = await newDatabase();
  await loadPagila(database, corpusPath('postgres/pagila'));
  const relations = await sql(
    database,
    `SELECT nspname AS schema, relname AS name, CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS sql,
       ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns,
       ARRAY(SELECT DISTINCT attrelid::regclass || '.' || attname FROM pg_rewrite w JOIN pg_depend ON classid = 'pg_rewrite'::regclass AND objid = w.oid
         JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid WHERE ev_class = c.oid) AS needs
     FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = 'public' AND relkind IN ('r', 'p', 'v', 'm')`,
  );
  const views = relations.filter((it) => it.sql);
  assert(views.length >= 7);

  for (const { name, sql: query, columns, needs } of views) {
    const lineage = lineageOfSelects([{ name: 'probe', sql: query }], { relations });
    const [{ columns: found, uses = [] }] = lineage.relations;
    const read = [...found.flatMap(({ from = [] }) => from), ...uses].filter(({ column }) => column !== '*');
    assert.deepEqual(new Set(read.map(({ table, column }) => `${table}.${column}`)), new Set(needs), name);
    assert.deepEqual(
      [found.map((it) => it.name), lineage.unknown, found.filter((it) => it.unknown)],
      [columns, undefined, []],
      name,
    );
  }
});
