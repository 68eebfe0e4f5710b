import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { FAILED } from '../../support/fakeAdapter.js';
import { startPlatform } from '../../support/platform.js';

const { scene, deploy, operate, unit } = await startPlatform();

const name = fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f');

/** A component may need only those before it, so there is no cycle. */
const sketches = fc
  .uniqueArray(fc.record({ name, size: fc.nat(1), needs: fc.uniqueArray(name) }), {
    selector: (it) => it.name,
    minLength: 2,
  })
  .map((all) => {
    const before = (index) => (other) => all.slice(0, index).some((it) => it.name === other);
    return Object.fromEntries(
      all.map((it, index) => [it.name, { specific: { size: it.size }, needs: it.needs.filter(before(index)) }]),
    );
  });

const moves = fc.record({
  operation: fc.constantFrom('deploy', 'deploy', 'resume', 'rollback', 'undeploy'),
  sketch: sketches,
  failing: fc.uniqueArray(name, { maxLength: 2 }),
});

test('whatever fails, nothing starts before its dependencies, and the record equals what the adapter holds', async (t) => {
  const property = fc.asyncProperty(
    fc.array(moves, { minLength: 3, maxLength: 5 }),
    sketches,
    async (history, last) => {
      const { adapter, product } = await scene(t);
      const early = [];

      for (const [index, { operation, sketch, failing }] of [
        ...history,
        { operation: 'deploy', sketch: last, failing: [] },
      ].entries()) {
        adapter.answer = (call) => {
          if (call.operation === 'provision') {
            const needed = call.product.components.filter(({ id }) => call.component.dependsOn.includes(id));
            early.push(...needed.filter((it) => adapter.holds.get(it.name)?.size !== it.specific.size));
          }
          return call.operation !== 'validate' && failing.includes(call.name) ? FAILED : undefined;
        };
        if (operation === 'deploy' || index === 0) await deploy(product.version(sketch));
        else await operate(operation, product).catch((error) => assert.match(error.message, /no earlier deployment/));

        assert.deepEqual(early, []);
        const { components } = await unit(product);
        for (const it of components.filter(({ status }) => status !== 'failed')) {
          assert.equal(adapter.holds.has(it.name), it.status === 'deployed', `${it.name} is ${it.status}`);
        }
        for (const held of adapter.holds.keys())
          assert(
            components.some((it) => it.name === held),
            `${held} is lost`,
          );
      }

      assert.deepEqual(adapter.holds, new Map(Object.entries(last).map(([key, { specific }]) => [key, specific])));
      assert.equal((await unit(product)).status, 'deployed');
    },
  );
  await fc.assert(property, { seed: 20261224, numRuns: 12, endOnFailure: true });
});
