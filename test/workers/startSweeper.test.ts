import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { startSweeper } from '../../workers/startSweeper.js';

test('a slow or failing chore holds up no other, and each failure is logged', async () => {
  const failed = [];
  let stop;
  await new Promise((last) => {
    const chores = {
      slow: (stopping) => once(stopping, 'abort'),
      broken: () => Promise.reject(new Error('One')),
      alsoBroken: () => Promise.reject(new Error('Two')),
      last: async () => last(undefined),
    };
    stop = startSweeper(chores, { warn: ({ chore }) => failed.push(chore) });
  });
  await stop();
  assert.deepEqual(failed, ['broken', 'alsoBroken']);
});
