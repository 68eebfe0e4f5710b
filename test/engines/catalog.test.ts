import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually, newDatabase, newFolder, sql, temporalAddress } from '../support/backends.js';
import { entity, newTeam, writeFiles } from '../support/entities.js';
import { meshwright, startMeshwright } from '../support/program.js';

const FILE = 'catalog-info.yaml';

test('from a folder to a promoted release, by command', async (t) => {
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const { cli, scene, api } = await startMeshwright(t, newFolder(), { env });
  const { adapter } = await scene(t);
  await api('POST /adapters', { body: { id: adapter.id, environment: 'qa', url: adapter.url } });
  const team = newTeam(adapter.id);
  const folder = writeFiles({ [FILE]: [team.domain(), team.system()], [`a/${FILE}`]: team.component('a') });
  async function expect(code, pattern, ...args) {
    const result = await cli(...args);
    assert.match(result.stderr + result.stdout, pattern);
    assert.equal(result.code, code, args.join(' '));
    return result.value;
  }

  const offline = await meshwright(['descriptor', folder, '--env', 'qa', '--json'], { MESHWRIGHT_DATA: newFolder() });
  await expect(0, /0 errors, 0 warnings/, 'check', folder);
  await expect(0, /deploy succeeded/, 'deploy', folder, '--env', 'development');
  await expect(0, /synced, 3 entities/, 'catalog', 'add', folder);
  assert.deepEqual(await expect(0, /"qa"/, 'descriptor', team.id, '--env', 'qa', '--json'), offline.value);
  assert.equal((await expect(0, /Shop/, 'catalog', 'list', '--kind', 'System', '--json')).length, 1);
  await expect(0, /shop\.0\.a/, 'catalog', 'search', 'stor', 'sho');
  await expect(0, /hasPart/, 'catalog', 'get', team.id);

  await expect(0, /Release 0\.1\.0/, 'release', 'create', team.name);
  await expect(1, /is no release/, 'release', 'promote', team.id, '--env', 'qa');
  await expect(0, /succeeded/, 'deploy', team.id, '--release', '0.1.0', '--env', 'development');
  await expect(0, /succeeded/, 'release', 'promote', team.id, '--env', 'qa');
  await expect(0, /environment: "development" → "qa"/, 'release', 'diff', team.id, 'development', 'qa');

  const types = writeFiles({ 'off.yaml': entity('Taxonomy', 'data-mesh-taxonomy', { enabled: false }) });
  await expect(1, /would break 2 entities/, 'types', 'impact', join(types, 'off.yaml'));
  await expect(1, /is disabled/, 'check', folder, '--types', types);
  writeFiles({ [`a/${FILE}`]: team.component('a', 'gadget') }, folder);
  await expect(1, /a\/catalog-info\.yaml:6:3: error/, 'catalog', 'sync');
  await expect(0, /Removed/, 'catalog', 'remove', folder);
  await expect(0, /orphaned/, 'catalog', 'list', '--kind', 'system');
});

test('a sync that is killed halfway goes on', async (t) => {
  const data = newFolder();
  const env = { DATABASE_URL: await newDatabase(), TEMPORAL_ADDRESS: temporalAddress };
  const first = await startMeshwright(t, data, { env });
  const target = writeFiles({ [FILE]: Array.from({ length: 3000 }, (_, at) => entity('Note', `n${at}`)) });
  const { id } = await first.api('POST /locations', { body: { target } });
  await eventually(
    async () => (await sql(env.DATABASE_URL, `SELECT FROM "Entity" WHERE kind = 'note' LIMIT 1`)).length,
  );
  await first.stop('SIGKILL');

  const { status, entities } = await (
    await startMeshwright(t, data, { env })
  ).api('GET /locations/:id', { id, wait: 60 });
  assert.deepEqual([status, entities], ['synced', 3000]);
  assert.equal(
    (await sql(env.DATABASE_URL, `SELECT FROM "Event" WHERE type = 'entity.added' AND subject LIKE 'note:%'`)).length,
    3000,
  );
});
