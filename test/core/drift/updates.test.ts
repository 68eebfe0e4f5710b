import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compareStated } from '../../../core/drift/compareStated.js';
import { compareUpdates, touchesParameters } from '../../../core/drift/compareUpdates.js';
import { applyUpdates } from '../../../core/reverse/applyUpdates.js';
import { readUpdates } from '../../../core/reverse/updates.js';

const mesh = (fields) => ({ spec: { mesh: fields } });
const apply = (documents, updates) => applyUpdates(documents, readUpdates(updates));

const cases = [
  {
    name: 'a path, and then one below it',
    before: { entity: mesh({ name: 'A' }) },
    updates: { 'spec.mesh.settings': { size: 1 }, 'spec.mesh.settings.name': 'x' },
    after: { entity: mesh({ name: 'A', settings: { size: 1, name: 'x' } }) },
  },
  {
    name: 'items of lists, keys with dots, and a removal',
    before: { entity: mesh({ list: [{ a: 1 }], gone: 1 }) },
    updates: { 'spec.mesh.list[0].a': 2, 'spec.mesh.list.1': 3, 'spec.mesh["x.y"]': 4, 'spec.mesh.gone': null },
    after: { entity: mesh({ list: [{ a: 2 }, 3], 'x.y': 4 }) },
  },
  {
    name: 'a nested answer, which is merged',
    before: { entity: mesh({ name: 'A' }) },
    updates: mesh({ size: 1 }),
    after: { entity: mesh({ name: 'A', size: 1 }) },
  },
  {
    name: 'a field that the environment overrides',
    before: { entity: mesh({ specific: { table: 'a' } }), configuration: { specific: { table: 'b' } } },
    updates: { 'spec.mesh.specific.table': 'c', 'spec.mesh.specific.size': 1 },
    after: { entity: mesh({ specific: { table: 'a', size: 1 } }), configuration: { specific: { table: 'c' } } },
    notes: [/specific.table is overridden/],
  },
  {
    name: "a skeleton's parameters, in which an expression stays text",
    before: { parameters: { parameters: { kept: 1, list: [1, 2] }, values: { v: 1 } } },
    updates: { parameters: { list: [3], text: '${{ 1 }}' }, environmentParameters: { qa: { size: 2 } } },
    after: {
      parameters: {
        parameters: { kept: 1, list: [3], text: '${{ "${{" }} 1 }}' },
        values: { v: 1 },
        environmentParameters: { qa: { size: 2 } },
      },
    },
  },
  {
    name: 'dotted paths for a skeleton',
    before: { parameters: { parameters: {} } },
    updates: { 'spec.mesh.specific.size': 1, 'witboost.parameters.table': 't', 'metadata.title': 'T' },
    after: { parameters: { parameters: { table: 't' } } },
    toRender: ['spec.mesh.specific.size', 'metadata.title'],
  },
];
for (const { name, before, updates, after, notes = [], toRender = [] } of cases) {
  test(`updates: ${name}`, () => {
    const { notes: given, toRender: left, ...documents } = apply(before, updates);
    assert.deepEqual(
      left.map(({ path }) => path.join('.')),
      toRender,
    );
    assert.deepEqual(JSON.parse(JSON.stringify(documents)), after);
    assert.equal(given.length, notes.length);
    notes.forEach((pattern, index) => assert.match(given[index], pattern));
  });
}

test('keys such as __proto__ are plain data', () => {
  const dotted = { '__proto__.polluted': 1, 'spec.mesh.constructor.prototype.polluted': 2 };
  assert.equal(
    JSON.stringify(apply({ entity: mesh({}) }, dotted).entity),
    '{"spec":{"mesh":{"constructor":{"prototype":{"polluted":2}}}},"__proto__":{"polluted":1}}',
  );
  const nested = '{"parameters":{"__proto__":{"polluted":3}}}';
  assert.equal(JSON.stringify(apply({}, JSON.parse(nested)).parameters), nested);
  assert.equal({}.polluted, undefined);
});

for (const [updates, entity, pattern] of [
  [{ '..': 1 }, mesh({}), /is no path/],
  [{ 'spec.mesh.list.4000000000': 1 }, mesh({ list: [] }), /leads past a list of 0/],
  [{ parameters: { a: 1 } }, mesh({}), /parameters for a skeleton/],
  [{ 'spec.mesh.dataContract.schema': [] }, mesh({ dataContract: 'contract.yaml' }), /is kept in contract.yaml/],
]) {
  test(`updates are refused: ${pattern.source}`, () => assert.throws(() => apply({ entity }, updates), pattern));
}

const column = (name, fields = {}) => ({ name, dataType: 'text', ...fields });
for (const [name, found, paths] of [
  [
    'capitals, defaults and tags are no drift',
    [column('B'), column('A', { dataType: 'TEXT', dataLength: 9, tags: [] })],
    [],
  ],
  ['a type is', [column('a', { dataType: 'INT' }), column('b')], ['a.dataType']],
  ['a column more or less is', [column('a'), column('c')], ['b', 'c']],
  ['no column at all is', [], ['a', 'b']],
]) {
  test(`by reverse provisioning, ${name}`, () => {
    const { differences } = compareStated([column('a', { tags: ['PII'] }), column('b')], found, []);
    assert.deepEqual(
      differences.map(({ path }) => path.join('.')),
      paths,
    );
  });
}

test('by reverse provisioning, a field that the answer removes is missing', () => {
  const updates = { 'spec.mesh.name': 'a', 'spec.mesh.specific.key': null, 'spec.mesh.specific.neverSet': null };
  assert.deepEqual(compareUpdates({ name: 'a', specific: { key: 'id' } }, readUpdates(updates).entity).differences, [
    { path: ['specific', 'key'], expected: 'id' },
  ]);
});

for (const [updates, isTelling] of [
  [{ parameters: { table: 'a' } }, true],
  [{ environmentParameters: { qa: { table: 'a' } } }, true],
  [{ parameters: { size: 1 } }, true],
  [{ parameters: { other: 1 } }, false],
  [{ environmentParameters: { production: { table: 'a' } } }, false],
]) {
  test(`${JSON.stringify(updates)} tells ${isTelling ? 'something' : 'nothing'} of a skeleton in qa`, () => {
    const written = { parameters: { table: 'a' }, environmentParameters: { qa: { size: 1 } } };
    assert.equal(touchesParameters(written, readUpdates(updates).parameters, 'qa'), isTelling);
  });
}
