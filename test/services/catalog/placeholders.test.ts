import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { catalogOf, entity, newTeam, writeFiles, yamlOf } from '../../support/entities.js';
import { startGitHost } from '../../support/gitHost.js';
import { problem, startPlatform } from '../../support/platform.js';
import { meshwright } from '../../support/program.js';

const host = await startGitHost('secret');
const platform = await startPlatform({}, { integrations: { github: [{ host: host.address, token: 'secret' }] } });
const { api, scene, url, token } = platform;
const { add, sync, get } = catalogOf(platform);

const filesOf = (team, sql = { $text: './load.sql' }) => ({
  'catalog-info.yaml': [team.domain(), team.system()],
  'load/catalog-info.yaml': team.component('load', 'workload', { specific: { sql } }),
  'load/load.sql': 'SELECT 1;\n',
});
async function sqlOf({ ref }, release?) {
  const { descriptor } = await api('GET /products/:product/descriptor', { ...ref, release });
  return parse(descriptor).components[0].specific.sql;
}

test('a sync notices a change to the included file alone, a release keeps the old text, and neither needs Git', async (t) => {
  const team = newTeam();
  const repository = host.newRepository(filesOf(team));
  const location = await add(repository.url);
  await api('POST /products/:product/releases', { product: team.id, body: {} });
  repository.commit({ 'load/load.sql': 'SELECT 2;\n' });
  assert.equal((await sync(location)).changed, 1);

  t.after(() => (host.outage = undefined));
  host.outage = 500;
  assert.deepEqual([await sqlOf(team), await sqlOf(team, 'latest')], ['SELECT 2;\n', 'SELECT 1;\n']);

  host.outage = undefined;
  repository.commit({ 'load/load.sql': null });
  await sync(location);
  const { state, findings } = await get(team.refOf('load'));
  assert.deepEqual([state, findings[0].code], ['invalid', 'entity.placeholder']);
});

test('deploying a folder sends the included files, and the adapter gets their text', async (t) => {
  const { adapter } = await scene(t);
  const folder = writeFiles(filesOf(newTeam(adapter.id)));
  const result = await meshwright(['deploy', folder, '--env', 'development'], {
    MESHWRIGHT_URL: url,
    MESHWRIGHT_TOKEN: token,
  });
  assert.equal(result.code, 0, result.stdout + result.stderr);
  const { descriptor } = adapter.calls.find((call) => call.url === '/v1/provision').body;
  assert.equal(parse(descriptor).dataProduct.components[0].specific.sql, 'SELECT 1;\n');
});

test("an edit keeps a placeholder, and writes to its file only inside the entity's folder", async () => {
  const team = newTeam();
  const useCaseTemplateId = `urn:dmb:utm:${team.name}:0.0.0`;
  const text = { type: 'string' };
  const form = { useCaseTemplateId: [useCaseTemplateId], parameters: [{ properties: { sql: text, note: text } }] };
  const component = yamlOf(team.component('load', 'workload', { useCaseTemplateId, specific: { sql: 'SQL' } }));
  const folder = writeFiles({
    ...filesOf(team),
    'catalog-info.yaml': [team.domain(), team.system(), entity('EditTemplate', team.name, form)],
    'load/catalog-info.yaml': `%SKELETON\n${component.replace('SQL', '${{ parameters.sql | dump }}')}`,
    'load/parameters.yaml': 'parameters:\n  sql: { $text: ./load.sql }\n  note: { $text: ../note.txt }\n',
    'note.txt': 'Shared',
  });
  await add(folder);
  const ref = team.refOf('load');
  const edit = (answers) => api('POST /entities/:ref/edit', { ref, body: { answers } });
  assert.deepEqual((await api('GET /entities/:ref/edit', { ref })).answers, { sql: 'SELECT 1;\n', note: 'Shared' });

  const sql = "SELECT '${{ 2 }}';\n";
  const change = await edit({ sql });
  assert.deepEqual(
    change.files.map(({ path }) => path),
    ['load/load.sql'],
  );
  await api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
  assert.deepEqual([readFileSync(join(folder, 'load/load.sql'), 'utf8'), await sqlOf(team)], [sql, sql]);
  await assert.rejects(edit({ note: 'Mine' }), problem(400, /outside the entity's folder/));
});
