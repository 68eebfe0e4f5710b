// Runs the demo from the sources. A change to the web app reloads its page; any other builds and starts the server again.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { createServer } from 'vite';
import { root } from './stamps.js';

const SERVER_SOURCES = [
  'activities',
  'adapters',
  'adapters-sdk',
  'api',
  'api-client',
  'cli',
  'clients',
  'core',
  'mcp',
  'prisma/migrations',
  'prisma/schema',
  'runtime',
  'services',
  'sources',
  'workers',
  'workflows',
];

const { values } = parseArgs({
  options: { port: { type: 'string', default: '4700' }, data: { type: 'string' }, config: { type: 'string' } },
});
const startOptions = Object.entries(values).flatMap(([name, value]) => [`--${name}`, value]);

/** The build or the server, whichever runs now. */
let running;
let restarts = Promise.resolve();
let pendingRestart;
let isStopping = false;

function run(script, args = []) {
  const child = spawn(process.execPath, [join(root, script), ...args], { stdio: 'inherit' });
  running = { child, exited: once(child, 'exit') };
  return running.exited;
}

function startServer() {
  void run('bin/meshwright.js', ['start', '--demo', ...startOptions]);
}

async function stopRunning() {
  running.child.kill();
  await running.exited;
}

async function restart() {
  pendingRestart = undefined;
  if (isStopping) return;
  console.error('The sources have changed. Building…');
  await stopRunning();
  // A file that was saved during the last build is in its stamp, and perhaps not in its result.
  rmSync(join(root, 'dist/.stamp'), { force: true });
  if (isStopping) return;
  const [code] = await run('scripts/build.js');
  if (isStopping) return;
  if (code === 0) startServer();
  else console.error('The build failed. Waiting for the next change.');
}

/** Changes that come together, or during a build, share one restart. */
function restartSoon() {
  pendingRestart ??= setTimeout(() => {
    restarts = restarts.then(restart);
  }, 300);
}

async function stop() {
  isStopping = true;
  await Promise.all([stopRunning(), pages.close()]);
  process.exit();
}

const pages = await createServer({
  root: join(root, 'web'),
  configFile: false,
  clearScreen: false,
  server: {
    host: '127.0.0.1',
    port: Number(values.port) + 1,
    // The server must see the browser's own Host, to know that a request comes from its pages.
    proxy: { '^/(api|auth)/': { target: `http://127.0.0.1:${values.port}`, changeOrigin: false } },
  },
});
await pages.listen();
console.error(`Pages that reload as you edit: ${pages.resolvedUrls.local[0]}`);

startServer();
for (const folder of SERVER_SOURCES) watch(join(root, folder), { recursive: true }, restartSoon);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => void stop());
