import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'yaml';
import { eventually } from '../support/backends.js';
import { COMPLETED, FAILED, startFakeAdapter } from '../support/fakeAdapter.js';
import { startPlatform } from '../support/platform.js';
import { newProduct } from '../support/products.js';

const { http, scene, deploy } = await startPlatform();
const coordinator = (method, path, body?) => http(method, `/datamesh.provisioningcoordinator${path}`, body);
const builder = async (path) => (await http('GET', `/api/builder${path}`)).body;
const statusOf = ({ id }, query = '') =>
  builder(`/deployment-units/${encodeURIComponent(id)}/provisioning-status?environment=development${query}`);

const finished = (path) =>
  eventually(async () => {
    const { body } = await coordinator('GET', path);
    return body.status !== 'RUNNING' && body;
  });

test('an adapter is registered, and a product is deployed, watched and undeployed', async (t) => {
  const logs = [{ timestamp: '2026-01-01T00:00:00Z', level: 'INFO', message: 'Made it' }];
  const adapter = await startFakeAdapter(t, ({ operation }) =>
    operation === 'provision' ? { ...COMPLETED, logs } : undefined,
  );
  const registration = {
    id: adapter.id,
    name: 'Fake',
    description: '',
    version: '0',
    url: adapter.url,
    environment: 'development',
  };
  for (const url of ['http://localhost/old', adapter.url]) {
    assert.equal((await http('POST', '/api/builder/register', { ...registration, url })).body, 'OK');
  }

  const product = newProduct(adapter.id);
  const descriptor = stringify(product.version({ a: {} }));
  assert.deepEqual(await statusOf(product), { status: 'NOT_DEPLOYED' });
  assert.equal((await coordinator('POST', '/v1/preview', { descriptor })).body.operations[0].action, 'create');
  const { status, body: token } = await coordinator('POST', '/v1/deploy', { descriptor });
  assert.equal(status, 202);
  assert.equal((await finished(`/v1/execution-plans/${token}/status`)).status, 'COMPLETED');

  const component = { componentId: product.idOf('a'), status: 'DEPLOYED' };
  assert.deepEqual(await statusOf(product, '&include-descriptor=true'), {
    status: 'DEPLOYED',
    provisioningDetails: {
      descriptorVersion: '0.1.0',
      descriptor: product.version({ a: {} }),
      componentsStatus: [component],
    },
  });
  const path = `/v1/deployment-units/${product.id}/components/${component.componentId}/status?environment=development`;
  assert.deepEqual((await coordinator('GET', path)).body, component);
  assert.equal((await builder(`/logs/${token}`))[0].message, 'Made it');

  const plansOf = async (query) =>
    (await builder(`/provisioningplan?data-product-id=${product.id}&${query}`)).provisioningPlans;
  const [latest] = await plansOf('environments=development&limit=1&ordering=desc');
  assert.deepEqual([latest.dag.id, latest.dag.dependsOnTasks[0].name], [token, component.componentId]);
  assert.equal((await plansOf('operations=VALIDATION')).length, 1);

  const removal = await coordinator('POST', '/v1/undeploy', { descriptor });
  await finished(`/v1/execution-plans/${removal.body}/status`);
  assert.equal((await statusOf(product)).status, 'NOT_DEPLOYED');
});

test('a validation reports by phase', async (t) => {
  const { product } = await scene(t, () => ({ valid: false, error: { errors: ['Too small'] } }));
  const { body: token } = await coordinator('POST', '/v2/validate', {
    descriptor: stringify(product.version({ a: {} })),
  });
  const { status, validationSummaryStatus } = await finished(`/v2/validate/${token}/status`);
  const failed = validationSummaryStatus.results.filter((phase) => phase.status === 'FAILED');
  assert.deepEqual([status, ...failed.map((it) => it.validationPhaseKind)], ['FAILED', 'COMPONENT_VALIDATION_PHASE']);
  assert.match(failed[0].errors.errors[0], /Too small/);
});

test('a failed component makes its product corrupt', async (t) => {
  const { product } = await scene(t, ({ operation }) => (operation === 'provision' ? FAILED : undefined));
  await deploy(product.version({ a: {} }));
  assert.equal((await statusOf(product)).status, 'CORRUPT');
});

test('updateacl gives the adapter its last request and result', async (t) => {
  const answer = { ...COMPLETED, info: { publicInfo: {}, privateInfo: { outputs: 1 } } };
  const { adapter, product } = await scene(t, ({ operation }) => (operation === 'provision' ? answer : undefined));
  const request = { componentId: product.idOf('a'), environment: 'development', refs: ['group:analysts'] };
  assert.match((await coordinator('POST', '/v1/updateacl', request)).body.code, /^COR_PROV_DEPL_/);
  await deploy(product.version({ a: {} }));
  assert.equal((await coordinator('POST', '/v1/updateacl', request)).body.status, 'COMPLETED');

  const { refs, provisionInfo } = adapter.calls.at(-1).body;
  assert.deepEqual(refs, request.refs);
  assert.deepEqual(JSON.parse(provisionInfo.result), answer);
  assert.equal(JSON.parse(provisionInfo.request).componentIdToProvision, request.componentId);
});

test("errors have the coordinator's fields", async () => {
  const { status, body } = await coordinator('POST', '/v1/deploy', { descriptor: 'id: [' });
  assert.deepEqual([status, body.code], [400, 'COR_PARSE_DESCR_1']);
  assert(body.userMessage && body.errors.length > 0 && body.moreInfo.solutions.length > 0);

  const registration = {
    id: 'urn:dmb:itm:a:1',
    name: 'A',
    description: '',
    version: '2',
    url: 'http://localhost',
    environment: 'qa',
  };
  assert.equal((await http('POST', '/api/builder/register', registration)).body.code, 'COR_TEMPL_VAL_1');
});
