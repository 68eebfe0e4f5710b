import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { readDescriptor } from '../../../core/descriptors/readDescriptor.js';
import { corpusFiles, corpusPath, needsCorpus } from '../../support/corpus.js';

const head = 'id: p\nname: P\nkind: dataproduct\nversion: 1.0.0\nenvironment: qa\ncomponents:\n';
const component = (id, more = '') =>
  `  - { id: ${id}, name: ${id}, kind: storage, infrastructureTemplateId: x${more} }\n`;
const brief = ({ findings }) => findings.map(({ severity, code, line }) => [severity, code, line]);
const errorsIn = (file) => readDescriptor(readFileSync(file, 'utf8')).findings.filter((f) => f.severity === 'error');

describe('readDescriptor', () => {
  it('reads the bare, wrapped and JSON forms alike, and keeps unknown fields', () => {
    const { root } = readDescriptor(head + component('a', ', custom: [1, null]')).descriptor;

    assert.deepEqual(root.components[0].custom, [1, null]);
    assert.deepEqual(readDescriptor(JSON.stringify(root)).descriptor.root, root);
    assert.deepEqual(readDescriptor(JSON.stringify({ dataProduct: root })).descriptor.root, root);
  });

  it('lists subcomponents after their parent', () => {
    const { components } = readDescriptor(
      head + component('a', ', components: [{ id: a1 }]') + component('b'),
    ).descriptor;

    assert.deepEqual(
      components.map(({ id, parentKey }) => [id, parentKey]),
      [
        ['a', undefined],
        ['a1', 'a'],
        ['b', undefined],
      ],
    );
  });

  it('takes a dependency that points nowhere as a warning, and as an error when deploying', () => {
    const text = head + component('storage') + component('b', ', dependsOn: [storge]');

    assert.deepEqual(brief(readDescriptor(text)), [['warning', 'descriptor.unknown-dependency', 8]]);
    assert.deepEqual(brief(readDescriptor(text, { deployTo: 'qa' })), [['error', 'descriptor.unknown-dependency', 8]]);
    assert.equal(readDescriptor(text).findings[0].fix, 'Did you mean "storage"?');
  });

  it('refuses a cycle, with its path', () => {
    const { findings } = readDescriptor(head + component('a', ', dependsOn: [b]') + component('b', ', dependsOn: [A]'));

    assert.deepEqual(
      findings.map(({ message }) => message),
      ['"dependsOn" forms a cycle: a -> b -> a'],
    );
  });

  it('refuses a descriptor that was written for another environment', () => {
    const reading = readDescriptor(head + component('a'), { deployTo: 'production' });

    assert.deepEqual(brief(reading), [['error', 'descriptor.wrong-environment', 5]]);
  });

  const urn = 'urn:dmb:cmp:a:b:0:c';
  const port = { id: urn, name: 'C', kind: 'outputport', infrastructureTemplateId: 'x' };
  for (const [fault, code, fields, componentIdToProvision] of [
    ['names no component', 'descriptor.no-component-to-provision', {}, undefined],
    ['names a component that is not there', 'descriptor.component-not-found', {}, `${urn}d`],
    ['is for a component with no kind', 'descriptor.missing-kind', { kind: undefined }, urn],
    ['is for a component with a short URN', 'descriptor.short-urn', { id: 'urn:dmb:cmp:a:b' }, 'urn:dmb:cmp:a:b'],
  ]) {
    it(`refuses a request that ${fault}`, () => {
      const dataProduct = { ...readDescriptor(head).descriptor.root, components: [{ ...port, ...fields }] };
      const { findings } = readDescriptor(JSON.stringify({ dataProduct, componentIdToProvision }));

      assert.deepEqual(
        findings.filter(({ severity }) => severity === 'error').map((finding) => finding.code),
        [code],
      );
    });
  }

  it('finds no error in real descriptors', needsCorpus, () => {
    assert.deepEqual(corpusFiles('descriptors').flatMap(errorsIn), []);
  });

  const faults = {
    'component-not-found': 'descriptor.component-not-found',
    'component-without-kind': 'descriptor.missing-kind',
    'no-component-to-provision': 'descriptor.no-component-to-provision',
    'not-yaml': 'yaml.syntax',
    'short-component-urn': 'descriptor.short-urn',
  };
  for (const [name, code] of Object.entries(faults)) {
    it(`names the fault of ${name}.yaml`, needsCorpus, () => {
      const codes = errorsIn(corpusPath('descriptors/invalid', `${name}.yaml`)).map((finding) => finding.code);

      assert.ok(codes.includes(code), `got ${codes.join()}`);
    });
  }
});
