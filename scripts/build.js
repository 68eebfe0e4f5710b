// Builds dist/. npm runs this as `prepare`: after an install in a checkout, and before a pack.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildStamp, installStamp, root } from './stamps.js';

function run(program, args, env = {}) {
  const options = { cwd: root, stdio: ['ignore', 2, 2], env: { ...process.env, ...env } };
  execFileSync(join(root, 'node_modules/.bin', program), args, options);
}

async function bundleWorkflows() {
  const { bundleWorkflowCode, DefaultLogger } = await import('@temporalio/worker');
  const workflowsPath = join(root, 'dist/workflows/index.js');
  const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('WARN') });
  writeFileSync(join(root, 'dist/workflows.js'), code.replaceAll(root, '/'));
}

if (process.env.npm_lifecycle_event === 'prepare' && process.env.npm_command !== 'pack') installStamp.write();

if (!buildStamp.isFresh()) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  // Generating needs no schema engine, but tries to download one unless this names an existing file.
  run('prisma', ['generate', '--no-hints'], { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' });
  run('tsc', ['--project', 'tsconfig.build.json']);
  await bundleWorkflows();
  buildStamp.write();
}
