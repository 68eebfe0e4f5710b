/** From an edit to production, and what the pages and the API say when that goes wrong. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { test } from 'node:test';
import { notified, openShop, PORT } from '../support/access.js';
import { openBrowserAs } from '../support/browser.js';
import { catalogOf, newTeam, writeFiles } from '../support/entities.js';
import { FAILED } from '../support/fakeAdapter.js';
import { git, newWorkshop } from '../support/instances.js';
import { actAs, tokensFor } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';

const platform = await startPlatform();
const { api, scene, plan, run, url, token } = platform;
const { add, sync } = catalogOf(platform);

const FILE = 'catalog-info.yaml';
const PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

function newRepository(files) {
  const folder = writeFiles(files);
  git(folder, 'init', '-q', '-b', 'main');
  function commit(more = {}) {
    writeFiles(more, folder);
    git(folder, 'add', '-A');
    git(folder, 'commit', '-qm', 'By hand');
    return git(folder, 'rev-parse', 'HEAD');
  }
  return { url: `file://${folder}`, first: commit(), commit };
}

test('a mend is deployed in place of a resume, is promoted, and is not hidden by its release', async (t) => {
  const { adapter } = await scene(t, ({ operation, component }) =>
    operation === 'provision' && component.specific?.size === 1 ? FAILED : undefined,
  );
  await api('POST /adapters', { body: { id: adapter.id, environment: 'qa', url: adapter.url } });
  const team = newTeam(adapter.id);
  const store = (size) => ({ [`store/${FILE}`]: team.component('store', 'storage', { specific: { size } }) });
  const port = team.component('port', 'outputport', { dependsOn: [team.urn('store')] });
  await add(writeFiles({ [FILE]: team.domain() }));
  const repository = newRepository({ [FILE]: [team.system(), port], ...store(1) });
  const location = await add(repository.url);
  const failed = await run(api('POST /plans', { wait: 60, body: team.ref }));
  assert.deepEqual([failed.status, failed.source.commits[0].commit], ['failed', repository.first]);

  const resume = () => api('POST /plans', { wait: 60, body: { ...team.ref, operation: 'resume' } });
  const warnsOfSources = async () => (await resume()).findings.some(({ code }) => code === 'plan.newer-sources');
  assert.equal(await warnsOfSources(), false);
  const mend = repository.commit(store(2));
  await sync(location);
  assert.deepEqual([await warnsOfSources(), (await resume()).source], [true, failed.source]);

  const { page, press, follow, look, see } = await openBrowserAs(t, platform);
  await page.goto(`/deployments/${failed.id}`);
  await press('Deploy the current sources');
  await press('Run this plan');
  await press('Run in development');
  await look('2 of 2 tasks done');
  await see(`Sources ${mend.slice(0, 7)}`);

  await follow('Shop');
  await look(repository.url);
  await page.getByRole('img', { name: 'From store to port' }).waitFor({ state: 'attached' });
  await press('Promote to qa');
  await press('Release, and review the plan');
  await press('Run this plan');
  await press('Run in qa');
  await see('2 of 2 tasks done');
  await see('Release 0.1.0');

  await page.goto(`/products/${team.id}/releases`);
  await press('Release');
  await look('Nothing has changed since 0.1.0');
  await press('Freeze it');
  await see('No change since 0.1.0');

  repository.commit(store(3));
  await sync(location);
  await follow('Overview');
  await page.getByRole('button', { name: 'Deploy', exact: true }).first().click();
  await page.getByLabel('What to deploy').selectOption('0.2.0');
  await look('The sources have changed since 0.2.0');
  await press('Close');
  await page.getByRole('button', { name: 'Deploy', exact: true }).first().click();
  await press('Review the plan');
  await press('Run this plan');
  await press('Run in development');
  await see(/^succeeded$/);
  assert.equal(adapter.call('provision', 'store').component.specific.size, 3);

  await api('POST /policies', { body: { name: 'named', status: 'grace', rule: { cueScript: 'name: "Store"' } } });
  t.after(() => api('PATCH /policies/:policy', { policy: 'named', body: { status: 'disabled' } }));
  await api('POST /policies/:policy/runs', { policy: 'named', wait: 60 });
  await page.goto(`/products/${team.id}`);
  await look(/the policy named in (development, qa|qa, development)/);
  await see('name is "Shop", but must be "Store"');
  await follow('Compare with qa');
  await look('specific.size: 2 3');
});

test('a rollback that would leave nothing warns that others read the product, and they are told', async (t) => {
  const shop = await openShop(t, platform);
  const next = (body) => api('POST /plans', { wait: 60, body: { ...shop.product.ref, ...body } });
  await run(next({ operation: 'undeploy' }));
  await shop.deploy({ port: PORT });
  const early = await next({ operation: 'rollback' });
  const reader = await actAs(platform);
  await shop.grant(reader.ref);

  const { status, findings } = await next({ operation: 'rollback' });
  assert.deepEqual([status, findings.map((it) => [it.code, it.severity])], ['ready', [['contract.in-use', 'warning']]]);
  // Its plan knew of no reader yet.
  assert.equal((await run(early)).status, 'succeeded');
  assert.equal(shop.adapter.holds.size, 0);
  await notified(reader, /is being undeployed/);
});

for (const [name, statusOf, wanted] of [
  ['500 to everything is down', () => 500, ['down', 'It answers 500 to everything']],
  [
    '500 to an unknown token only is in doubt',
    (path) => (path.endsWith('/status') ? 500 : 404),
    ['up', 'It answers 500 when asked for a status, so it may not work'],
  ],
  ['400 to an unknown token is up', () => 400, ['up', undefined]],
] as const) {
  test(`an adapter that answers ${name}`, async (t) => {
    const server = createServer((request, response) => response.writeHead(statusOf(request.url)).end());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const ref = { id: 'probed', environment: 'production' };
    await api('POST /adapters', { body: { ...ref, url: `http://127.0.0.1:${server.address().port}` } });
    t.after(() => (server.close().closeAllConnections(), api('DELETE /adapters/:environment/:id', ref)));
    const { status, detail } = await api('GET /adapters/:environment/:id/health', ref);
    assert.deepEqual([status, detail], wanted);
  });
}

test('somebody who may only hold work back pauses an adapter, and all who wait are told why', async (t) => {
  const { adapter, product } = await scene(t);
  await api('POST /roles', { body: { name: 'freezer', permissions: ['operations.manage'] } });
  await api('POST /role-assignments', { body: { role: 'freezer', subject: 'user:frost' } });
  const [own] = await tokensFor(platform, ['user:frost']);
  const frost = await openBrowserAs(t, { url, token: own });
  await frost.page.goto('/settings/operations');
  await frost.press('Pause an adapter');
  await frost.page.getByLabel("The adapter's id").fill(adapter.id);
  await frost.press('Pause');
  await frost.look('has paused the tech adapter');

  const body = { environment: 'development', descriptor: JSON.stringify(product.version({ a: {} })) };
  const { id } = await run(api('POST /plans', { wait: 0, body }), { wait: 0 });
  const { page, look, see } = await openBrowserAs(t, platform);
  await page.goto('/settings/adapters');
  await look(/^paused$/);
  await page.goto(`/deployments/${id}`);
  await look('Queued. frost has paused the tech adapter');
  await frost.press('Release');
  await frost.press('Let them go');
  await see('1 of 1 tasks done');
});

test('a rollout that skips its only product has failed', async (t) => {
  const { adapter, product } = await scene(t, ({ operation, name }) =>
    operation === 'provision' && name === 'b' ? FAILED : undefined,
  );
  await run(plan(product.version({ a: {}, b: {} })));
  const { id } = await api('POST /rollouts', { body: { adapter: adapter.id, environment: 'development' } });
  const { status, tally } = await api('GET /rollouts/:id', { id, wait: 60 });
  assert.deepEqual([status, tally], ['failed', { products: 1, succeeded: 0, failed: 0, skipped: 1 }]);
});

test('a new major version is upgraded on its own branch, under its own name', async () => {
  const shop = await newWorkshop(platform, platform.folder);
  const raw = await shop.create('raw');
  // Only what is read from Git can have a major version.
  const { items } = await api('GET /locations', {});
  const { source } = await api('GET /entities/:ref', { ref: shop.team.id });
  await catalogOf(platform).remove(items.find(({ id }) => id === source.locationId));
  await add(writeFiles({ [FILE]: shop.team.domain() }));
  await add(newRepository({ [FILE]: shop.team.system() }).url);
  await api('POST /products/:product/major', { product: shop.team.id });

  const pointer = `      retention: 30\n      catalog: ${shop.team.name}\n`;
  await shop.publish({ [`skeleton/${FILE}`]: shop.component.replace('      retention: 30\n', pointer) });
  const ref = raw.ref.replace('.0.', '.1.');
  assert.equal((await api('GET /entities/:ref/upkeep', { ref })).instance.status, 'behind');
  const before = raw.read(FILE, 'release/1');
  const change = await api('POST /entities/:ref/upgrade', { ref, body: {} });
  await api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
  assert.equal(raw.read(FILE, 'release/1'), `${before}      catalog: ${shop.team.name.replace(/0$/, '1')}\n`);
  assert.doesNotMatch(raw.read(FILE), /catalog:/);
  assert.equal((await api('GET /entities/:ref/upkeep', { ref: raw.ref })).instance.status, 'behind');
});

test('docs show the images of their own folder, and give no other file', async (t) => {
  const team = newTeam();
  const folder = writeFiles({
    [FILE]: [team.domain(), team.system()],
    'docs/guide/index.md': '![The flow](<../img/a b&c.png>) ![Far](//example.com/a.png)',
    'docs/img/notes.txt': 'No image',
  });
  writeFileSync(join(folder, 'docs/img/a b&c.png'), PIXEL);
  writeFileSync(join(folder, 'docs/img/"図".svg'), '<svg xmlns="http://www.w3.org/2000/svg"><script>1</script></svg>');
  writeFileSync(join(folder, 'outside.png'), PIXEL);
  symlinkSync('../outside.png', join(folder, 'docs/link.png'));
  await add(folder);

  const { page, look } = await openBrowserAs(t, platform);
  await page.goto(`/products/${team.id}/docs`);
  await look('Image: Far');
  await page.waitForFunction(() => document.querySelector<HTMLImageElement>('.prose img').naturalWidth === 1);
  for (const path of ['../outside.png', 'link.png', 'img/notes.txt', 'none.png'])
    await assert.rejects(api('GET /entities/:ref/docs/image', { ref: team.id, path }), problem(404, /no image/));
  const address = `${url}/api/v1/entities/${team.id}/docs/image?path=img/"図".svg`;
  const { headers } = await fetch(address, { headers: { authorization: `Bearer ${token}` } });
  assert.match(headers.get('content-security-policy'), /sandbox/);
  assert.equal(headers.get('content-disposition'), 'attachment; filename="___.svg"');
});
