import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { AdapterError, defineHandler, serveAdapter } from '../../../adapters-sdk/index.js';
import { followDeployment } from '../../../cli/followDeployment.js';
import { renderPlan } from '../../../cli/render/plan.js';
import { planAsMarkdown } from '../../../cli/render/planAsMarkdown.js';
import { eventually, sql } from '../../support/backends.js';
import { openBrowser } from '../../support/browser.js';
import { newGate } from '../../support/fakeAdapter.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';
import { byName, newProduct } from '../../support/products.js';
import { meshwright } from '../../support/program.js';

const platform = await startPlatform(
  {},
  { approvals: { hazards: ['destroys-data'] }, auth: { administrators: ['user:second'] } },
);
const { url, token, databaseUrl, api, http, scene, plan, run, deploy, operate, ended } = platform;
const second = await actAs(platform, 'user:second');
const environment = 'development';

const cli = (...words) => meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const planTo = (operation, { ref }, options = {}) => api('POST /plans', { body: { operation, ...ref, ...options } });
const approve = ({ id }) => second.api('POST /plans/:id/review', { id, body: { approve: true } });
const codesOf = ({ findings }) =>
  findings.filter(({ code }) => !code.startsWith('descriptor.')).map((it) => `${it.severity} ${it.code}`);
const saying = (fields) => ({ specific: { preview: { summary: 'A change', steps: [], ...fields } } });

const DROP = {
  statement: 'ALTER TABLE customer DROP COLUMN mail',
  hazards: ['destroys-data'],
  drops: ['column customer.mail'],
};
const RETYPE = {
  statement: 'ALTER TABLE payment\n  ALTER COLUMN amount TYPE numeric(12, 2) USING amount / 100.0',
  hazards: ['rewrites-table', 'blocks-readers'],
  table: { name: 'payment', rows: 5_000_000, bytes: 1.5 * 2 ** 30 },
  violations: 0,
  note: 'It waits for its lock a second at a time',
};
const breaking = (...dependents) => ({
  statement: 'DROP VIEW customers',
  hazards: [],
  dependents: dependents.map((it) => ({ name: 'view bi.report', owner: 'bi_role', breaks: true, ...it })),
});

/** An adapter whose previews are what each component's `specific` says, and a new product that uses it. */
async function previewing(t, functions = {}) {
  const id = `urn:dmb:itm:sdk-${randomUUID().slice(0, 8)}:0`;
  const requests = [];
  const record = (name, answer?) => (request) => {
    requests.push({ ...request, name });
    return (functions[name] ?? answer)?.(request);
  };
  const handler = defineHandler({
    kind: 'storage',
    preview: record('preview', ({ specific }) => specific.preview),
    previewRemoval: record('previewRemoval', ({ specific }) => specific.removal ?? { summary: 'It stays', steps: [] }),
    provision: record('provision'),
    unprovision: record('unprovision'),
    drift: () => ({ differences: [{ path: ['grants', 'user:eve'], found: 'read' }] }),
  });
  const server = await serveAdapter([handler], { port: 0 });
  t.after(server.close);
  await api('POST /adapters', { body: { id, environment, url: server.url } });
  const last = (name, component) => requests.findLast((it) => it.name === name && it.component.name === component);
  return { id, server, requests, last, product: newProduct(id) };
}

test('a plan shows what will run, and the deployment may drop only what that named', async (t) => {
  const { product, last } = await previewing(t);
  const same = saying({ steps: [{ statement: 'LOCK other', hazards: ['blocks-writers'], drops: ['index idle'] }] });
  await deploy(product.version({ same }));
  const warnings = [{ message: 'A rule is not enforced', field: 'specific.ddl', solution: 'Add a guardian' }];
  const next = product.version({ same, store: saying({ steps: [RETYPE, DROP], warnings }), quiet: {} });

  const stored = await plan(next, { file: 'p.json' });

  assert.deepEqual(stored.hazards, ['destroys-data', 'blocks-readers', 'rewrites-table']);
  assert.deepEqual(byName(stored.steps, 'preview').same, { summary: 'A change' });
  assert.deepEqual([last('preview', 'same').action, last('preview', 'store').planId], ['unchanged', stored.id]);
  assert.equal(last('preview', 'same').previousProduct, undefined);
  const { message, fix, file, line } = stored.findings.find(({ code }) => code === 'adapter.warning');
  assert.match(
    `${file}:${line} ${message} ${fix}`,
    /p\.json:\d+ .*store \(at specific\.ddl\): A rule.* Add a guardian/,
  );
  assert.match(
    planAsMarkdown(stored),
    /Because of the hazard destroys-data[^]*\| column customer\.mail \|[^]* {4}ALTER TABLE pay/,
  );
  const { stdout } = await cli('deploy', '--plan', stored.id, '--dry-run');
  assert.match(stdout, /USING amount[^]*! blocks-readers, rewrites-table[^]*payment: about 5,000,000 rows, 1\.5 GB/);
  assert.match(stdout, /Hazards:\n {2}destroys-data +in store[^]*Dropped for good:\n {2}column customer\.mail/);

  await assert.rejects(run(stored), problem(409, /Because of the hazard destroys-data, a second person/));
  assert((await second.api('GET /plans', { waiting: true })).items.some(({ id }) => id === stored.id));
  await approve(stored);
  assert.equal((await run(stored)).status, 'succeeded');
  for (const name of ['store', 'quiet']) assert.deepEqual(last('provision', name).reviewed, { drops: DROP.drops });
});

test('an invalid plan still shows its statements and counts', async (t) => {
  const { product } = await previewing(t);
  const steps = [{ statement: 'ALTER TABLE a ALTER b SET NOT NULL', hazards: [], violations: 3 }];

  const stored = await plan(product.version({ store: saying({ steps, errors: ['3 rows are null'] }) }));

  assert.deepEqual(
    [stored.status, codesOf(stored), stored.steps[0].preview.steps],
    ['invalid', ['error SP_ERROR'], steps],
  );
});

test('removals, replacements and rollbacks are previewed by the adapter that would do them', async (t) => {
  const old = await previewing(t);
  const fresh = await previewing(t);
  const { product } = old;
  const removal = { summary: 'A view goes', steps: [{ statement: 'DROP VIEW v', hazards: [], drops: ['view v'] }] };
  await deploy(product.version({ gone: { specific: { removal } }, moved: saying({ steps: [RETYPE] }) }));

  const stored = await plan(product.version({ moved: { infrastructureTemplateId: fresh.id } }));
  assert.deepEqual(byName(stored.steps, 'preview').gone.drops, ['view v']);
  assert.equal(byName(stored.steps, 'oldAdapterPreview').moved.summary, 'It stays');
  const { removing, action } = old.last('previewRemoval', 'moved');
  assert.deepEqual([removing.sort(), action], [['gone', 'moved'].map(product.idOf), 'replace']);
  await run(stored);
  assert.deepEqual(old.last('unprovision', 'moved').reviewed, { drops: ['view v'] });
  assert.deepEqual(fresh.last('provision', 'moved').reviewed, { drops: [] });

  const rollback = await planTo('rollback', product);
  assert.deepEqual([rollback.status, rollback.hazards], ['ready', ['blocks-readers', 'rewrites-table']]);
  assert.equal((await run(rollback)).status, 'succeeded');
});

test('an adapter that objects, is paused or is down only gives a warning on the way back or down', async (t) => {
  const previewRemoval = () => Promise.reject(new AdapterError('The table is locked'));
  const { id, server, product, last } = await previewing(t, { previewRemoval });
  await deploy(product.version({ a: {}, b: {} }));

  const objected = await plan(product.version({ a: {} }));
  assert.deepEqual([objected.status, codesOf(objected)], ['ready', ['warning adapter.expected-to-fail']]);
  assert.match(objected.findings.at(-1).message, /removal of .*:b is expected to fail: The table is locked/);
  await run(objected);
  assert.equal(last('unprovision', 'b').reviewed, undefined);

  const hold = await api('POST /holds', { body: { environment, adapter: id } });
  const paused = await planTo('rollback', product);
  assert.deepEqual([paused.status, codesOf(paused)], ['ready', ['warning adapter.no-preview']]);
  await api('POST /holds/:id/release', { id: hold.id });

  await server.close();
  const down = await planTo('undeploy', product, { removeData: true });
  assert.deepEqual([down.status, codesOf(down)], ['ready', ['warning adapter.no-preview']]);
  assert.deepEqual(down.approval, { status: 'waiting', hazards: ['destroys-data'] });
});

test('an adapter gets no call or field of previews until it has said that it knows them, nor once it has moved', async (t) => {
  const { adapter, product } = await scene(t, ({ operation }) =>
    operation === 'validate' ? { valid: true, preview: { summary: 'As of old' } } : undefined,
  );
  const fieldsSent = () => [...new Set(adapter.calls.flatMap(({ body }) => Object.keys(body)))].sort();
  await deploy(product.version({ a: {}, b: {} }));
  await deploy(product.version({ a: {} }));
  await operate('rollback', product);
  await operate('undeploy', product);
  assert.deepEqual(adapter.got('validate').sort(), ['a', 'a', 'b']);
  assert.deepEqual(fieldsSent(), ['descriptor', 'descriptorKind', 'latestEnrichedDescriptor', 'removeData']);

  adapter.answer = ({ operation }) =>
    operation === 'provision' ? { status: 'COMPLETED', additions: ['preview'] } : undefined;
  await deploy(product.version({ a: {} }));
  await planTo('undeploy', product);
  assert.equal(adapter.calls.at(-1).body.operation, 'unprovision');

  await api('PATCH /adapters/:environment/:id', { environment, id: adapter.id, body: { url: `${adapter.url}/v` } });
  adapter.calls.length = 0;
  await planTo('undeploy', product);
  assert.deepEqual(adapter.calls, []);
});

test("the platform's own rollback has no preview", async (t) => {
  const { product, requests } = await previewing(t, {
    provision: ({ component }) => (component.name === 'bad' ? Promise.reject(new AdapterError('No')) : undefined),
  });
  const { rollbackId } = await run(plan(product.version({ bad: {} })), { rollbackOnFailure: true });

  assert.equal((await ended({ id: rollbackId })).status, 'succeeded');
  assert.deepEqual(
    requests.map(({ name }) => name),
    ['preview', 'provision', 'unprovision'],
  );
});

test('a broken dependent needs an acknowledgement, and then its owners are told of their own objects', async (t) => {
  const { product, last } = await previewing(t);
  const ann = await actAs(platform);
  const owner = await actAs(platform);
  const reader = await scene(t);
  await deploy(reader.product.version({ job: {} }, { dataProductOwner: owner.ref }));
  const step = breaking(
    { notify: [ann.ref], definition: 'CREATE VIEW bi.report AS\nSELECT 1;' },
    { name: 'view theirs.daily', notify: [reader.product.id] },
    { name: 'view bi.fine', notify: [ann.ref], breaks: false },
  );

  const stored = await plan(product.version({ port: saying({ steps: [step] }) }));
  assert.deepEqual(codesOf(stored), ['error dependent.breaks', 'error dependent.breaks']);
  assert.match(renderPlan(stored), /Dropped for good:.*\n {2}view bi\.report, owned by bi_role\n[^]*will be dropped/);
  assert.match(planAsMarkdown(stored), /Dropped for good[^#]*view bi\.report, owned by bi_role/);
  assert.doesNotMatch(JSON.stringify(stored), /CREATE VIEW/);
  await assert.rejects(run(stored), problem(400, /view bi\.report, which belongs to bi_role.*--acknowledge/));
  const acknowledged = await api('POST /plans/:id/acknowledge', { id: stored.id, body: { reason: 'The law says so' } });
  assert.deepEqual(codesOf(acknowledged), ['warning dependent.breaks', 'warning dependent.breaks']);
  assert.equal((await run(stored)).status, 'succeeded');

  assert.deepEqual(last('provision', 'port').reviewed, { drops: ['view bi.report', 'view theirs.daily'] });
  const toldTo = (person) => eventually(async () => (await person.api('GET /notifications', {})).items[0]?.text);
  assert.equal(
    await toldTo(ann),
    'The law says so\nview bi.report\n\nTo make them again, adapt these to the change:\n\nCREATE VIEW bi.report AS\nSELECT 1;',
  );
  assert.equal(await toldTo(owner), 'The law says so\nview theirs.daily');
});

test('a rollback that breaks a dependent takes --acknowledge, and an undeploy --force', async (t) => {
  const { product } = await previewing(t);
  const port = { specific: { removal: { summary: 'It goes', steps: [breaking({})] } } };
  await deploy(product.version({ store: {} }));
  await deploy(product.version({ store: {}, port }));

  assert.equal((await planTo('rollback', product)).status, 'invalid');
  assert.match((await planTo('undeploy', product)).findings[0].fix, /--force/);
  assert.deepEqual(codesOf(await planTo('undeploy', product, { force: true })), ['warning dependent.breaks']);
  assert.equal((await cli('rollback', product.id, '--env', environment, '--acknowledge', 'It was a slip')).code, 0);
});

test('a deployment that is requested while its plan is validating waits for the hazards, by any route', async (t) => {
  let gate = newGate();
  const { product, last } = await previewing(t, {
    previewRemoval: ({ removeData }) =>
      gate.opened.then(() => ({ summary: 'It goes', steps: removeData ? [DROP] : [] })),
  });
  await deploy(product.version({ store: {} }));
  const descriptor = JSON.stringify(product.version({ store: {} }));
  const started = await http('POST', '/datamesh.provisioningcoordinator/v1/undeploy', { descriptor, removeData: true });
  gate.open();

  const { status, error } = await ended({ id: started.body });
  assert.deepEqual([status, error.code, last('unprovision', 'store')], ['refused', 'COR_PROV_DEPL_4', undefined]);
  const [, copy] = /hazard destroys-data, a second person must approve the plan (\S+)/.exec(error.userMessage);
  await approve({ id: copy });
  assert.equal((await run({ id: copy })).status, 'succeeded');
  assert.deepEqual(last('unprovision', 'store').reviewed, { drops: DROP.drops });

  await deploy(product.version({ store: {} }));
  gate = newGate();
  const draft = await api('POST /plans', { wait: 0, body: { operation: 'undeploy', ...product.ref } });
  const harmless = await run(draft, { wait: 0 });
  gate.open();
  assert.deepEqual([draft.status, (await ended(harmless)).status], ['validating', 'succeeded']);
});

test('a rollout waits for the approval that a hazard asks for', async (t) => {
  let steps = [];
  const { id: adapter, product } = await previewing(t, { preview: () => ({ summary: 'A change', steps }) });
  await deploy(product.version({ store: {} }));
  steps = [DROP];

  const { id } = await api('POST /rollouts', { body: { environment, adapter } });

  const read = async () => JSON.stringify(await api('GET /rollouts/:id', { id }));
  const [, planId] = await eventually(async () => /meshwright approve ([\w-]+)/.exec(await read()));
  await approve({ id: planId });
  await eventually(async () => (await api('GET /rollouts/:id', { id })).status === 'succeeded');
});

test("a drift's redeploy tells its adapter so, and its page names what would be dropped", async (t) => {
  const notNull = { statement: 'ALTER TABLE customer ALTER COLUMN tier SET NOT NULL', hazards: [], violations: 12 };
  const index = { statement: 'CREATE UNIQUE INDEX CONCURRENTLY ON customer (lower(email))', hazards: [] };
  const { id, product, last } = await previewing(t, {
    provision: () => ({ privateInfo: { password: 'hunter2-hunter2' } }),
    preview({ mendDrift, previous }) {
      const dependents = [{ name: 'view bi.revenue', owner: 'ann', breaks: false }];
      const steps = [index, { ...RETYPE, dependents }, notNull, { ...DROP, note: previous?.info.privateInfo.password }];
      return { summary: '4 statements', steps: mendDrift ? [...steps, breaking({})] : [] };
    },
  });
  await deploy(product.version({ store: {} }));
  // As for an adapter that has not been heard from since it learnt of previews.
  await sql(databaseUrl, `UPDATE "TechAdapter" SET additions = '{}' WHERE "templateId" = $1`, [id]);
  await api('POST /drift-checks', { wait: 60, body: product.ref });

  const { page, press, look } = await openBrowser(t, url, { extraHTTPHeaders: { authorization: `Bearer ${token}` } });
  await page.goto(`/products/${product.id}/drift`);
  await press('Redeploy');
  await page.getByLabel('Also drop what was added by hand').check();
  await press('Review the plan');
  await look('Dropped for good');
  await look('to mend drift');
  await press('Acknowledge');
  await page.getByLabel('Why consumers must live with it').fill('It was made by hand');
  await press('Acknowledge');
  await look('Because of the hazard destroys-data, a second person');

  const stored = await api('GET /plans/:id', { id: page.url().split('/').at(-1) });
  assert.doesNotMatch(JSON.stringify(stored), /hunter2/);
  const { mendAccess, previousProduct } = last('preview', 'store');
  assert.deepEqual([mendAccess, previousProduct.id], [true, product.id]);
  await approve(stored);
  await run(stored);
  assert.equal(last('provision', 'store').mendDrift, true);
});

test("a running task's latest warning is shown in the progress and on the deployment's page", async (t) => {
  const gate = newGate();
  t.after(() => gate.open());
  const { product } = await previewing(t, {
    async provision({ log }) {
      log.warn('An earlier warning');
      log.warn('Waiting for the role "bi"');
      log.info('Still trying');
      await gate.opened;
    },
  });
  const { id } = await run(await plan(product.version({ store: {} })), { wait: 0 });
  let told = '';
  t.mock.method(process.stderr, 'write', (text) => Boolean((told += text)));
  const following = followDeployment(api, id);

  const { page, look } = await openBrowser(t, url, { extraHTTPHeaders: { authorization: `Bearer ${token}` } });
  await page.goto(`/deployments/${id}`);
  await look('store: Waiting for the role "bi" ·');
  await eventually(() => told.includes('Waiting for the role "bi"'));
  gate.open();

  assert.equal((await following).tasks[0].warning, undefined);
  assert.doesNotMatch(told, /An earlier warning|Still trying/);
});

test('a plan shows statements first, a long text as a diff, and idle dependents in one line', async (t) => {
  const { product } = await previewing(t);
  const ddl = Array.from({ length: 600 }, (_, index) => `CREATE TABLE t${index} (id int);\n`).join('');
  const ports = Object.fromEntries(
    Array.from({ length: 20 }, (_, index) => [`port${index}`, { ...saying({}), needs: ['store'] }]),
  );
  const busy = { ...saying({ steps: [{ statement: 'ANALYZE t1', hazards: [] }] }), needs: ['store'] };
  await deploy(product.version({ store: { specific: { ddl } }, busy, ...ports }));
  const preview = { summary: '1 statement', steps: [RETYPE], warnings: [{ message: 'A rule is not enforced' }] };
  const store = { specific: { ddl: ddl.replace('t500 (id int)', 't500 (id bigint)'), preview } };

  const stored = await plan(product.version({ store, busy, ...ports }), { file: 'p.json' });

  const folded = '20 components are updated only because a dependency changed';
  for (const text of [renderPlan(stored), planAsMarkdown(stored)]) {
    assert.match(text, /-CREATE TABLE t500 \(id int\);.*\n.*\+CREATE TABLE t500 \(id bigint\);/);
    assert(text.includes(folded) && text.includes('ANALYZE t1'));
    assert.doesNotMatch(text, /t0 \(id|port19/);
  }
  const { page, look } = await openBrowser(t, url, { extraHTTPHeaders: { authorization: `Bearer ${token}` } });
  await page.goto(`/plans/${stored.id}`);
  await look(folded);
  await look('+CREATE TABLE t500 (id bigint);');
  assert.match(await page.locator('main').innerText(), /USING amount[^]*What it would do/);
  assert.equal(await page.locator('.adapter-plan').count(), 2);
  assert.match(await page.locator('.notice', { hasText: 'A rule' }).innerText(), /is not enforced\n+p\.json/);
});
