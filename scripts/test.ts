// Runs the given test files and folders, or all but test/engines, against a PostgreSQL and a Temporal that last as
// long as the run.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readConfig } from '../runtime/config/readConfig.js';
import { createLog } from '../runtime/createLog.js';
import { startBackends } from '../runtime/startBackends.js';
import { createTeardown } from '../runtime/teardown.js';
import { openClient } from '../services/database/openClient.js';
import { compileTests } from './compileTests.js';
import { findChromium } from './launchBrowser.js';

/** Twice what two cores can serve, since tests often wait. */
const LANES = 4;
/** A lane lives for minutes and makes much short-lived garbage, which a larger nursery collects less often. */
const HEAP = ['--min-semi-space-size=32', '--max-semi-space-size=64'];

async function testsAt(path: string): Promise<string[]> {
  if (path.endsWith('.ts')) return [path];
  const names = await readdir(path, { recursive: true });
  return names
    .filter((name) => name.endsWith('.test.ts'))
    .sort()
    .map((name) => join(path, name));
}

/** The long journeys and workflows come first, and the quick tests of `core` last, so that the lanes end together. */
async function usualTests(): Promise<string[]> {
  const files = (await testsAt('test')).filter((file) => !file.startsWith('test/engines/'));
  const rankOf = (file: string) =>
    Number(file.startsWith('test/core/')) - Number(/^test\/(?:journeys|workflows)\//.test(file));
  return files.sort((a, b) => rankOf(a) - rankOf(b));
}

/** A developer's own settings must not lead a test to a real server. */
const isOwnSetting = (name: string) =>
  /^(?:DATABASE_URL|TEMPORAL_|ADAPTER_|MESHWRIGHT_(?:URL|TOKEN|KEYS|DATA))/.test(name);

const folder = await mkdtemp(join(tmpdir(), 'meshwright-test-'));
await chmod(folder, 0o755);
const { log } = createLog('error');
const teardown = createTeardown(log);
teardown.add(() => rm(folder, { recursive: true, force: true }));
process.on('SIGINT', () => undefined);

try {
  const backends = await startBackends(await readConfig(undefined, {}), {
    folder,
    log,
    teardown,
    onProgress: console.error,
  });
  // This database is thrown away afterwards, so it need neither wait for the disk nor clean up.
  const client = await openClient(backends.databaseUrl);
  for (const setting of ['fsync', 'synchronous_commit', 'full_page_writes', 'autovacuum'])
    await client.query(`ALTER SYSTEM SET ${setting} = off`);
  await client.query('SELECT pg_reload_conf()');
  await client.end();

  const given = process.argv.slice(2);
  const files = given.length > 0 ? (await Promise.all(given.map(testsAt))).flat() : await usualTests();
  const { lanes, tests } = await compileTests(files, Math.min(LANES, files.length));
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwnSetting(name))),
    CHROMIUM: findChromium(),
    XDG_CONFIG_HOME: join(folder, 'config'),
    TEST_FILES: JSON.stringify(tests),
    TEST_FOLDER: folder,
    TEST_DATABASE_URL: backends.databaseUrl,
    TEST_TEMPORAL_ADDRESS: backends.temporal.connection.address,
  };
  // Source maps slow every start, so only a run of chosen files has them.
  const flags = [...HEAP, ...(given.length > 0 ? ['--enable-source-maps'] : []), '--test', '--test-reporter=spec'];
  const run = spawn(process.execPath, [...flags, `--test-concurrency=${LANES}`, '--test-timeout=1800000', ...lanes], {
    env,
    stdio: 'inherit',
  });
  const [code] = (await once(run, 'exit')) as [number | null];
  process.exitCode = code ?? 1;
} finally {
  await teardown.run();
}
