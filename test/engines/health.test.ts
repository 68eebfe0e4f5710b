import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { runningPostgres } from '../../runtime/local/startPostgres.js';
import { eventually, newDatabase, newFile, newFolder, sql, temporalAddress } from '../support/backends.js';
import { startPgBouncer } from '../support/pgBouncer.js';
import { problem } from '../support/platform.js';
import { meshwright, startMeshwright } from '../support/program.js';

const pidOf = (folder, name) => Number.parseInt(readFileSync(join(folder, `${name}.pid`), 'utf8'));
const failuresIn = ({ value }) => value.checks.filter(({ status }) => status === 'failed');

async function readiness({ url }) {
  const reply = await fetch(`${url}/readyz`);
  return { code: reply.status, ...(await reply.json()) };
}
const isReady = async (server) => (await readiness(server)).code === 200;
const faultOf = (server) =>
  eventually(async () => (await readiness(server)).problems?.find((it) => it.name === 'database'));

test('the local servers', async (t) => {
  const folder = newFolder();
  const config = newFile('config.yaml', { limits: { healthTime: '1s' }, telemetry: { allowAnonymous: true } });
  const server = await startMeshwright(t, folder, { args: ['--config', config] });
  const { product } = await server.scene(t);

  await t.test('a frozen PostgreSQL is named by /readyz, /metrics, the doctor and any request', async () => {
    const main = pidOf(folder, 'postgres');
    process.kill(main, 'SIGSTOP');
    const children = readFileSync(`/proc/${main}/task/${main}/children`, 'utf8').trim().split(' ').map(Number);
    for (const pid of children) process.kill(pid, 'SIGSTOP');
    try {
      assert.equal((await faultOf(server)).detail, 'The database does not answer');
      const [ready, open, withToken, doctor, read, write] = await Promise.all([
        readiness(server),
        fetch(`${server.url}/metrics`).then((reply) => reply.text()),
        server.http('GET', '/metrics'),
        server.cli('doctor', '--json'),
        server.http('GET', '/api/v1/units'),
        server.plan(product.version({ a: {} })).catch((error) => error),
      ]);
      assert.deepEqual([read.status, read.body.detail], [503, 'The database does not answer']);
      assert.ok(problem(503, /does not answer.*may then still take effect/)(write));
      assert.deepEqual([ready.code, ready.checks.database], [503, false]);
      assert.match(open, /^meshwright_database_up 0$/m);
      assert.deepEqual([withToken.status, withToken.body.detail], [503, 'The database does not answer']);
      assert.deepEqual(
        failuresIn(doctor).map(({ name, detail }) => `${name}: ${detail}`),
        ['database: The database does not answer', 'server: The database does not answer'],
      );
    } finally {
      for (const pid of [...children, main]) process.kill(pid, 'SIGCONT');
    }
    await eventually(() => isReady(server));
  });

  await t.test('a read-only database is named, and needs no restart', async () => {
    const url = await runningPostgres(folder);
    const setReadOnly = async (value) => {
      await sql(url, `ALTER SYSTEM SET default_transaction_read_only = ${value}`);
      await sql(url, 'SELECT pg_reload_conf()');
    };
    await setReadOnly('on');
    assert.equal((await faultOf(server)).detail, 'The database is read-only');
    await assert.rejects(server.plan(product.version({ a: {} })), problem(503, /is read-only.*primary server/));
    await setReadOnly('off');
    await eventually(() => isReady(server));
  });

  await t.test('Temporal comes back without its folder, and work goes on', async () => {
    rmSync(join(folder, 'temporal'), { recursive: true });
    process.kill(pidOf(folder, 'temporal'), 'SIGKILL');
    assert.equal((await server.deploy(product.version({ a: {} }))).status, 'succeeded');
  });

  await t.test("a start that Temporal's damaged file stops says what to remove", async (t) => {
    await server.stop();
    for (const end of ['-wal', '-shm']) rmSync(join(folder, `temporal/temporal.db${end}`), { force: true });
    writeFileSync(join(folder, 'temporal/temporal.db'), 'damaged'.repeat(1_000));
    await assert.rejects(startMeshwright(t, folder), /remove the folder \S+temporal\. No work is lost/);
  });
});

test('a full disk is named by the plan that meets it, by /readyz and by the doctor', async (t) => {
  const folder = newFolder();
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=160m,mode=755', 'tmpfs', folder]).status !== 0)
    return t.skip('This user may not mount a small disk');
  const env = { TEMPORAL_ADDRESS: temporalAddress };
  const server = await startMeshwright(t, folder, { env }).finally(() =>
    t.after(() => execFileSync('umount', ['--lazy', folder])),
  );
  const { product } = await server.scene(t);
  const filler = join(folder, 'filler');
  assert.throws(() => writeFileSync(filler, Buffer.alloc(160 * 2 ** 20)), { code: 'ENOSPC' });

  assert.equal((await faultOf(server)).detail, "The database's disk is full");
  await assert.rejects(server.plan(product.version({ a: {} })), problem(503, /disk is full.*make room/));
  const doctor = await meshwright(['doctor', '--data', folder, '--json'], env);
  assert.match(failuresIn(doctor).find(({ name }) => name === 'server').detail, /disk is full/);

  rmSync(filler);
  await eventually(() => isReady(server));
  assert.equal((await server.deploy(product.version({ a: {} }))).status, 'succeeded');
});

test('PgBouncer serves in session mode, and is refused in the others', async (t) => {
  const urlIn = await startPgBouncer(t, await newDatabase());
  if (!urlIn) return t.skip('PgBouncer is not installed');
  const envIn = (mode) => ({ DATABASE_URL: urlIn(mode), TEMPORAL_ADDRESS: temporalAddress });

  await assert.rejects(startMeshwright(t, newFolder(), { env: envIn('transaction') }), /pool_mode = session/);
  for (const mode of ['transaction', 'statement']) {
    const [failure] = failuresIn(await meshwright(['doctor', '--data', newFolder(), '--json'], envIn(mode)));
    assert.match(failure.fix, /pool_mode = session/);
  }

  const server = await startMeshwright(t, newFolder(), { env: envIn('session') });
  const { product } = await server.scene(t);
  assert.equal((await server.deploy(product.version({ a: {} }))).status, 'succeeded');
  await Promise.all(Array.from({ length: 50 }, () => server.unit(product)));
  await server.stop();
});
