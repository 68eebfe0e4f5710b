// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work on a clean checkout.
import { spawnSync } from 'node:child_process';
import { buildStamp, installStamp, root } from './stamps.js';

function npm(...args) {
  const { status } = spawnSync('npm', args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!installStamp.isFresh()) npm('ci', '--include=dev', '--no-audit', '--no-fund');
if (!buildStamp.isFresh()) npm('run', 'build');
