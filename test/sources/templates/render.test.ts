import assert from 'node:assert/strict';
import { chmodSync, existsSync, readFileSync, readlinkSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parse } from 'yaml';
import { formatFinding } from '../../../core/findings.js';
import { defaultLimits } from '../../../core/limits.js';
import { readFolder } from '../../../sources/catalog/localFolder.js';
import { openEngine } from '../../../sources/templates/openEngine.js';
import { renderFolder } from '../../../sources/templates/renderFolder.js';
import { createWorkFolder } from '../../../sources/templates/workFolder.js';
import { writeFiles as writeOut } from '../../../sources/templates/writeFiles.js';
import { matchGlobs } from '../../../sources/trees/matchGlobs.js';
import { newFolder } from '../../support/backends.js';
import { writeFiles } from '../../support/entities.js';
import { fetchStep, publishSteps, templateWith } from '../../support/templates.js';

const TEXT = { type: 'string' };
const NAME = { name: '${{ parameters.name }}' };
const folderWith = (steps, files, fields = {}, spec = {}) =>
  writeFiles({ 'template.yaml': templateWith('t', { name: TEXT, ...fields }, steps, spec), ...files });
const textsOf = ({ files }) => Object.fromEntries([...files].map(([path, { content }]) => [path, String(content)]));
const render = async (folder, answers = { name: 'Sales' }) => textsOf(await renderFolder(folder, { answers }));
const saying = (pattern) => (error) => {
  assert.match(
    [error.message, error.fix, ...error.findings.flatMap((it) => [formatFinding(it), it.fix])].join('\n'),
    pattern,
  );
  return true;
};

const engine = openEngine({ ...defaultLimits, expressionTime: 300 });
const parameters = { name: 'A b-c', tags: ['x', 'y'], count: 2, repoUrl: 'git.example.com?owner=a%2Fb&repo=c' };

for (const [text, expected] of [
  ['${{ parameters.tags }}', ['x', 'y']],
  ['${{ parameters.count + 1 }}', 3],
  ['${{ parameters.tags.length }}', 2],
  ['${{ parameters.tags | dump }}', '["x","y"]'],
  ['n=${{ parameters.count }} {{ kept }}', 'n=2 {{ kept }}'],
  ['${{ parameters.missing.deeper }}', undefined],
  ['${{ parameters.name | replace(r/ |-/, "") }}', 'Ab-c'],
  ['${{ parameters.name.replace(r/ |-/g, "").slice(0, -1).toUpperCase() }}', 'AB'],
  ['${{ parameters.repoUrl | parseRepoUrl }}', { host: 'git.example.com', owner: 'a/b', repo: 'c' }],
  ['${{ parameters.repoUrl | projectSlug }}', 'a/b/c'],
  ['${{ "team" | parseEntityRef({ defaultKind: "group" }) }}', { kind: 'group', namespace: 'default', name: 'team' }],
  ['${{ parameters | pick("tags[1]") }}', 'y'],
  ['${{ parameters.name.constructor }}${{ range.constructor }}${{ parameters.__proto__ }}', undefined],
]) {
  test(`evaluates ${text}`, async () => assert.deepEqual(await engine.evaluate(text, { parameters }), expected));
}

for (const [text, pattern, line] of [
  ['a\n${{ steps.make-id.output.id }}', /NaN[^]*steps\['make-id'\]/, 2],
  ['${{ "v" + (parameters.absent + 1) }}', /NaN/, 1],
  ['${{ parameters.absent * 2 }}', /NaN/, 1],
  ['a\nb\n${{ parameters.absent | trim }}', /\$\{\{ parameters.absent \| trim \}\} failed/, 3],
  ['a\n{% if %}', /cannot be read/, 2],
  ['${{ 1 | nope }}', /filter not found: nope/, 1],
  ['{% for a in range(1000) %}{% for b in range(100000) %}{% endfor %}{% endfor %}', /limits.expressionTime/, 1],
]) {
  test(`refuses ${JSON.stringify(text)}, and works on`, async () => {
    await assert.rejects(
      engine.evaluate(text, { parameters }),
      (error) => saying(pattern)(error) && error.line === line,
    );
    assert.equal(await engine.evaluate('${{ parameters.count + 1 }}', { parameters }), 3);
  });
}

test('no text makes the compiler outgrow its limits, and a long one after a raw block is read', async () => {
  const patient = openEngine({ ...defaultLimits, expressionTime: 20_000 });
  const nested = '{% for key, value in a %}'.repeat(40) + '{% endfor %}'.repeat(40);
  for (const text of [nested, '${{ a }}'.padEnd(5_000_000, '.')]) {
    await assert.rejects(patient.render(text, {}), /too large \(limits.expressionMemorySize\)/);
  }
  const tail = 'select 1;\n'.repeat(50_000);
  assert.equal(await patient.render(`{% raw %}{% if %}{% endraw %}${tail}`, {}), `{% if %}${tail}`);
});

test('a text that takes too long to read is refused', () =>
  assert.rejects(
    openEngine({ ...defaultLimits, expressionTime: 1 }).render('${{ a }}'.repeat(20_000), {}),
    /too long to read/,
  ));

test('a glob that would run for years is broken off, and a huge one is refused', () => {
  const match = (glob) => () => matchGlobs([glob], ['a'.repeat(100)], { expressionTime: 20 });
  assert.throws(match(`${'*a'.repeat(20)}*b`), /Matching .* took more than/);
  assert.throws(match('a'.repeat(70_000)), /at most 4096 characters/);
});

test('a secret field is one by way of a $ref too', async () => {
  const page = { definitions: { key: { 'ui:field': 'Secret' } }, properties: { token: { $ref: '#/definitions/key' } } };
  const files = { 'skeleton/a': '${{ values.token }}' };
  const folder = folderWith([fetchStep({ token: '${{ secrets.token }}' })], files, {}, { parameters: [page] });
  assert.deepEqual(await render(folder, { token: 'hunter2' }), { a: 'hunter2' });
});

test('names are rendered, while binary files, modes and inner links survive', async () => {
  const binary = Buffer.from('\x89PNG\0${{ values.name }}\xff', 'latin1');
  const folder = folderWith([fetchStep(NAME, { copyWithoutRender: ['raw'], copyWithoutTemplating: ['*.ci'] })], {
    'skeleton/bin/${{ values.name }}.sh': '\uFEFFecho ${{ values.name }}\r\n',
    'skeleton/${{ values.absent }}/gone.txt': '',
    'skeleton/raw/${{ values.name }}': '${{ values.name }}',
    'skeleton/${{ values.name }}.ci': '${{ values.name }}',
  });
  writeFileSync(join(folder, 'skeleton/logo.png'), binary);
  chmodSync(join(folder, 'skeleton/bin/${{ values.name }}.sh'), 0o755);
  symlinkSync('../logo.png', join(folder, 'skeleton/bin/logo'));

  const out = newFolder();
  const outcome = await renderFolder(folder, { answers: { name: 'go' } });
  await writeOut(outcome.files, out);
  const { 'logo.png': logo, ...texts } = textsOf(outcome);
  assert.deepEqual(texts, {
    'bin/go.sh': '\uFEFFecho go\r\n',
    'bin/logo': '../logo.png',
    'go.ci': '${{ values.name }}',
    'raw/${{ values.name }}': '${{ values.name }}',
  });
  assert.deepEqual(readFileSync(join(out, 'logo.png')), binary);
  assert.deepEqual(
    ['bin/go.sh', 'go.ci'].map((path) => statSync(join(out, path)).mode & 0o100),
    [0o100, 0],
  );
  assert.equal(readlinkSync(join(out, 'bin/logo')), '../logo.png');
});

for (const [what, steps, name] of [
  ['a name from an answer', [fetchStep(NAME)], '../up'],
  ['an absolute name', [fetchStep(NAME)], '/tmp/up'],
  ['a target path', [fetchStep(NAME, { targetPath: '../up' })], 'x'],
  ['a source', [fetchStep(NAME, { url: '../other' })], 'x'],
  ['a deletion', [{ action: 'fs:delete', input: { files: ['../up'] } }], 'x'],
  ['a new name', [fetchStep(NAME), { action: 'fs:rename', input: { files: [{ from: 'x', to: 'a/../../up' }] } }], 'x'],
]) {
  test(`${what} cannot leave the work folder`, () =>
    assert.rejects(
      render(folderWith(steps, { 'skeleton/${{ values.name }}': '' }), { name }),
      saying(/leads outside/),
    ));
}

test('no link leaves the work folder, and nothing is written through one or over a file', async () => {
  const work = createWorkFolder({ ...defaultLimits, templateFiles: 2, templateSize: 10 });
  const link = (destination) => ({ mode: 'link', content: Buffer.from(destination) });
  const file = (text = '') => ({ mode: 'file', content: Buffer.from(text) });
  work.write('here', link('.'));
  for (const destination of ['/elsewhere', '../up', 'here/..']) {
    assert.throws(() => work.write('link', link(destination)), /points outside/);
  }
  assert.throws(() => work.write('here/file', file()), /both a file and a folder/);
  assert.throws(() => work.write('.Git/config', file()), /cannot hold/);
  assert.throws(() => work.write('large', file('x'.repeat(10))), /limits.templateSize/);
  assert.throws(() => work.write('third', file()), /limits.templateFiles/);

  const out = writeFiles({ mine: 'old' });
  const other = newFolder();
  symlinkSync(other, join(out, 'docs'));
  await assert.rejects(writeOut(new Map([['docs/a', file()]]), out, { overwrite: true }), /in the way/);
  await assert.rejects(
    writeOut(
      new Map([
        ['new', file()],
        ['mine', file()],
      ]),
      out,
    ),
    /in the way/,
  );
  assert.deepEqual([existsSync(join(other, 'a')), existsSync(join(out, 'new'))], [false, false]);
});

test('steps take if, each and earlier outputs, and the output shows what holds', async () => {
  const steps = [
    {
      ...fetchStep({ name: '${{ each.value }}' }, { targetPath: 't/${{ each.key }}' }),
      each: '${{ parameters.tables }}',
    },
    { id: 'never', if: '${{ parameters.absent }}', action: 'fs:delete', input: { files: ['t'] } },
    { action: 'fs:delete', input: { files: ['**/*.tmp'] } },
    { action: 'fs:rename', input: { files: [{ from: 't/1', to: 'second' }] } },
    { action: 'fetch:plain:file', input: { url: './LICENSE', targetPath: 'LICENSE' } },
    ...publishSteps('gitlab.com?owner=acme%2F${{ orgname }}&repo=${{ parameters.name }}'),
  ];
  const links = [{ url: '${{ steps.publish.output.remoteUrl }}' }, { if: '${{ parameters.absent }}', url: 'hidden' }];
  const files = { 'skeleton/a.sql': '${{ values.name }} ${{ orgname }}', 'skeleton/b.tmp': '', LICENSE: '${{ x }}' };
  const folder = folderWith(
    steps,
    files,
    { tables: { type: 'array' }, absent: { type: 'array' } },
    { output: { links } },
  );
  const answers = { name: 'shop', tables: ['x', 'y'], absent: [] };

  const outcome = await renderFolder(folder, { answers, globals: { orgname: 'eu' } });
  assert.deepEqual(textsOf(outcome), { 't/0/a.sql': 'x eu', 'second/a.sql': 'y eu', LICENSE: '${{ x }}' });
  assert.deepEqual(outcome.output, { links: [{ url: 'local://repositories/acme/eu/shop' }] });
});

test('an answer to a field that is no longer shown reaches no file', async () => {
  const page = {
    properties: { kind: { enum: ['A', 'B'] } },
    allOf: [{ if: { properties: { kind: { const: 'A' } } }, then: { properties: { extra: TEXT } } }],
  };
  const folder = folderWith(
    [fetchStep('${{ parameters }}')],
    { 'skeleton/all': '${{ values | dump }}' },
    {},
    { parameters: [page] },
  );
  assert.deepEqual(await render(folder, { kind: 'B', extra: 'left over' }), { all: '{"kind":"B"}' });
});

const ENTITY =
  'apiVersion: v1\nkind: Component\nmetadata:\n  name: a\n  description: ${{ values.name }}\nspec:\n  type: workload\n';

test('an answer that breaks the entity stops the run, and its line is named', () =>
  assert.rejects(
    render(folderWith([fetchStep(NAME), ...publishSteps('local?repo=a')], { 'skeleton/catalog-info.yaml': ENTITY }), {
      name: 'a: b',
    }),
    saying(/catalog-info.yaml:5.*description: a: b/),
  ));

test('a static entity is given the type that its template generates', async () => {
  const files = await render(folderWith([fetchStep(NAME)], { 'skeleton/catalog-info.yaml': ENTITY }));
  assert.deepEqual(parse(files['catalog-info.yaml']).spec, {
    instanceOf: 'componenttype:default/storage',
    type: 'workload',
  });
});

test('a skeleton entity gets a parameters.yaml, without secrets, in which typed text stays text', async () => {
  const skeleton = `%SKELETON\r\n${ENTITY.replace('values.name', 'values.name | dump')}`;
  const values = { ...NAME, token: '${{ secrets.token }}', nested: { name: '${{ parameters.name | length }}' } };
  const files = {
    'skeleton/catalog-info.yaml': skeleton,
    'skeleton/parameters.yaml': {
      parameters: { name: 'lost', size: '${{ 1 + 1 }}' },
      readonly: { __version__: '2.0.0' },
    },
  };
  const name = '${{ 7 * 7 }} {% if {# #}';
  const rendered = await render(folderWith([fetchStep(values)], files, { token: { ...TEXT, 'ui:field': 'Secret' } }), {
    name,
    token: 's3cret',
  });

  assert.equal(rendered['catalog-info.yaml'], skeleton);
  const {
    parameters: { name: escaped, ...parameters },
    ...rest
  } = parse(rendered['parameters.yaml']);
  assert.deepEqual(
    { parameters, ...rest },
    {
      parameters: { size: '${{ 1 + 1 }}' },
      values: { ...NAME, nested: { name: name.length } },
      readonly: { __instanceOf__: 'componenttype:default/storage', __version__: '2.0.0' },
    },
  );
  const [{ entity }] = (await readFolder(writeFiles(rendered))).definitions;
  assert.equal(entity.document.metadata.description, name);
});

test('a template of version v1beta2 has its expressions in double braces', async () => {
  const template = {
    ...templateWith('t', { name: TEXT }, [fetchStep({ name: '{{ parameters.name }}!' })]),
    apiVersion: 'backstage.io/v1beta2',
  };
  assert.deepEqual(await render(writeFiles({ 'old.yaml': template, 'skeleton/a': '${{ values.name }}' })), {
    a: 'Sales!',
  });
});
