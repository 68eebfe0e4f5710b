import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { toPlain } from '../../core/yaml/data.js';
import { describeFolder, readFolder, readTypes } from '../../sources/catalog/localFolder.js';
import { checkFiles } from '../../sources/checkFiles.js';
import { corpusPath, needsCorpus } from '../support/corpus.js';
import { entity, newTeam, writeFiles, yamlOf } from '../support/entities.js';

const team = newTeam();

async function describe(files, { environment = 'qa', types = [] } = {}) {
  const folder = writeFiles({ 'catalog-info.yaml': team.system({ projectOwner: 'user:kim_example.com' }), ...files });
  const { descriptor, findings } = await describeFolder(await readFolder(folder), { environment, types });
  const places = findings.map(({ file, line }) => `${relative(folder, file)}:${line}`);
  return { root: toPlain(descriptor?.root), findings, places };
}

const SKELETON = `%SKELETON
{% set kind = "storage" %}
apiVersion: backstage.io/v1alpha1
kind: Component
metadata:
  name: placeholder
spec:
  type: \${{ kind }}
  lifecycle: production
  owner: team
  mesh:
    name: Bucket
    infrastructureTemplateId: urn:dmb:itm:any:1
    tags: {% for tag in values.tags %}
      - \${{ tag | replace(r/ /g, "-") }}{% endfor %}
    specific:
      bucket: \${{ env.bucket }}
`;
const PARAMETERS = `environmentParameters:
  qa:
    bucket: \${{ parameters.stem }}-\${{ environment.id }}-v\${{ readonly.__version__.split(".")[0] }}
parameters:
  stem: \${{ parameters.product.split(".")[1] }}
  product: ${team.name}
  tags: [a b, c, d, e]
values:
  tags: \${{ parameters.tags }}
readonly:
  __name__: \${{ parameters.product }}.bucket
  __system__: \${{ parameters.product }}
  __version__: 3.0.0
`;
const skeleton = (more = '', parameters = PARAMETERS) => ({
  'b/catalog-info.yaml': SKELETON + more,
  'b/parameters.yaml': parameters,
});

test('a descriptor gets its computed fields, its defaults and its subcomponents', async () => {
  const port = team.component(
    'api',
    'outputport',
    { custom: null },
    { components: [{ name: 'Raw Table', kind: 'storage', infrastructureTemplateId: 'x' }] },
  );
  const { root, findings } = await describe({ 'api/catalog-info.yaml': port });
  const { components, ...system } = root;
  const domain = team.domain().metadata.name;
  assert.deepEqual(findings, []);
  assert.deepEqual(system, {
    id: team.id,
    name: 'Shop',
    version: '0.0.0',
    kind: 'dataproduct',
    environment: 'qa',
    projectKind: 'system',
    domain,
    domainId: `urn:dmb:dmn:${domain}`,
    devGroup: 'team',
    ownerGroup: 'kim_example.com',
    shoppable: false,
    projectOwner: 'user:kim_example.com',
    projectOwnerDisplayName: 'kim_example.com',
    dataProductOwner: 'user:kim_example.com',
    dataProductOwnerDisplayName: 'kim_example.com',
    taxonomy: { id: 'urn:dmb:taxonomy:data-mesh-taxonomy', name: 'Data Mesh' },
  });
  const [
    {
      id,
      kind,
      consumable,
      shoppable,
      custom,
      components: [child],
    },
  ] = components;
  assert.deepEqual([id, kind, consumable, shoppable, custom], [team.urn('api'), 'outputport', true, true, null]);
  assert.deepEqual([child.id, child.consumable], [team.urn('api:raw-table'), false]);
});

test("an environment's configuration merges deeply, replaces lists, and cannot change an id", async () => {
  const files = {
    'a/catalog-info.yaml': team.component('a', 'storage', {
      specific: { topic: { name: '', partitions: 3 }, zones: [1, 2] },
    }),
    'a/environments/qa/configurations.yaml': 'id: other\nspecific:\n  topic: {name: x}\n  zones: [3]\n',
    'a/environments/production/configurations.yaml': '# blank\n',
  };
  const [{ id, specific }] = (await describe(files)).root.components;
  assert.deepEqual([id, specific], [team.urn('a'), { topic: { name: 'x', partitions: 3 }, zones: [3] }]);
  assert.equal((await describe(files, { environment: 'production' })).root.components[0].specific.topic.name, '');
});

test('a skeleton gets its parameters in the order that they need, and its reserved keys', async () => {
  const [{ id, version, tags, specific }] = (await describe(skeleton())).root.components;
  assert.deepEqual([id, version, tags[0], specific], [team.urn('bucket'), '3.0.0', 'a-b', { bucket: 'shop-qa-v3' }]);
});

for (const [name, files, place, pattern] of [
  [
    'a later document',
    { 'a/catalog-info.yaml': [team.component('a'), team.component('b', 'gadget')] },
    'a/catalog-info.yaml:20',
    /gadget/,
  ],
  [
    'a configuration',
    {
      'a/catalog-info.yaml': team.component('a'),
      'a/environments/qa/configurations.yaml': 'specific: {}\ndependsOn: [nowhere]',
    },
    'a/environments/qa/configurations.yaml:2',
    /nowhere/,
  ],
  [
    'a configuration that breaks a type',
    {
      'a/catalog-info.yaml': team.component('a'),
      'a/environments/qa/configurations.yaml': `specific: {}\nreadsFrom: [${team.urn('a')}]`,
    },
    'a/environments/qa/configurations.yaml:2',
    /may not read/,
  ],
  [
    'a slip in the parameters',
    skeleton('', PARAMETERS.replace('parameters:\n', 'parameters:\n  note:\n    a:\u00a0b\n')),
    'b/parameters.yaml:6',
    /no-break space/,
  ],
  ['an unknown filter', skeleton('      note: ${{ 1 | nosuch }}'), 'b/catalog-info.yaml:18', /nosuch/],
  ['a skeleton, below a loop', skeleton('    dependsOn: [nowhere]'), 'b/catalog-info.yaml:18', /nowhere/],
  ['YAML that a value breaks', skeleton('      note: ${{ "a: b" }}'), 'b/catalog-info.yaml:18', /not valid YAML/],
  [
    'an expression that fails',
    skeleton('      note: ${{ parameters.absent.split(".") }}'),
    'b/catalog-info.yaml:18',
    /split/,
  ],
  ['an expression that cannot be parsed', skeleton('      note: ${{ a b }}\n\n'), 'b/catalog-info.yaml:18', /expected/],
  [
    'parameters in a cycle',
    skeleton('', PARAMETERS.replace('${{ parameters.tags }}', '${{ values.tags }}')),
    'b/parameters.yaml:9',
    /depends on itself/,
  ],
  [
    'a component of another system',
    { 'a/catalog-info.yaml': team.component('a', 'storage', {}, { system: 'typo' }) },
    'a/catalog-info.yaml:9',
    /left out/,
  ],
]) {
  test(`a finding points at its source: ${name}`, async () => {
    const { findings, places } = await describe(files);
    assert.match(findings[0].message, pattern);
    assert.equal(places[0], place);
  });
}

for (const [code, pattern] of [
  ['for (;;) {}', /limits\.expressionTime/],
  ["return /^(a+)+$/.test('a'.repeat(60) + 'b')", /limits\.expressionTime/],
  ['const all = []; for (;;) all.push(new Uint8Array(8e6))', /limits\.expressionMemorySize/],
  ['return process.env', /process.* not defined/],
  ['const f = () => f() + 1; f()', /stack/i],
]) {
  test(`the box stops: ${code}`, async () => {
    const { findings } = await describe({
      ...skeleton(`      note: \${{ range.constructor("${code}")() }}`),
      'c/catalog-info.yaml': `%SKELETON\n${yamlOf(team.component('c'))}`,
    });
    assert.equal(findings.length, 1);
    assert.match(findings[0].message, pattern);
  });
}

test("the company's types count offline", async () => {
  const types = await readTypes([
    writeFiles({
      'any/name.yaml': entity('ComponentType', 'topic', {
        resourceTypeId: 'kafka',
        partOfSystem: 'dataproduct',
        consumable: true,
      }),
    }),
  ]);
  const files = {
    'a/catalog-info.yaml': team.component('a', 'ignored', {}, { instanceOf: 'componenttype:default/topic' }),
  };
  assert.match((await describe(files)).findings[0].fix, /--types/);
  const [{ kind, consumable }] = (await describe(files, { types })).root.components;
  assert.deepEqual([kind, consumable], ['kafka', true]);
});

test('the example company has no finding', async () => {
  assert.deepEqual(await checkFiles(['examples/company', 'examples/policies'], { types: [] }), []);
});

test('every preset loads with no violation', needsCorpus, async () => {
  const files = readdirSync(corpusPath('presets'), { recursive: true, withFileTypes: true })
    .filter(({ name }) => name.endsWith('.yaml'))
    .map(({ parentPath, name }) => join(parentPath, name));
  assert(files.length > 0);
  assert.deepEqual(await checkFiles(files, { types: [] }), []);
});

test("a real template's skeleton renders with its own parameters", needsCorpus, async () => {
  const read = (name) =>
    readFileSync(join(corpusPath('templates', 'witboost-mongodb-output-port-template', 'skeleton'), name), 'utf8');
  const answers = `parameters:\n  identifier: ${team.name}.api\n  name: API\n  domainName: Sales\n  dataproductName: Shop\n  dataproduct: system:${team.name}\n  domain: domain:sales\n`;
  const { root, findings } = await describe({
    'a/catalog-info.yaml': read('catalog-info.yaml'),
    'a/parameters.yaml': read('parameters.yaml').replace(/^parameters:\r?\n/m, answers),
  });
  assert.deepEqual(
    findings.filter(({ severity }) => severity === 'error'),
    [],
  );
  assert.match(JSON.stringify(root.components[0]), /sales_shop_0_qa/);
});
