import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { openShop } from '../support/access.js';
import { eventually } from '../support/backends.js';
import { newGate } from '../support/fakeAdapter.js';
import { startPlatform } from '../support/platform.js';

const platform = await startPlatform({ adapterBytesInFlight: '400kB', stepsPerNeighbour: 5 });
const { scene, plan, run, deploy, ended } = platform;

const many = (length, fields = {}) => Object.fromEntries(Array.from({ length }, (_, index) => [`c${index}`, fields]));
const LARGE = { description: 'x'.repeat(30_000) };

/** A deployment whose calls the adapter holds until the gate opens. */
async function hang(t, sketch) {
  const gate = newGate();
  t.after(gate.open);
  const { adapter, product } = await scene(t, ({ operation }) => (operation === 'provision' ? gate.opened : undefined));
  const deployment = await run(plan(product.version(sketch)), { wait: 0 });
  await eventually(() => adapter.got('provision').length, 'a call');
  return { adapter, deployment, gate };
}

describe('one slow neighbour', { concurrency: true }, () => {
  test('an adapter that holds large calls holds up no other plan, deployment or revoke', async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.grant('user:ann');
    const { adapter, deployment, gate } = await hang(t, many(5, LARGE));

    const { product } = await scene(t);
    assert.equal((await deploy(product.version(many(2, LARGE)))).status, 'succeeded');
    assert.equal((await shop.revoke(request)).status, 'revoked');
    assert.equal(adapter.got('provision').length, 1);
    gate.open();
    assert.equal((await ended(deployment)).status, 'succeeded');
  });

  test("an adapter gets only its share of a worker's slots, and the rest of its work follows", async (t) => {
    const { adapter, deployment, gate } = await hang(t, many(7));
    await eventually(() => adapter.got('provision').length >= 5, 'five calls');
    const { product } = await scene(t);
    assert.equal((await deploy(product.version(many(2)))).status, 'succeeded');
    assert.equal(adapter.got('provision').length, 5);
    gate.open();
    assert.equal((await ended(deployment)).status, 'succeeded');
  });
});
