import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { eventually, sql } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { catalogOf, entity, writeFiles, yamlOf } from '../support/entities.js';
import { git, newWorkshop } from '../support/instances.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { meshwright } from '../support/program.js';

const platform = await startPlatform();
const { api, url, token, databaseUrl } = platform;
const { add, get, has } = catalogOf(platform);

const workshop = (options?) => newWorkshop(platform, platform.folder, options);
const cli = (...args) => meshwright(args, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });
const edit = ({ ref }, answers, revision?) => api('POST /entities/:ref/edit', { ref, body: { answers, revision } });
const upgrade = ({ ref }, body = {}) => api('POST /entities/:ref/upgrade', { ref, body });
const apply = ({ id }, way?) => api('POST /changes/:id/apply', { id, wait: 60, body: { way } });
const changedLines = ({ files }) => files.flatMap(({ diff }) => diff.split('\n').filter((line) => /^[+-]/.test(line)));
const statuses = async ({ name }) =>
  (await api('GET /instances', { template: name })).items.map(({ status }) => status);

describe('editing and upgrading', { concurrency: 3 }, () => {
  test("a v1 edit changes what was edited, and leaves comments and the team's own changes", async () => {
    const raw = await (await workshop()).create('raw');
    raw.change('catalog-info.yaml', (text) => text.replace('experimental', 'production   # since May'));
    const before = raw.read('catalog-info.yaml');

    const change = await edit(raw, { description: 'Second', email: 'a@example.com' });
    assert.equal(raw.read('catalog-info.yaml'), before);
    raw.change('README.md', (text) => `${text}meanwhile\n`);
    const { commit } = await apply(change);
    assert.equal((await apply(change)).commit, commit);
    const wanted = `${before.replace('"First"', '"Second"')}    email: a@example.com\n`;
    assert.equal(raw.read('catalog-info.yaml'), wanted);
    assert.match(raw.read('README.md'), /meanwhile/);
    assert.equal((await get(raw.ref)).metadata.description, 'Second');

    assert.equal((await edit(raw, { description: 'Second' })).status, 'unchanged');
    assert.deepEqual(changedLines(await edit(raw, { email: null })), ['-    email: a@example.com']);
    await assert.rejects(edit(raw, { name: 'other' }), problem(400, /cannot be changed/));
    await assert.rejects(edit(raw, { email: 'a: b' }), problem(400, /at: email: a: b/));
  });

  test('a v2 edit writes only parameters.yaml, and a concurrent change is a conflict', async () => {
    const page = { environmentParameters: true, properties: { size: { type: 'integer' } } };
    const raw = await (await workshop({ isSkeleton: true, page })).create('raw');
    const { revision } = await api('GET /entities/:ref/edit', raw);
    const answers = { description: '${{ 6 * 7 }}', environmentParameters: { qa: { size: 3 } } };
    const first = await edit(raw, answers);
    const second = await edit(raw, { description: 'Rival' });
    assert.deepEqual(
      first.files.map(({ path }) => path),
      ['parameters.yaml'],
    );

    await apply(first);
    assert.equal((await get(raw.ref)).metadata.description, '${{ 6 * 7 }}');
    assert.deepEqual((await api('GET /entities/:ref/edit', raw)).answers, { name: 'raw', ...answers });
    await assert.rejects(apply(second), problem(409, /since the preview/));
    await assert.rejects(edit(raw, { description: 'Late' }, revision), problem(409, /since its form was opened/));
    assert.doesNotMatch(raw.read('parameters.yaml'), /Rival/);
  });

  test('an entity that was made elsewhere is edited in its folder or working copy, by its team alone', async () => {
    const shop = await workshop();
    const { team, id } = shop;
    const part = (name) => ({
      ...team.component(name, 'storage', { useCaseTemplateId: id, email: 'old@example.com' }),
    });
    const text = `# ours\n${yamlOf([part('a'), part('b')])}`.replaceAll('\n', '\r\n');
    const folder = writeFiles({ 'catalog-info.yaml': text });
    const copy = writeFiles({ 'catalog-info.yaml': part('c') });
    for (const args of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'Start'],
    ])
      git(copy, ...args);
    await Promise.all([add(folder), add(`file://${copy}`)]);
    const ref = team.refOf('b');

    const stranger = await actAs(platform);
    const developer = await actAs(platform);
    await api('POST /role-assignments', { body: { subject: developer.ref, role: 'developer', product: team.id } });
    await assert.rejects(stranger.api('GET /entities/:ref/edit', { ref }), problem(403, /catalog.edit/));
    const change = await developer.api('POST /entities/:ref/edit', {
      ref,
      body: { answers: { email: 'new@example.com' } },
    });
    await assert.rejects(
      stranger.api('POST /changes/:id/apply', { id: change.id, body: {} }),
      problem(403, /catalog.edit/),
    );
    await assert.rejects(apply(change, 'pull-request'), problem(400, /takes no pull request/));
    await developer.api('POST /changes/:id/apply', { id: change.id, wait: 60, body: {} });
    assert.equal(readFileSync(join(folder, 'catalog-info.yaml'), 'utf8'), text.replace(/(.*)old@/s, '$1new@'));

    const { code, value } = await cli('edit', team.urn('c'), '--set', 'description=1.10', '--yes', '--json');
    assert.deepEqual([code, value.status], [0, 'committed']);
    assert.match(readFileSync(join(copy, 'catalog-info.yaml'), 'utf8'), /description: "1.10"/);

    const linked = writeFiles({ 'real.yaml': part('d') });
    symlinkSync('real.yaml', join(linked, 'catalog-info.yaml'));
    await add(linked);
    await assert.rejects(edit({ ref: team.refOf('d') }, { email: 'x' }), problem(400, /is a link/));

    await add(writeFiles({ 'catalog-info.yaml': entity('EditTemplate', `rival-${shop.name}`, shop.form.spec) }));
    await assert.rejects(edit({ ref }, {}), problem(409, /Several edit templates/));
  });

  test("an upgrade keeps the team's edit, asks for what is new, and reports only true conflicts", async () => {
    const shop = await workshop();
    const raw = await shop.create('raw');
    raw.change('README.md', (text) => text.replace('one', 'ours'));
    raw.change('catalog-info.yaml', (text) => `${text.replace(/\b30\b/, '90')}      ours: true\n`);
    assert.deepEqual([await statuses(shop), (await upgrade(raw)).status], [['current'], 'unchanged']);

    await shop.publish({
      'template.yaml': shop.template({ tier: { type: 'string' } }, ['tier']),
      'skeleton/README.md': null,
      'skeleton/docs/README.md': '# ${{ values.name }}\none\ntheirs\n',
      'skeleton/catalog-info.yaml': `${shop.component.replace(/\b30\b/, '60')}      tier: \${{ values.tier }}\n`,
      'skeleton/new.bin': '\0',
    });
    assert.deepEqual(await statuses(shop), ['behind']);
    await assert.rejects(upgrade(raw), problem(400, /tier/));
    const blocked = await upgrade(raw, { answers: { tier: 'gold' } });
    const message = 'Both have changed spec.mesh.specific.retention';
    assert.deepEqual(blocked.conflicts, [{ path: 'catalog-info.yaml', line: 17, message, team: '90', template: '60' }]);
    await assert.rejects(apply(blocked), problem(409, /conflicts/));

    const { code, stdout } = await cli('template', 'upgrade', raw.ref, '--set', 'tier=gold', '--keep', 'team', '--yes');
    assert.equal(code, 0);
    assert.match(stdout, /^\+ {6}tier: gold$/m);
    assert.equal(raw.git('ls-tree', '-r', '--name-only', 'main'), 'catalog-info.yaml\ndocs/README.md\nnew.bin');
    assert.equal(raw.read('docs/README.md'), '# raw\nours\ntheirs\n');
    assert.deepEqual((await get(raw.ref)).spec.mesh.specific, { retention: 90, ours: true, tier: 'gold' });
    assert.deepEqual(await statuses(shop), ['current']);
  });

  test('a new version cannot rename an instance, or bring entities that its team may not define', async () => {
    const shop = await workshop();
    const raw = await shop.create('raw');
    await shop.publish({ 'skeleton/catalog-info.yaml': shop.component.replace('.${{ values.name }}', '.other') });
    assert.deepEqual(
      (await upgrade(raw)).findings.map(({ code }) => code),
      ['change.identity'],
    );

    const developer = await actAs(platform);
    await api('POST /role-assignments', { body: { subject: developer.ref, role: 'developer', product: shop.team.id } });
    await shop.publish({
      'skeleton/catalog-info.yaml': shop.component,
      'skeleton/people.yaml': entity('Group', 'admins'),
    });
    await assert.rejects(
      developer.api('POST /entities/:ref/upgrade', { ref: raw.ref, body: {} }),
      problem(403, /catalog.trust/),
    );
  });

  test("a folder joins a repository only for that repository's people, and brings no group into a trusted one", async () => {
    const shop = await workshop();
    await shop.create('raw');
    const stranger = await actAs(platform);
    const developer = await actAs(platform);
    const assign = ({ ref }, product) =>
      api('POST /role-assignments', { body: { subject: ref, role: 'developer', product } });
    await Promise.all([assign(developer, shop.team.id), assign(stranger, 'urn:dmb:dp:other:product:0')]);
    const input = {
      repoUrl: `local?owner=${shop.name}&repo=\${{ parameters.repo }}`,
      targetPath: '${{ parameters.folder }}',
    };
    const template = entity('Template', `notes-${shop.name}`, {
      parameters: [{ properties: { repo: { type: 'string' }, folder: { type: 'string' } } }],
      steps: [
        { action: 'fetch:plain', input: { url: './files' } },
        { action: 'publish:gitlab', input },
      ],
    });
    const home = writeFiles({ 'template.yaml': template, 'files/people.yaml': entity('Group', 'admins') });
    await add(join(home, 'template.yaml'));
    async function addFolder({ api }, repo, folder) {
      const body = { template: template.metadata.name, answers: { repo, folder } };
      let run = await api('POST /template-runs', { body });
      while (run.status === 'running')
        run = await api('GET /template-runs/:id', { id: run.id, after: 10_000, wait: 30 });
      return run.failure?.message ?? run.status;
    }

    assert.match(await addFolder(stranger, 'raw', 'a'), /holds no product that/);
    assert.equal(await addFolder(developer, 'raw', 'a'), 'succeeded');
    assert.equal(await addFolder(stranger, 'notes', 'a'), 'succeeded');
    assert.equal(await addFolder(stranger, 'notes', 'b'), 'succeeded');
    assert.match(await addFolder(developer, 'notes', 'c'), /holds no product that/);

    const target = `local://repositories/${shop.name}/raw#main:b/*.yaml`;
    await api('POST /locations', { wait: 60, body: { target, trust: ['groups'] } });
    assert.match(await addFolder(developer, 'raw', 'b'), /may not add group:default\/admins/);
  });

  test('all instances are previewed and then upgraded, also if the job is lost. A proposal counts from its merge', async () => {
    const shop = await workshop({ isSkeleton: true });
    const [plain, rival, late, careful] = await Promise.all(['a', 'b', 'c', 'd'].map((part) => shop.create(part)));
    rival.change('README.md', (text) => text.replace('two', 'ours'));
    await shop.publish({ 'skeleton/README.md': '# ${{ values.name }}\none\ntheirs\n' });
    const { branch } = await apply(await upgrade(careful), 'pull-request');

    const { code, value } = await cli('template', 'upgrade', '--all', '--template', shop.name, '--json');
    assert.deepEqual([code, value.items.map(({ status }) => status)], [1, ['proposed', 'blocked', 'proposed']]);
    late.change('README.md', (text) => `${text}late\n`);
    // As if the process had died between recording the wish and starting the workflow.
    await sql(databaseUrl, `UPDATE "Upgrade" SET status = 'running', way = 'commit' WHERE id = $1`, [value.id]);
    const { items } = await api('GET /upgrades/:id', { id: value.id, wait: 60 });
    assert.deepEqual(
      items.map(({ status }) => status),
      ['committed', 'blocked', 'conflict'],
    );
    assert.equal(plain.read('README.md'), '# a\none\ntheirs\n');
    assert.deepEqual(await statuses(shop), ['current', 'behind', 'behind', 'proposed']);

    careful.git('update-ref', 'refs/heads/main', branch);
    await catalogOf(platform).sync({ id: (await get(careful.ref)).source.locationId });
    await eventually(async () => (await statuses(shop))[3] === 'current', 'the merge to be noticed');
  });

  test('in a browser: edit an entity, settle a conflict, upgrade all, and change the types', async (t) => {
    const shop = await workshop();
    const [raw, other] = await Promise.all([shop.create('raw', { email: 'a@example.com' }), shop.create('other')]);
    const { page, see, look, press, follow } = await openBrowser(t, url);
    await page.goto((await api('POST /sign-in/link', {})).url);

    await page.goto(`/catalog/${raw.ref.replace(':', '/')}`);
    await follow('Edit');
    await page.getByLabel('Description').fill('');
    await press('Show the changes');
    await look('one sentence');
    await press('Commit');
    await see('Committed as');
    assert.doesNotMatch(raw.read('catalog-info.yaml'), /description/);

    raw.change('README.md', (text) => text.replace('two', 'ours'));
    await shop.publish({ 'skeleton/README.md': '# ${{ values.name }}\none\ntheirs\n' });
    await page.goto(`/instances?template=${shop.name}`);
    await look('Latest');
    await press('Preview upgrading all');
    await press('Commit to 1 instance');
    await press('Commit');
    await look('finished');
    await follow('Settle');
    await look('Both have changed these lines');
    await press("Take the template's");
    await press('Commit');
    await see('Committed as');
    assert.deepEqual(
      [raw, other].map(({ read }) => /theirs/.test(read('README.md'))),
      [true, true],
    );

    await page.goto('/types');
    await press('Add a type');
    await page.getByLabel('Name', { exact: true }).fill('dashboard');
    await page.getByLabel('Resource type').fill('dashboard');
    await page.getByLabel('Part of').selectOption({ label: 'Data Product' });
    await page.getByRole('checkbox', { name: 'Output Port' }).check();
    await look('Reads from');
    await press('Show the impact');
    await see('This breaks no entity');
    await press('Commit');
    await press('Show the types');

    const { team } = shop;
    const reader = team.component('board', 'dashboard', { readsFrom: [team.urn('port')] });
    await add(writeFiles({ 'catalog-info.yaml': [team.component('port', 'outputport'), reader] }));
    await press('Edit this type');
    await page.getByRole('checkbox', { name: 'Output Port' }).uncheck();
    await press('Show the impact');
    await look('This would break 1 entity');
    await see(team.refOf('board'));
    assert.equal((await get(team.refOf('board'))).state, 'ok');

    const type = (body, ref = 'componenttype:dashboard') => api('POST /types/:ref/edit', { ref, body });
    assert.deepEqual(
      (await type({ spec: { resourceTypeId: 'board' } })).findings.map((it) => it.code),
      ['types.id-changed'],
    );
    assert.equal((await type({ spec: { partOfSystem: 'nowhere' } })).status, 'blocked');
    await assert.rejects(type({ etag: 'old' }), problem(409, /meanwhile/));
    await apply(await type({ metadata: { displayName: 'Finder' } }, 'componenttype:discovery'));
    assert.equal((await get('componenttype:discovery')).metadata.displayName, 'Finder');
    await apply(await type({ remove: true }));
    assert.equal(await has('componenttype:dashboard'), false);
  });
});

test('a type is added, changed and removed on the command line', async () => {
  const ref = 'componenttype:report';
  async function types(command, ...args) {
    const { code, value } = await cli('types', command, ref, ...args, '--json');
    return [code, value.status];
  }
  const fields = ['--set', 'spec.resourceTypeId=report', '--set', 'spec.partOfSystem=dataproduct'];
  assert.deepEqual(await types('add', ...fields, '--set', 'metadata.description=1.10', '--yes'), [0, 'committed']);
  assert.equal((await get(ref)).metadata.description, '1.10');

  const reading = ['--set', 'spec.readsFrom=[outputport, storage]', '--unset', 'metadata.description'];
  assert.deepEqual(await types('edit', ...reading, '--yes'), [0, 'committed']);
  const { metadata, spec } = await get(ref);
  assert.deepEqual([metadata.description, spec.readsFrom], [undefined, ['outputport', 'storage']]);
  assert.deepEqual(await types('edit', '--set', 'spec.partOfSystem=nowhere', '--yes'), [1, 'blocked']);

  assert.deepEqual([await types('remove'), await has(ref)], [[0, 'proposed'], true]);
  assert.deepEqual([await types('remove', '--yes'), await has(ref)], [[0, 'committed'], false]);
});
