import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isRunning, supervise } from '../../runtime/local/supervise.js';
import { eventually, newFolder } from '../support/backends.js';

test('a server whose restart fails is tried again, and prepared anew', async () => {
  const child = { name: 'server', folder: newFolder(), stopSignal: 'SIGTERM' };
  const steps = [];
  const stop = await supervise(child, {
    program: 'sleep',
    args: ['600'],
    async beforeLaunch() {
      if (steps.push('launch') === 3) throw new Error('No room');
    },
    isReady: async () => true,
    prepare: async () => void steps.push('prepare'),
    log: { warn() {}, error: ({ err }) => steps.push(err.message) },
  });
  process.kill(Number.parseInt(readFileSync(join(child.folder, 'server.pid'), 'utf8')), 'SIGKILL');
  await eventually(() => steps.length === 6);
  assert.deepEqual(
    [steps, await isRunning(child)],
    [['launch', 'prepare', 'launch', 'No room', 'launch', 'prepare'], true],
  );
  await stop();
  assert.equal(await isRunning(child), false);
});
