import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { parse } from 'yaml';
import { eventually, newDatabase, newFile, sql } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { needsCorpus } from '../support/corpus.js';
import { COMPLETED, FAILED, newGate, startFakeAdapter } from '../support/fakeAdapter.js';
import { startFakeService } from '../support/fakeService.js';
import { catalogPluginSpecs } from '../support/openapi.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { newProduct } from '../support/products.js';
import { BIN, meshwright, startDaemon } from '../support/program.js';

// A plugin hears of all in its environment, so each test has one of its own.
const environments = Array.from({ length: 8 }, (_, index) => `env${index}`);
const platform = await startPlatform({}, { environments: [...environments] });
const { api, plan, deploy, operate, unit } = platform;
const cli = (...args) => meshwright(args, { MESHWRIGHT_URL: platform.url, MESHWRIGHT_TOKEN: platform.token });

const SKETCH = { store: {}, port: { kind: 'outputport', needs: ['store'] } };
const INFO = {
  publicInfo: { table: { type: 'string', label: 'Table', value: 'orders' } },
  privateInfo: { key: 'top-secret' },
};

async function scene(t, answer: (call) => unknown = () => undefined, settings = {}) {
  const environment = environments.pop();
  const adapter = await startFakeAdapter(t, ({ operation }) =>
    operation === 'provision' ? { ...COMPLETED, info: INFO } : undefined,
  );
  await api('POST /adapters', { body: { id: adapter.id, environment, url: adapter.url } });
  const usual = ({ path }) =>
    path.endsWith('/validate') ? { valid: true } : path.endsWith('provision') ? COMPLETED : [404, {}];
  const plugin = await startFakeService(t, async (call) => (await answer(call)) ?? usual(call));
  const product = newProduct(adapter.id, environment);
  return {
    environment,
    adapter,
    plugin,
    product,
    register: () =>
      api('POST /catalog-plugins', { body: { id: 'atlas', environment, url: `${plugin.url}/base`, ...settings } }),
    got: (route) => plugin.calls.filter(({ path }) => path === `/base/${route}`),
    becomes: (status) =>
      eventually(async () => (await unit(product)).publications.find((it) => it.status === status), status),
  };
}

async function browserOf(t) {
  const browser = await openBrowser(t, platform.url);
  await browser.page.context().setExtraHTTPHeaders({ authorization: `Bearer ${platform.token}` });
  return browser;
}

describe('catalog plugins', { concurrency: true }, () => {
  test('a plugin validates, gets the results, gives links, and hears of the removal', async (t) => {
    const link = { type: 'string', label: 'In Atlas', value: 'Open', href: 'https://atlas.example/1' };
    const { product, plugin, environment, register, got, becomes } = await scene(
      t,
      ({ path, query }) => {
        if (path.endsWith('/reference')) return { reference: JSON.stringify({ guid: query.componentId }) };
        if (!path.endsWith('/provision')) return undefined;
        return { ...COMPLETED, info: { publicInfo: { [product.idOf('port')]: { link } }, privateInfo: {} } };
      },
      { headers: { 'X-Key': 'plugin-key' } },
    );
    await register();
    await deploy(product.version(SKETCH));
    const port = product.idOf('port');
    assert.deepEqual((await becomes('published')).references, { [port]: { guid: port } });
    const { publicInfo } = await api('GET /listings/:environment/:id', { environment, id: port });
    assert.deepEqual(publicInfo, { ...INFO.publicInfo, 'atlas.link': link });

    await operate('undeploy', product);
    await becomes('withdrawn');
    const [[validation], [provision], [removal]] = ['v1/validate', 'v1/provision', 'v1/unprovision'].map(got);
    assert.deepEqual(parse(validation.body.descriptor), product.version(SKETCH));
    assert.deepEqual(
      [validation.body.descriptorKind, provision.body.descriptorKind],
      ['DATAPRODUCT_DESCRIPTOR', 'DATAPRODUCT_DESCRIPTOR_WITH_RESULTS'],
    );
    assert.deepEqual(parse(provision.body.descriptor).components[1].info, { ...INFO, privateInfo: {} });
    assert.deepEqual(removal.body, provision.body);
    assert.deepEqual(
      plugin.calls.map(({ headers }) => headers['x-key']),
      Array(4).fill('plugin-key'),
    );
    await t.test('its requests fit the OpenAPI documents', needsCorpus, () => {
      for (const spec of catalogPluginSpecs()) {
        for (const { path, ...call } of [validation, provision, removal])
          spec.assertRequest({ ...call, route: path.slice('/base'.length) });
      }
    });
  });

  test('a failing plugin is shown and retried by itself, and nothing is provisioned again', async (t) => {
    let isBroken = true;
    const headers = { Authorization: 'Bearer plugin-key' };
    const failure = { ...FAILED, result: 'The glossary is locked for plugin-key' };
    const { product, adapter, environment, register, got, becomes } = await scene(
      t,
      ({ path }) => (isBroken && path.endsWith('/provision') ? failure : undefined),
      { headers },
    );
    await register();
    assert.equal((await deploy(product.version(SKETCH))).status, 'succeeded');
    const { id, error } = await becomes('failed');
    assert.equal(error.userMessage, 'The glossary is locked for [redacted]');
    await eventually(() => got('v1/provision').length > 1);

    const [status, retry] = await Promise.all([
      cli('status', product.id, '--env', environment),
      cli('plugin', 'retry', product.id, '--env', environment),
    ]);
    assert.match(status.stdout, /: deployed[^]*Catalog atlas: (failed|pending)/);
    assert.equal(retry.code, 1);
    assert.match(retry.stdout, /to atlas: failed\n.*The glossary is locked/);
    const stranger = await actAs(platform);
    await assert.rejects(stranger.api('POST /catalog-publications/:id/retry', { id }), problem(403, /./));

    const { page, look } = await browserOf(t);
    for (const path of [`/products/${product.id}`, '/settings/plugins']) {
      await page.goto(path);
      await look('The glossary is locked');
    }
    isBroken = false;
    await sql(
      platform.databaseUrl,
      `UPDATE "CatalogPublication" SET "dueAt" = now() - interval '1 minute' WHERE id = $1`,
      [id],
    );
    await becomes('published');
    assert.deepEqual(adapter.got('provision'), ['store', 'port']);
  });

  test('only a clear "invalid" stops a plan', async (t) => {
    let answer: unknown = { valid: false, error: { errors: ['No such glossary term'] } };
    const { product, plugin, register } = await scene(t, () => answer);
    await register();
    const summaryOf = ({ status, findings }) => [
      status,
      ...findings.filter(({ code }) => code.startsWith('plugin')).map(({ message }) => message),
    ];
    assert.deepEqual(summaryOf(await plan(product.version(SKETCH))), [
      'invalid',
      'The catalog "atlas" refuses it: No such glossary term',
    ]);
    answer = [503, {}];
    assert.deepEqual(summaryOf(await plan(product.version(SKETCH))), [
      'ready',
      'The catalog "atlas" has not checked it: The catalog plugin "atlas" answered 503 to /v1/validate',
    ]);
    assert(plugin.calls.every(({ path }) => path === '/base/v1/validate'));
  });

  test('tokens are polled, and a removal waits for the call before it', async (t) => {
    let isDone = false;
    const { product, register, got, becomes } = await scene(
      t,
      ({ path }) =>
        ({
          '/base/v2/validate': [202, 'check'],
          '/base/v2/validate/check/status': { status: 'COMPLETED', info: { publicInfo: { valid: true } } },
          '/base/v1/provision': [202, 'work'],
          '/base/v1/provision/work/status': isDone ? COMPLETED : { status: 'RUNNING' },
        })[path],
      { validation: 'async' },
    );
    await register();
    await deploy(product.version(SKETCH));
    await eventually(() => got('v1/provision/work/status').length > 0);
    await operate('undeploy', product);
    assert.equal(got('v1/unprovision').length, 0);
    isDone = true;
    await becomes('withdrawn');
    assert.deepEqual(
      ['v2/validate/check/status', 'v1/provision', 'v1/unprovision'].map((route) => got(route).length),
      [1, 1, 1],
    );
  });

  test('a new plugin hears of what is deployed, and of news that comes during its call', async (t) => {
    const gate = newGate();
    const { product, plugin, environment, got, becomes } = await scene(t, ({ path }) =>
      path.endsWith('/provision') ? gate.opened : undefined,
    );
    await deploy(product.version(SKETCH));
    const added = await cli('plugin', 'add', 'atlas', '--url', `${plugin.url}/base`, '--env', environment, '--json');
    assert.deepEqual([added.value.id, added.value.status], ['atlas', 'registered']);
    await eventually(() => got('v1/provision').length > 0);
    await deploy(product.version(SKETCH, { version: '0.2.0' }));
    gate.open();
    await becomes('published');
    assert.deepEqual(
      got('v1/provision').map(({ body }) => parse(body.descriptor).version),
      ['0.1.0', '0.2.0'],
    );

    await api('DELETE /catalog-plugins/:environment/:id', { environment, id: 'atlas' });
    assert.deepEqual((await unit(product)).publications, []);
  });

  test('a failed deployment is not published', async (t) => {
    const { product, adapter, register } = await scene(t);
    await register();
    await assert.rejects(register(), problem(409, /already registered/));
    adapter.answer = ({ operation, name }) => (operation === 'provision' && name === 'port' ? FAILED : undefined);
    assert.equal((await deploy(product.version(SKETCH))).status, 'failed');
    assert.deepEqual((await unit(product)).publications, []);
  });

  test("OpenTofu's plan is shown in ours", async (t) => {
    const environment = environments.pop();
    const id = 'urn:dmb:itm:opentofu:1';
    const flags = ['--port', '0', '--modules', 'examples/opentofu/modules.yaml', '--database-url', await newDatabase()];
    const { url } = await startDaemon(t, [BIN, 'adapter', 'serve', 'opentofu', ...flags]);
    await api('POST /adapters', { body: { id, environment, url, validation: 'async' } });
    const product = newProduct(id, environment);
    const keeping = (days) =>
      product.version({
        queue: { useCaseTemplateId: 'urn:dmb:utm:queue:1.0.0', specific: { name: 'a', retention_days: days } },
      });
    await deploy(keeping(3));
    assert.deepEqual(Object.keys((await unit(product)).components[0].publicInfo), ['address']);

    const { stdout } = await cli('plan', newFile('product.yaml', keeping(5)), '--env', environment);
    assert.match(stdout, /Its adapter's plan: 0 to add, 1 to change, 0 to destroy[^]*retention_days = 3 -> 5/);
    const { page, look } = await browserOf(t);
    await page.goto(`/plans/${/Plan (\S+):/.exec(stdout)[1]}`);
    await look('retention_days = 3 -> 5');
  });
});
