import assert from 'node:assert/strict';
import { ADAPTER_KEY, ORDERS_QUERY } from './leaveWork.js';
import { apply, deploy } from './operations.js';
import { readAs } from './rows.js';

/**
 * Has `today` finish what `leaveWork` began. `warehouse` is where the ports are, and `orders` what the granted port
 * gave under the release.
 */
export async function testWork(t, today, { work, warehouse, orders }) {
  const { adapter, formerAdapter, waiting, replaced, storedPlan, deployment } = work;

  await t.test('the running deployment goes on from where it was, with the secret of its adapter', async () => {
    const { status } = await today.api('GET /deployments/:id', { id: deployment.id, wait: 60 });
    assert.equal(status, 'succeeded');
    assert.deepEqual(adapter.got('provision'), ['second', 'third']);
    assert.equal(adapter.call('provision', 'third').headers['x-key'], ADAPTER_KEY);
  });

  await t.test('the stored plan runs', async () => {
    await apply(today, storedPlan);
    assert.ok(adapter.call('provision', 'planned'));
  });

  await t.test('the grant still reads its rows', async () => {
    assert.deepEqual(await readAs(warehouse, 'user:granted', ORDERS_QUERY), orders);
  });

  await t.test('the waiting request can be approved and revoked, and the older grant outlasts both', async () => {
    const readAsAnalyst = () => readAs(warehouse, 'user:analyst', ORDERS_QUERY);
    await assert.rejects(readAsAnalyst, /permission denied/);
    assert.equal((await today.cli('access', 'approve', waiting.id)).status, 'active');
    assert.deepEqual(await readAsAnalyst(), orders);

    assert.equal((await today.cli('access', 'revoke', waiting.id)).status, 'revoked');
    await assert.rejects(readAsAnalyst, /permission denied/);
    assert.deepEqual(await readAs(warehouse, 'user:granted', ORDERS_QUERY), orders);
  });

  await t.test('undeploy --remove-data reaches the replaced adapter, with the component that it had', async () => {
    await deploy(today, { operation: 'undeploy', ...replaced.ref, removeData: true });
    const removal = formerAdapter.call('unprovision', 'moved');
    assert.equal(removal?.body.removeData, true);
    assert.deepEqual(removal.component.specific, { bucket: 'former' });
    assert.equal(adapter.call('unprovision', 'moved').body.removeData, true);
  });
}
