import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { addLocation } from '../../../services/catalog/locations.js';
import { eventually, sql } from '../../support/backends.js';
import { corpusPath, needsCorpus } from '../../support/corpus.js';
import { catalogOf, entity, newTeam, writeFiles, yamlOf } from '../../support/entities.js';
import { startGitHost } from '../../support/gitHost.js';
import { problem, startPlatform } from '../../support/platform.js';

const host = await startGitHost('git-hunter2');
const settings = {
  integrations: { github: [{ host: host.address, token: 'git-hunter2' }] },
  catalog: { webhookSecret: 'hook-secret' },
};
const platform = await startPlatform({}, settings);
const { api, http, scene, run, operate, databaseUrl } = platform;
const { add, sync, remove, get, has, codes } = catalogOf(platform);

const FILE = 'catalog-info.yaml';
const note = (name, text = 'first') => entity('Note', name, { text });
const index = (name, ...targets) => entity('Location', name, { targets });

test('a repository is read with its credential, and only what changes is fetched and written', async () => {
  const repository = host.newRepository({
    [`a/${FILE}`]: note('git-a'),
    [`b/${FILE}`]: note('git-b'),
    'other.yaml': note('git-c'),
  });
  const location = await add(repository.url);
  assert.deepEqual([location.status, location.entities], ['synced', 2]);

  const written = () =>
    sql(databaseUrl, `SELECT xmin::text FROM "Entity" UNION ALL SELECT count(*)::text FROM "Event" ORDER BY 1`);
  const before = await written();
  const fetches = host.fetches;
  assert.equal((await sync(location)).changed, 0);
  assert.deepEqual([await written(), host.fetches], [before, fetches]);

  const second = repository.commit({ [`b/${FILE}`]: note('git-b', 'second') });
  assert.equal((await sync(location)).changed, 1);
  const a = await get('note:git-a');
  const b = await get('git-b');
  assert.deepEqual([a.source.commit, b.source.commit, b.spec], [repository.first, second, { text: 'second' }]);
});

test('a pasted URL may have a slash in its branch', async () => {
  const repository = host.newRepository({ README: 'nothing' });
  repository.git('checkout', '-qb', 'feature/x');
  repository.commit({ 'deep/one.yaml': note('pasted') });
  assert.equal((await add(`${repository.url}/blob/feature/x/deep/one.yaml`)).entities, 1);
  assert.match((await add(repository.url, { branch: 'mian' })).error, /no branch or tag "mian"\nDid you mean "main"/);
});

test('an outage removes nothing, and says since when', async (t) => {
  const location = await add(host.newRepository({ [FILE]: note('outage') }).url);
  t.after(() => (host.outage = undefined));
  for (host.outage of [429, 500]) {
    const { status, error, syncedAt } = await sync(location);
    assert.deepEqual([status, syncedAt], ['stale', location.syncedAt]);
    assert.match(error, new RegExp(host.outage));
    const { state, findings } = await get('note:outage');
    assert.equal(state, 'stale');
    assert(findings[0].message.includes(syncedAt));
  }
  host.outage = undefined;
  await sql(databaseUrl, 'UPDATE "Location" SET "nextSyncAt" = now() WHERE id = $1', [location.id]);
  await eventually(async () => (await get('note:outage')).state === 'ok', 'the scheduled sync');
});

test('a folder that has vanished is an outage too', async () => {
  const folder = writeFiles({ [FILE]: note('vanished') });
  const location = await add(folder);
  renameSync(folder, `${folder}-away`);
  assert.equal((await sync(location)).status, 'stale');
  assert(await has('note:vanished'));
});

test('a broken file keeps its last good version, until it is mended or deleted', async () => {
  const folder = writeFiles({ [FILE]: [note('kept'), note('sibling')] });
  const location = await add(folder);
  const change = (content) => (writeFiles({ [FILE]: content }, folder), sync(location));

  await change(`${yamlOf(note('sibling', 'second'))}---\nkind: [`);
  const { state, spec, findings } = await get('note:kept');
  assert.deepEqual([state, spec.text, findings[0].line], ['invalid', 'first', 8]);
  assert.equal((await get('note:sibling')).spec.text, 'second');
  assert.equal((await sync(location)).changed, 0);

  await change([note('kept'), note('sibling')]);
  assert.equal((await get('note:kept')).state, 'ok');
  await change(null);
  assert.equal(await has('note:kept'), false);
});

test('of two definitions the first counts, and the second takes over when that goes', async () => {
  const [one, two] = ['one', 'two'].map((owner) => writeFiles({ [FILE]: entity('Note', 'twice', { owner }) }));
  const first = await add(one);
  assert.equal((await add(two)).findings[0].code, 'entity.conflict');
  const { findings, spec } = await get('note:twice');
  assert(spec.owner === 'one' && findings[0].message.includes(one) && findings[0].message.includes(two));

  await remove(first);
  const winner = await get('note:twice');
  assert.deepEqual([winner.findings, winner.relations], [[], [{ type: 'ownedBy', targetRef: 'group:default/two' }]]);
});

test('a deployed product whose files are gone is orphaned, and leaves only when it is undeployed', async (t) => {
  const { adapter } = await scene(t);
  const team = newTeam(adapter.id);
  const folder = writeFiles({
    [FILE]: team.domain(),
    [`p/${FILE}`]: [team.system(), team.component('a'), note('beside')],
  });
  const location = await add(folder);
  await run(api('POST /plans', { wait: 60, body: team.ref }));

  writeFiles({ [`p/${FILE}`]: null }, folder);
  await sync(location);
  assert.deepEqual(
    [(await get(team.id)).state, (await get(team.urn('a'))).state, await has('note:beside')],
    ['orphaned', 'orphaned', false],
  );
  assert.equal((await sync(location)).changed, 0);
  await remove(location);
  assert.deepEqual([await has(team.id), adapter.got('unprovision')], [true, []]);

  await operate('undeploy', team);
  await eventually(async () => !(await has(team.id)) && !(await has(team.urn('a'))), 'the orphans to go');
});

test('Location entities lead on by globs and URLs, and a cycle of them ends', async () => {
  const other = host.newRepository({ [FILE]: note('far') });
  const repository = host.newRepository({
    'all.yaml': index('all', './teams/*/*.yaml', other.url),
    'teams/a/x.yaml': [note('near'), index('back', '../../all.yaml')],
  });
  const location = await add(repository.url, { path: 'all.yaml' });
  assert.deepEqual([location.entities, location.findings], [4, []]);

  other.commit({ [FILE]: note('far', 'second') });
  await sync(location);
  assert.equal((await get('note:far')).spec.text, 'second');
  repository.commit({ 'all.yaml': 'targets: [' });
  assert.equal((await sync(location)).entities, 4);
});

test('nothing reaches outside its location', async () => {
  const outside = writeFiles({ [FILE]: note('outside') });
  const files = {
    [FILE]: index('escape', `../../../..${outside}/${FILE}`, `${outside}/${FILE}`, '../*/*.yaml'),
    'link/keep': '',
  };
  const folder = writeFiles(files);
  const repository = host.newRepository({
    ...files,
    [`x/${FILE}`]: index('disk', `file://${host.newRepository({ [FILE]: note('outside') }).folder}`),
  });
  for (const root of [folder, repository.folder]) symlinkSync(join(outside, FILE), join(root, 'link', FILE));
  repository.commit({});

  for (const [target, count] of [
    [folder, 4],
    [repository.url, 5],
  ]) {
    const { findings } = await add(target);
    assert.equal(findings.filter(({ message }) => /leads outside|server's disk/.test(message)).length, count);
  }
  assert.equal(await has('note:outside'), false);
});

test("only an administrator may use the server's disk", async () => {
  const actor = { ref: 'user:dev', grants: [{ permissions: ['catalog.add'] }] };
  for (const target of ['/etc', 'file:///srv/repo', '/srv/repo.git'])
    await assert.rejects(addLocation({}, actor, { target }), /server's disk/);
  await assert.rejects(add('/no/such/folder'), problem(400, /There is no/));
});

test('a webhook with the secret syncs the repository that it names', async () => {
  const repository = host.newRepository({ [FILE]: note('hooked') });
  const { id } = await add(repository.url);
  repository.commit({ [FILE]: note('hooked', 'second') });
  const body = JSON.stringify({ repository: { clone_url: `${repository.url}.git` } });
  const push = (headers) => http('POST', '/api/v1/webhooks/git', body, { authorization: '', ...headers });
  const signed = (secret) => ({
    'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
  });

  for (const headers of [{}, signed('wrong')]) {
    const { status, body } = await push(headers);
    assert.deepEqual([status, body.detail], [401, 'The webhook has no secret, or another one than Meshwright']);
  }
  for (const headers of [
    signed('hook-secret'),
    { 'x-gitlab-token': 'hook-secret' },
    { authorization: `Basic ${btoa('any:hook-secret')}` },
  ]) {
    assert.deepEqual((await push(headers)).body, { ids: [id] });
  }
  await eventually(async () => (await get('note:hooked')).spec.text === 'second');
});

test('findings follow the entities and the types that they depend on', async () => {
  const team = newTeam();
  await add(writeFiles({ [FILE]: [team.component('a', 'queue'), team.system()] }));
  assert.deepEqual(
    [await codes(team.id), await codes(team.urn('a'))],
    [['types.unknown-target'], ['types.unknown-type']],
  );

  const type = (resourceTypeId) =>
    entity('ComponentType', 'message-queue', { resourceTypeId, partOfSystem: 'dataproduct' });
  const folder = writeFiles({ [FILE]: [team.domain(), type('queue')] });
  const location = await add(folder);
  assert.deepEqual([await codes(team.id), await codes(team.urn('a'))], [[], []]);
  assert.equal((await get(team.urn('a'))).spec.instanceOf, 'componenttype:default/message-queue');

  writeFiles({ [FILE]: [team.domain(), type('renamed')] }, folder);
  await sync(location);
  assert.deepEqual(
    [await codes('componenttype:message-queue'), await codes(team.urn('a'))],
    [['types.id-changed'], []],
  );
  await remove(location);
  const [{ file, line }] = (await get(team.urn('a'))).findings;
  assert.deepEqual([file.endsWith(FILE), line], [true, 6]);
});

test('the presets take the place of the built-in types, with no violation', needsCorpus, async () => {
  const location = await add(join(corpusPath('presets'), '**/*.yaml'));
  assert.deepEqual([location.entities, location.findings], [21, []]);
  const { items } = await api('GET /entities', { filter: ['kind=componenttype', 'kind=systemtype'], invalid: true });
  assert.deepEqual(items, []);
  assert.match((await get('systemtype:dataproduct')).source.file, /presets/);
  await remove(location);
  assert.equal((await get('systemtype:dataproduct')).source.file, 'built in');
});

test('a Location with a bad target removes nothing, and a copy of a file makes its entity invalid', async () => {
  const folder = writeFiles({ 'all.yaml': index('slip', './*/*.yaml'), 'a/x.yaml': note('led-to') });
  const location = await add(join(folder, 'all.yaml'));
  const change = (files) => (writeFiles(files, folder), sync(location));
  for (const slip of [index('slip', '../*/*.yaml'), entity('Location', 'slip', { targest: [] })]) {
    assert.equal((await change({ 'all.yaml': slip })).entities, 2);
  }
  await change({ 'all.yaml': index('slip', './*/*.yaml'), 'a-copy/x.yaml': note('led-to', 'copy') });
  assert.deepEqual(await codes('note:led-to'), ['entity.conflict']);
  await change({ 'a-copy/x.yaml': null });
  assert.deepEqual(await codes('note:led-to'), []);
});
