import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { newFolder } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { catalogOf, newTeam, writeFiles } from '../support/entities.js';
import { startFakeAdapter } from '../support/fakeAdapter.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { meshwright } from '../support/program.js';

const platform = await startPlatform();
const { add, sync } = catalogOf(platform);
const templates = newFolder();
const location = await add(writeFiles({ 'README.md': '' }, templates));
const ADAPTER = { id: 'urn:dmb:itm:postgres:1', environment: 'development' };
await platform.api('POST /adapters', { body: { ...ADAPTER, url: platform.url } });

function useTemplates(folder) {
  for (const name of ['postgres-table', 'postgres-view'])
    cpSync(`${folder}/${name}`, `${templates}/${name}`, { recursive: true });
  return sync(location);
}

const ID = { name: 'id', dataType: 'BIGINT', constraint: 'PRIMARY_KEY' };
const MAIL = { name: 'mail', dataType: 'TEXT' };
const AMOUNT = { name: 'amount', dataType: 'INT' };
const namesOf = ({ dataContract }) => dataContract.schema.map(({ name }) => name);
const personalOf = ({ dataContract }) => dataContract.schema.flatMap(({ name, tags }) => (tags?.length ? name : []));

/** A product, and one of its developers. */
async function newProduct() {
  const team = newTeam();
  await add(writeFiles({ 'catalog-info.yaml': [team.domain(), team.system()] }));
  const developer = await actAs(platform);
  await platform.api('POST /role-assignments', {
    body: { subject: developer.ref, role: 'developer', product: team.id },
  });
  const { api } = developer;
  async function apply(change) {
    assert.equal(change.status, 'proposed', JSON.stringify([change.findings, change.conflicts]));
    await api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
    return change;
  }
  async function create(template, name, answers) {
    const body = { template, answers: { dataproduct: `system:${team.name}`, name, description: 'First', ...answers } };
    let run = await api('POST /template-runs', { body });
    while (run.status === 'running') run = await api('GET /template-runs/:id', { id: run.id, after: 10_000, wait: 30 });
    assert.equal(run.status, 'succeeded', JSON.stringify(run.failure));
  }
  const preview = (part, answers) => api('POST /entities/:ref/edit', { ref: team.refOf(part), body: { answers } });
  return {
    ...team,
    developer,
    apply,
    preview,
    addTable: (columns = [ID, MAIL, AMOUNT]) => create('postgres-table', 'Old clients', { columns }),
    addPort: (answers) => create('postgres-view', 'Port', { table: team.urn('old-clients'), ...answers }),
    edit: async (part, answers) => apply(await preview(part, answers)),
    answersOf: async (part) => (await api('GET /entities/:ref/edit', { ref: team.refOf(part) })).answers,
    upgrade: async (part) => apply(await api('POST /entities/:ref/upgrade', { ref: team.refOf(part), body: {} })),
    async described(part, environment = 'development') {
      const { descriptor } = await api('GET /products/:product/descriptor', { product: team.id, environment });
      return parse(descriptor).components.find(({ id }) => id === team.urn(part));
    },
  };
}

/** Gives a way to have the adapter report a drift in one component, and to see the change that adopts it. */
async function driftingIn(t, product) {
  let updates;
  const adapter = await startFakeAdapter(t, ({ url }) =>
    url === '/v1/drift'
      ? { status: 'COMPLETED', verdict: 'DRIFTED', differences: [{ path: ['tables'], found: 1 }], updates }
      : undefined,
  );
  await platform.api('PATCH /adapters/:environment/:id', { ...ADAPTER, body: { url: adapter.url } });
  await platform.run(platform.api('POST /plans', { wait: 60, body: product.ref }));
  const { api } = product.developer;
  return async (component, found) => {
    updates = found;
    const check = await api('POST /drift-checks', { wait: 60, body: product.ref });
    const { id } = await api('POST /drift-checks/:id/adopt', { id: check.id, wait: 60, body: { component } });
    return api('POST /reverse-provisionings/:id/changes', { id });
  };
}

test('instances of the released templates edit, adopt and upgrade without losing anything', async (t) => {
  await useTemplates('test/fixtures/released-templates');
  const product = await newProduct();
  await product.addTable();
  await product.addPort({ personalColumns: ['mail', 'slip'] });
  await useTemplates('examples/templates');

  const tier = { name: 'tier', dataType: 'TEXT', default: "'standard'" };
  await product.edit('old-clients', { columns: [ID, MAIL, AMOUNT, tier] });
  const { findings } = await product.edit('port', { columns: ['id', 'mail', 'tier'] });
  assert.match(findings[0].message, /slip, which is no column/);
  const renaming = { columns: [ID, { ...MAIL, name: 'email', renamedFrom: 'mail' }, AMOUNT, tier] };
  const refused = await product.preview('old-clients', renaming);
  assert.deepEqual([refused.status, refused.findings[0].code], ['blocked', 'edit.needs-upgrade']);

  const adopt = await driftingIn(t, product);
  const query = "SELECT '{{ a }}{% b %}', *\nFROM old_clients\n";
  const ofPort = await adopt('port', { 'spec.mesh.specific.query': query, 'spec.mesh.specific.table': null });
  assert.deepEqual([ofPort.status, ofPort.files.map(({ path }) => path)], ['proposed', ['catalog-info.yaml']]);

  const both = () => Promise.all(['old-clients', 'port'].map((part) => product.described(part)));
  const before = await both();
  await product.upgrade('old-clients');
  await product.upgrade('port');
  assert.deepEqual(await both(), before);
  assert.deepEqual([namesOf(before[1]), personalOf(before[1])], [['id', 'mail', 'tier'], ['mail']]);
  await product.edit('old-clients', renaming);
  assert.equal((await product.described('old-clients')).specific.migrate.length, 1);
});

test('renames, backfills and conversions accumulate through the API and the command line', async () => {
  await useTemplates('examples/templates');
  const product = await newProduct();
  await assert.rejects(product.addTable([ID, MAIL, { ...MAIL, name: 'Mail' }]), problem(400, /has a column/));
  await product.addTable();
  await assert.rejects(product.addPort({ personalColumns: ['mial'] }), problem(400, /which is no column/));
  await product.addPort({ personalColumns: ['mail'] });
  assert.equal((await product.described('old-clients')).specific, undefined);

  const email = { ...MAIL, name: 'email' };
  const amount = { ...AMOUNT, dataType: 'DOUBLE' };
  const tier = { name: 'tier', dataType: 'TEXT' };
  const first = {
    columns: [
      ID,
      { ...email, renamedFrom: 'mail' },
      { ...amount, using: 'amount / 100.0' },
      { ...tier, backfill: "'a'" },
    ],
  };
  await product.edit('old-clients', first);
  assert.equal((await product.preview('old-clients', first)).status, 'unchanged');
  const sets = ['table=customer', 'columns.3.name=level', "columns.3.backfill='b'"].flatMap((it) => ['--set', it]);
  const environment = { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: product.developer.token };
  await meshwright(['edit', product.refOf('old-clients'), ...sets, '--yes'], environment);
  const { dataContract, specific } = await product.described('old-clients');
  assert.deepEqual(dataContract.schema, [ID, email, amount, { ...tier, name: 'level' }]);
  assert.deepEqual(specific, {
    table: 'customer',
    migrate: [
      { table: 'customer', column: 'email', renamedFrom: 'mail' },
      { table: 'customer', column: 'amount', using: 'amount / 100.0' },
      { table: 'customer', renamedFrom: 'old_clients' },
      { table: 'customer', column: 'level', renamedFrom: 'tier' },
      { table: 'customer', column: 'level', backfill: "'b'" },
    ],
  });

  const retyped = await product.preview('old-clients', { columns: [ID, email, AMOUNT] });
  assert.match(retyped.findings[0].message, /earlier conversion is dropped/);
  for (const [columns, refusal] of [
    [[ID, { ...MAIL, renamedFrom: 'absent' }], /no column of the table/],
    [[{ ...ID, name: 'email', renamedFrom: 'id' }], /Free the name first/],
  ])
    await assert.rejects(product.preview('old-clients', { columns }), problem(400, refusal));

  await product.edit('port', { description: 'Second' });
  const kept = await product.described('port');
  assert.deepEqual([namesOf(kept), kept.dataContract.schema[2].dataType], [['id', 'mail', 'amount'], 'DOUBLE']);
  await product.edit('port', { columns: ['id', 'contact'], sourceColumns: { contact: 'email' } });
  const aliased = await product.described('port');
  assert.deepEqual([personalOf(aliased), aliased.specific], [['contact'], { columns: { contact: 'email' } }]);
  await product.edit('port', { columns: ['id', 'email'] });
  const plain = await product.described('port');
  assert.deepEqual([personalOf(plain), plain.specific], [['email'], undefined]);
});

test('an adopted drift changes the parameters, so the form shows it and later edits take effect', async (t) => {
  const product = await newProduct();
  await product.addTable();
  await product.addPort({ personalColumns: ['mail'] });
  const adopt = await driftingIn(t, product);

  const mood = { name: 'mood', dataType: 'ENUM', postgresType: 'crm.mood' };
  const change = await product.apply(
    await adopt('old-clients', {
      'spec.mesh.dataContract.schema': [ID, MAIL, mood],
      'spec.mesh.specific.unique': [['mail', 'mood']],
    }),
  );
  assert.deepEqual([change.files.map(({ path }) => path), change.findings], [['parameters.yaml'], []]);
  assert.deepEqual((await product.answersOf('old-clients')).columns, [ID, MAIL, mood]);
  await product.edit('old-clients', { columns: [ID, MAIL, { name: 'state', dataType: 'ENUM', renamedFrom: 'mood' }] });
  for (const environment of ['development', 'production']) {
    const { dataContract, specific } = await product.described('old-clients', environment);
    assert.deepEqual([dataContract.schema[2], specific.unique], [{ ...mood, name: 'state' }, [['mail', 'state']]]);
  }

  const schema = [
    { ...MAIL, tags: [{ tagFQN: 'PII' }] },
    { name: 'one', dataType: 'INT' },
  ];
  const query = 'SELECT mail, 1 AS one FROM old_clients';
  await product.apply(
    await adopt('port', { 'spec.mesh.dataContract.schema': schema, 'spec.mesh.specific.query': query }),
  );
  await product.edit('port', { personalColumns: ['one'] });
  const port = await product.described('port');
  assert.deepEqual([namesOf(port), personalOf(port), port.specific], [['mail', 'one'], ['one'], { query }]);
});

test('in a browser, a developer makes a table and its port, and changes them again and again', async (t) => {
  const product = await newProduct();
  const { page, see, look, press, follow } = await openBrowser(t, platform.url, {
    extraHTTPHeaders: { authorization: `Bearer ${product.developer.token}` },
  });
  const cell = (label) => page.getByLabel(label, { exact: true });
  async function startCreating(template, name) {
    const formData = JSON.stringify({ dataproduct: `system:${product.name}`, name, description: 'First' });
    await page.goto(`/create/${template}?${new URLSearchParams({ formData })}`);
    await press('Next');
  }
  async function finishCreating() {
    await press('Next');
    await page.getByRole('heading', { name: 'Review' }).waitFor();
    await press('Create');
    await see('In the catalog');
  }
  async function edit(part, change) {
    await page.goto(`/catalog/${product.refOf(part).replace(':', '/')}`);
    await follow('Edit');
    await change();
    await press('Show the changes');
    await press('Commit');
    await see('Committed as');
    return product.described(part);
  }

  await startCreating('postgres-table', 'Clients');
  await press('Paste columns');
  await page
    .getByLabel('A CREATE TABLE statement')
    .fill("CREATE TABLE t (id bigint DEFAULT nextval('s'), mail text, amount int DEFAULT 0, note text)");
  await look('that sequence will not exist');
  await press('Add 4 columns');
  await finishCreating();
  await startCreating('postgres-view', 'Port');
  await page.getByRole('combobox', { name: 'Table' }).click();
  await page.getByRole('option', { name: /Clients/ }).click();
  const columns = page.getByRole('group', { name: 'Columns', exact: true });
  await columns.getByRole('checkbox', { name: 'note' }).uncheck();
  await page.getByRole('group', { name: 'Columns with personal data' }).getByLabel('mail').check();
  await look('Offered as');
  await finishCreating();

  const table = await edit('clients', async () => {
    await cell('Name 2').fill('id');
    await press('Show the changes');
    await look('has a column "id" already');
    await cell('Name 2').fill('email');
    await press('Move Columns 2 up');
    await cell('Type 3').selectOption('DOUBLE');
    await cell('Convert values with (SQL)').fill('amount / 100.0');
    await press('Remove Columns 4');
    await press('Add to Columns');
    await cell('Name 4').pressSequentially('notes');
    await cell('Fill empty values with (SQL)').fill("'none'");
    await look('Renamed from');
  });
  assert.equal(table.dataContract.schema[2].default, '0');
  assert.deepEqual(table.specific.migrate, [
    { table: 'clients', column: 'email', renamedFrom: 'mail' },
    { table: 'clients', column: 'amount', using: 'amount / 100.0' },
    { table: 'clients', column: 'notes', backfill: "'none'" },
  ]);
  const again = await edit('clients', async () => {
    await cell('Name in the database').fill('customer');
    await cell('Name 1').fill('address');
    await press('Fill or convert the values of Columns 4');
    await see('An earlier edit gave');
  });
  assert.deepEqual(again.specific.migrate.slice(2), [
    { table: 'customer', column: 'notes', backfill: "'none'" },
    { table: 'customer', renamedFrom: 'clients' },
    { table: 'customer', column: 'address', renamedFrom: 'email' },
  ]);

  const widened = await edit('port', async () => {
    await columns.getByRole('checkbox', { name: 'notes' }).check();
  });
  assert.deepEqual([namesOf(widened), personalOf(widened)], [['id', 'mail', 'amount', 'notes'], ['mail']]);
  const aliased = await edit('port', () => cell('Offer address as').fill('contact'));
  assert.deepEqual([personalOf(aliased), aliased.specific], [['contact'], { columns: { contact: 'address' } }]);
  const plain = await edit('port', () => cell('Offer address as').fill(''));
  assert.deepEqual([personalOf(plain), plain.specific], [['address'], undefined]);
});
