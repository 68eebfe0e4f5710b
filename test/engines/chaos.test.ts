import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runChaos } from '../../bench/chaos/runChaos.js';
import { newFolder } from '../support/backends.js';

test('while processes are killed and the adapter misbehaves, nothing is lost, stuck or wrongly recorded', async () => {
  const { faults, kills, adapterFaults } = await runChaos({
    folder: newFolder(),
    seed: '1',
    teams: 4,
    rounds: 4,
    killEvery: 30_000,
  });
  assert.deepEqual(faults, []);
  assert.deepEqual(new Set(kills), new Set(['api', 'worker', 'temporal', 'postgres']));
  assert(adapterFaults > 0);
});
