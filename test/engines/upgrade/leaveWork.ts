import assert from 'node:assert/strict';
import { eventually } from '../../support/backends.js';
import { newGate, startFakeAdapter } from '../../support/fakeAdapter.js';
import { newProduct } from '../../support/products.js';
import { deploy, plan, requestOf } from './operations.js';

const environment = 'development';
const ORDERS_PORT = 'urn:dmb:cmp:sales:orders:1:all-orders';
export const ORDERS_QUERY = 'SELECT * FROM sales_orders_1_development.all_orders ORDER BY id';
export const ADAPTER_KEY = 'a secret';

/** Has the release begin all kinds of work that outlasts it. */
export async function leaveWork(t, release) {
  const adapter = await registerFakeAdapter(t, release);
  const formerAdapter = await registerFakeAdapter(t, release);

  const granted = await askForOrders(release, 'user:granted');
  assert.equal((await release.cli('access', 'approve', granted.id)).status, 'active');
  const waiting = await askForOrders(release, 'user:analyst');

  const replaced = newProduct(adapter.id);
  const onFormerAdapter = { infrastructureTemplateId: formerAdapter.id, specific: { bucket: 'former' } };
  await deploy(release, requestOf(replaced.version({ moved: onFormerAdapter })));
  await deploy(release, requestOf(replaced.version({ moved: {} })));
  assert.equal(formerAdapter.call('unprovision', 'moved').body.removeData, false);

  const storedPlan = await plan(release, requestOf(newProduct(adapter.id).version({ planned: {} })));
  const deployment = await beginDeployment(release, adapter);
  return { adapter, formerAdapter, granted, waiting, replaced, storedPlan, deployment };
}

async function registerFakeAdapter(t, { api }) {
  const adapter = await startFakeAdapter(t);
  const headers = { 'x-key': ADAPTER_KEY };
  await api('POST /adapters', { body: { id: adapter.id, environment, url: adapter.url, headers } });
  return adapter;
}

function askForOrders({ cli }, identity) {
  const terms = ['--for', identity, '--reason', 'For a report', '--ttl', '30d'];
  return cli('access', 'request', ORDERS_PORT, '--env', environment, ...terms);
}

/** Its first component is done, and the release never gets an answer about its second. */
async function beginDeployment(release, adapter) {
  const never = newGate();
  adapter.answer = ({ operation, name }) => (operation === 'provision' && name === 'second' ? never.opened : undefined);
  const sketch = { first: {}, second: { needs: ['first'] }, third: { needs: ['second'] } };
  const { id: planId } = await plan(release, requestOf(newProduct(adapter.id).version(sketch)));
  const deployment = await release.api('POST /deployments', { body: { planId } });
  await eventually(() => adapter.got('provision').includes('second'), 'the second component');
  return deployment;
}
