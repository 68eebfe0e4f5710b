import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { test } from 'node:test';
import { readTarget } from '../../cli/readTarget.js';
import { readDescriptor } from '../../core/descriptors/readDescriptor.js';
import { toPlain } from '../../core/yaml/data.js';
import { describeFolder, readFolder } from '../../sources/catalog/localFolder.js';
import { newTeam, writeFiles } from '../support/entities.js';

const team = newTeam();
const component = (mesh) => `apiVersion: backstage.io/v1alpha1
kind: Component
metadata: { name: ${team.name}.load }
spec:
  type: workload
  lifecycle: production
  owner: group:team
  system: system:${team.name}
  mesh:
    name: Load
    infrastructureTemplateId: urn:dmb:itm:any:1
    ${mesh}
`;
const plain = (specific) => ({ 'load/catalog-info.yaml': component(`specific: ${specific}`) });
const skeleton = (specific) => ({ 'load/catalog-info.yaml': `%SKELETON\n${component(`specific: ${specific}`)}` });
const SQL = "SELECT '${{ 1 }}';\n";

async function describe(files, prepare?) {
  const folder = writeFiles({ 'catalog-info.yaml': team.system(), 'load/qa.sql': SQL, ...files });
  prepare?.(folder);
  const { descriptor, findings } = await describeFolder(await readFolder(folder), { environment: 'qa', types: [] });
  const faults = findings.filter(({ code }) => code.includes('placeholder'));
  assert(faults.every(({ severity, fix }) => severity !== 'error' || fix));
  return {
    component: toPlain(descriptor?.root)?.components[0],
    faults: faults.map(({ code, file, line }) => `${code} ${relative(folder, file)}:${line}`),
  };
}

for (const [name, files] of Object.entries({
  'an entity': plain('{ sql: { $text: ./qa.sql } }'),
  'a file from Windows': {
    ...plain('{ sql: { $text: qa.sql } }'),
    'load/qa.sql': `\uFEFF${SQL.replace('\n', '\r\n')}`,
  },
  'an included file': { ...plain('{ $yaml: ../shared/a.yaml }'), 'shared/a.yaml': 'sql: { $text: ../load/qa.sql }' },
  JSON: { ...plain('{ $json: ./a.json }'), 'load/a.json': JSON.stringify({ sql: SQL }) },
  "an environment's configuration": {
    ...plain('{ sql: other }'),
    'load/environments/qa/configurations.yaml': 'specific: { sql: { $text: ../../qa.sql } }',
    'load/environments/production/configurations.yaml': 'specific: { sql: { $text: absent.sql } }',
  },
  'a skeleton, by environment': skeleton('{ sql: { $text: "./${{ environment.id }}.sql" } }'),
  "a skeleton's parameters": {
    ...skeleton('{ sql: ${{ parameters.sql | dump }} }'),
    'load/parameters.yaml': 'parameters: { sql: { $text: ./qa.sql } }',
  },
})) {
  test(`a placeholder is replaced in ${name}`, async () => {
    const { component, faults } = await describe(files);
    assert.deepEqual([component?.specific, faults], [{ sql: SQL }, []]);
  });
}

test('a list of columns can be the contract, beside the standards', async () => {
  const dataContract = { schema: [{ name: 'id', dataType: 'INT' }] };
  for (const head of ['', '%SKELETON\n']) {
    const files = { 'load/catalog-info.yaml': head + component('dataContract: { $yaml: c.yaml }') };
    const described = await describe({ ...files, 'load/c.yaml': dataContract });
    assert.deepEqual(described.component.dataContract, dataContract);
  }
});

for (const [name, value, fault] of [
  ['a missing file', '{ $text: ./absent.sql }', 'entity.placeholder'],
  ['a folder', '{ $text: . }', 'entity.placeholder'],
  ['a path that leaves the folder', '{ $text: ../../outside.sql }', 'entity.placeholder'],
  ['a link that leaves the folder', '{ $text: link.sql }', 'entity.placeholder'],
  ['a file that names itself', '{ $yaml: loop.yaml }', 'entity.placeholder'],
  ['a URL, with no catalog', '{ $text: "https://example.invalid/a.sql" }', 'descriptor.unread-placeholder'],
  ['a key beside it', '{ $text: qa.sql, more: 1 }', 'descriptor.malformed-placeholder'],
]) {
  test(`${name} is a finding with its line`, async () => {
    const outside = join(writeFiles({ 'a.sql': SQL }), 'a.sql');
    const files = { ...plain(`{ sql: ${value} }`), 'load/loop.yaml': '$yaml: loop.yaml' };
    const { faults } = await describe(files, (folder) => symlinkSync(outside, join(folder, 'load/link.sql')));
    assert.equal(faults.at(-1), `${fault} load/catalog-info.yaml:12`);
  });
}

test('the command line reads what a descriptor file names, and a descriptor that still names it cannot be deployed', async () => {
  const descriptor = (file) => `id: a\nspecific:\n  sql: { $text: ${file} }\n`;
  const folder = writeFiles({ 'a.yaml': descriptor('a.sql'), 'b.yaml': descriptor('b.sql'), 'a.sql': SQL });
  const target = await readTarget(join(folder, 'a.yaml'));
  assert.equal(readDescriptor(target.descriptor).descriptor.root.specific.sql, SQL);
  await assert.rejects(readTarget(join(folder, 'b.yaml')), ({ findings }) => findings[0].line === 3);

  const { findings } = readDescriptor(descriptor('a.sql'), { deployTo: 'qa' });
  assert.equal(findings.find(({ code }) => code === 'descriptor.unread-placeholder').severity, 'error');
});
