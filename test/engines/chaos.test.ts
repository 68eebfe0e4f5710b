import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runChaos } from '../../bench/chaos/runChaos.js';
import { newFolder } from '../support/backends.js';

test('while processes are killed and frozen and an adapter misbehaves, nothing is lost, doubled or stuck', async () => {
  const { faults, blows, adapterFaults } = await runChaos({
    folder: newFolder(),
    seed: '1',
    fickle: { teams: 3, rounds: 3 },
    warehouse: { teams: 1, changes: 3, rows: 1_000 },
    strikeEvery: 60_000,
  });
  assert.deepEqual(faults, []);
  for (const isFreeze of [true, false]) {
    const victims = blows.filter(({ frozenFor }) => Boolean(frozenFor) === isFreeze).map(({ victim }) => victim);
    assert.deepEqual(new Set(victims), new Set(['api', 'worker', 'adapter', 'temporal', 'postgres']));
  }
  assert(adapterFaults > 0);
});
