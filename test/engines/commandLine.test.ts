import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { newDatabase, newFile, newFolder, temporalAddress } from '../support/backends.js';
import { corpusFiles, needsCorpus } from '../support/corpus.js';
import { COMPLETED, FAILED, startFakeAdapter } from '../support/fakeAdapter.js';
import { newProduct } from '../support/products.js';
import { BIN, meshwright, startDaemon, startMeshwright } from '../support/program.js';

test("a product's life, by command", async (t) => {
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const { cli, stop } = await startMeshwright(t, newFolder(), { env });
  const adapter = await startFakeAdapter(t);
  const product = newProduct(adapter.id);
  const file = newFile('product.json', product.version({ store: {}, port: { needs: ['store'] } }));
  async function expect(code, pattern, ...args) {
    const result = await cli(...args, '--env', 'development');
    assert.match(result.stderr + result.stdout, pattern);
    assert.equal(result.code, code, args.join(' '));
    return result.value;
  }

  await expect(1, /product\.json:\d+.*meshwright adapter add/s, 'plan', file);
  await expect(0, /Registered/, 'adapter', 'add', adapter.id, '--url', adapter.url, '--header', 'X-Key: abcdefgh');
  await expect(0, /X-Key/, 'adapter', 'list');
  const plan = await expect(0, /"ready"/, 'plan', file, '--json');

  const logs = [{ timestamp: '2026-01-01T00:00:00Z', level: 'INFO', message: 'Made it\u001b[2J' }];
  adapter.answer = ({ operation, name }) =>
    operation !== 'provision' ? undefined : name === 'port' ? FAILED : { ...COMPLETED, logs };
  await expect(1, /done +provision store.*port: It went wrong.*meshwright resume/s, 'deploy', '--plan', plan.id);
  await expect(1, /stale/, 'deploy', '--plan', plan.id);
  await expect(0, /store +\| Made it\[2J/, 'logs', product.id);
  await expect(1, /"status": "failed"/, 'status', product.id, '--json');

  adapter.answer = () => undefined;
  await expect(0, /Follow it with/, 'resume', product.id, '--detach');
  await expect(0, /development: deployed/, 'status', product.id, '--wait');
  await expect(0, /nothing to do/, 'deploy', product.id);
  await expect(0, /^id: /, 'descriptor', product.id);
  await expect(1, /No deployment .* is running/, 'cancel', product.id);
  await expect(1, /live components/, 'adapter', 'remove', adapter.id);
  await expect(0, /undeploy succeeded/, 'undeploy', product.id);
  await expect(0, /rollback succeeded/, 'rollback', product.id);
  assert.equal((await expect(0, /rollback/, 'history', product.id, '--json')).length, 5);
  await expect(2, /no such file/, 'deploy', 'absent.yaml');
  await expect(2, /unknown option/, 'deploy', '--nonsense', '--json');
  await stop();
  await expect(2, /No Meshwright is running/, 'status', product.id, '--json');
});

test('check names the file, the line and the fix', async () => {
  const file = newFile(
    'orders.yaml',
    readFileSync('examples/orders.yaml', 'utf8').replace(
      '[urn:dmb:cmp:shop:orders:1:store]',
      '[urn:dmb:cmp:shop:orders:1:stor]',
    ),
  );
  const { code, stdout } = await meshwright(['check', file]);
  assert.match(stdout, /orders\.yaml:\d+:\d+: warning: .*\n +fix: Did you mean/);
  assert.equal(code, 0);
  assert.equal((await meshwright(['check', newFile('broken.yaml', 'a: [')])).code, 1);
  assert.equal((await meshwright(['check', 'absent.yaml'])).code, 2);
});

test('check reads every real descriptor', needsCorpus, async () => {
  const files = corpusFiles('descriptors');
  const { value } = await meshwright(['check', '--json', ...files]);
  const faulted = new Set(value.findings.map(({ file }) => file));
  assert.deepEqual(
    files.filter((file) => file.includes('/invalid/') && !faulted.has(file)),
    [],
  );
  assert.deepEqual(
    value.findings.filter(({ file, severity }) => severity === 'error' && !file.includes('/invalid/')),
    [],
  );
});

test("the manual's adapter fits in 40 lines, and passes verify", async (t) => {
  const source = readFileSync('examples/adapter/folders.js', 'utf8');
  assert(source.split('\n').length <= 40);
  assert(readFileSync('docs/how-to/write-an-adapter.md', 'utf8').includes(source));

  const ROOT = newFolder();
  const { url } = await startDaemon(t, ['examples/adapter/folders.js'], { env: { PORT: '0', ROOT } });
  const { code, value } = await meshwright(['adapter', 'verify', url, 'examples/adapter/archive.yaml', '--json']);
  assert.deepEqual([code, ...new Set(value.checks.map(({ status }) => status))], [0, 'passed']);
  assert(existsSync(join(ROOT, 'development-contracts')));
});

test('the PostgreSQL adapter runs alone, and passes verify', async (t) => {
  const args = [
    BIN,
    'adapter',
    'serve',
    'postgres',
    '--port',
    '0',
    '--database-url',
    await newDatabase(),
    '--token',
    'abcdefgh',
  ];
  const { url } = await startDaemon(t, args);
  const { value } = await meshwright([
    'adapter',
    'verify',
    url,
    'examples/orders.yaml',
    '--header',
    'Authorization: Bearer abcdefgh',
    '--remove-data',
    '--json',
  ]);
  assert.deepEqual(
    value.checks.filter(({ status }) => status !== 'passed'),
    [],
  );
});

test('verify fails an adapter that cannot be repeated', async (t) => {
  const adapter = await startFakeAdapter(t, ({ operation, name }) =>
    operation === 'provision' && adapter.holds.has(name) ? FAILED : undefined,
  );
  const { code, stdout } = await meshwright(['adapter', 'verify', adapter.url, 'examples/adapter/archive.yaml']);
  assert.match(stdout, /failed\tprovisions contracts again/);
  assert.equal(code, 1);
});
