import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { newFolder } from '../support/backends.js';
import { meshwright, runProgram, startDaemon } from '../support/program.js';

test('a new adapter project installs, passes its own test and passes verify, wherever it is moved', async (t) => {
  const written = join(newFolder(), 'Cold Store');
  const cwd = join(newFolder(), 'moved');
  const { value } = await meshwright(['adapter', 'new', written, '--json']);
  assert.deepEqual([value.id, value.status], ['urn:dmb:itm:cold-store:1', 'created']);
  const again = await meshwright(['adapter', 'new', written]);
  assert.deepEqual([again.code, /is not empty/.test(again.stderr)], [1, true]);
  renameSync(written, cwd);

  const isInherited = (name) => !/^(?:npm_(?:command|lifecycle|package|config_local)|NODE_TEST)/.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => isInherited(name)));
  const installed = await runProgram('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund'], { cwd, env });
  assert.equal(installed.code, 0, installed.stderr);
  const tested = await runProgram('npm', ['test'], { cwd, env });
  assert.match(tested.stdout, /pass 3\n.*fail 0/, tested.stdout + tested.stderr);

  const { url } = await startDaemon(t, ['server.js'], { cwd, env: { PORT: '0' } });
  const verified = await meshwright(['adapter', 'verify', url, join(cwd, 'product.yaml'), '--json']);
  assert.deepEqual(new Set(verified.value.checks.map(({ status }) => status)), new Set(['passed']));
});
