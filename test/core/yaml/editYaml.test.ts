import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { editYaml } from '../../../core/yaml/editYaml.js';
import { readYaml } from '../../../core/yaml/readYaml.js';
import { withValueAt } from '../../../core/yaml/withValueAt.js';
import { writeYaml } from '../../../core/yaml/writeYaml.js';

const set =
  (path, value) =>
  ([first, ...rest]) => [withValueAt(first, path.split('.'), value), ...rest];
const columns = 'c:\n  # keys\n  - name: id # first\n    type: INT\n  - name: at # second\n    type: DATE\n';
const id = { name: 'id', type: 'INT' };
const at = { name: 'at', type: 'DATE' };

const cases = [
  [
    'a value beside a comment',
    '# top\na:   1   # why\n\nb:  [x,y]\n',
    set('a', 2),
    '# top\na:   2   # why\n\nb:  [x,y]\n',
  ],
  ['a text in its quotes', "a: 'x'\nb: 1.0\n", set('a', "it's"), "a: 'it''s'\nb: 1.0\n"],
  ['a number that has been through JSON', 'a: 1.0\nb: 1\n', () => [{ a: 1, b: 2 }], 'a: 1.0\nb: 2\n'],
  ['text that looks like something else', 'a: x\n', set('a', 'NO'), 'a: "NO"\n'],
  ['an empty value', 'a: # later\nb: 1\n', set('a', 'x'), 'a: x # later\nb: 1\n'],
  [
    'a value that becomes several lines',
    'a: x # why\nb: 1\n',
    set('a', 'one\ntwo'),
    'a: |- # why\n  one\n  two\nb: 1\n',
  ],
  ['several lines that become one', 'a: | # why\n  one\n  two\n\nb: 1\n', set('a', 'x'), 'a: x # why\n\nb: 1\n'],
  ['several lines above an indented comment', 'a: x\n    # why\n', set('a', 'p\nq'), 'a: "p\\nq"\n    # why\n'],
  [
    'a new key, at four spaces',
    'a:\n    b: 1\n# end\nz: 1\n',
    set('a.c', [1]),
    'a:\n    b: 1\n    c:\n      - 1\n# end\nz: 1\n',
  ],
  ['a key that goes', 'a: 1\nb:\n  c: 2\n# about d\nd: 3\n', set('b', undefined), 'a: 1\n# about d\nd: 3\n'],
  ['the last key of a mapping', 'a: # why\n  b: 1\n', set('a.b', undefined), 'a: {} # why\n'],
  ['the key beside a dash', 'l:\n- a: 1\n  b: 2\n', set('l', [{ b: 2 }]), 'l:\n- b: 2\n'],
  ['an empty list', 'a: [] # none\n', set('a', ['x']), 'a: # none\n  - x\n'],
  ['a list in brackets', 'a: [x,  y, z] # c\n', set('a', ['x', 'y', 'p, q']), 'a: [x,  y, "p, q"] # c\n'],
  ['JSON', '{\n  "a": 1,\n  "b": 2\n}', () => [{ b: 2, c: 'x' }], '{\n  "b": 2, "c": "x"\n}'],
  [
    'a column between others',
    columns,
    set('c', [id, { name: 'n' }, at]),
    columns.replace('  - name: at', '  - name: "n"\n$&'),
  ],
  [
    'a column that goes',
    columns,
    set('c', [{ ...at, type: 'TIME' }]),
    'c:\n  # keys\n  - name: at # second\n    type: TIME\n',
  ],
  ['CRLF, a mark and no last line end', '\uFEFFa: 1\r\nb: 2', set('c', { d: 1 }), '\uFEFFa: 1\r\nb: 2\r\nc:\r\n  d: 1'],
  ['an anchor, but not its alias', 'a: &x 1\nb: *x\n', set('a', 2), 'a: &x 2\nb: 1\n'],
  ['an anchor that goes', 'a: &x { k: 1 }\nb: *x\n', set('a', undefined), 'b:\n  k: 1\n'],
  ['a merged key', 'a: &x { k: 1 }\nb:\n  <<: *x\n', set('b.k', 2), 'a: &x { k: 1 }\nb:\n  <<: *x\n  k: 2\n'],
  [
    'a merged key that goes',
    'a: &x { k: 1, l: 2 }\nb:\n  <<: *x\n  m: 3\n',
    set('b.k', undefined),
    'a: &x { k: 1, l: 2 }\nb:\n  m: 3\n  l: 2\n',
  ],
  ['__proto__', 'a: 1\n', set('__proto__.x', 1), 'a: 1\n__proto__:\n  x: 1\n'],
  ['one document of several', 'a: 1\n---\n# b\nb: 1\n---\n', ([a]) => [a, { b: 2 }], 'a: 1\n---\n# b\nb: 2\n---\n'],
  ['a document that goes', 'a: 1\n---\nb: 1\n---\nc: 1\n', ([a, , c]) => [a, undefined, c], 'a: 1\n---\nc: 1\n'],
  ['a document that comes', '# none yet\n', () => [{ a: 1 }, { b: 1 }], '# none yet\na: 1\n---\nb: 1\n'],
];
for (const [name, before, edit, after] of cases) {
  test(`it edits ${name}`, () => assert.equal(editYaml(before, edit), after));
}

test('a broken file is refused, with the line', () => {
  assert.throws(
    () => editYaml('a: 1\n b: [', set('a', 2), { file: 'f.yaml' }),
    ({ findings }) => findings[0].file === 'f.yaml',
  );
});

test('any document can be edited into any other, in block style and in brackets', () => {
  const word = fc.constantFrom('a', 'b', 'name', '__proto__', 'x: y', 'one\ntwo\n', '', '# no', 'é, ü');
  const { mapping } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      word,
      fc.constantFrom(null, 1, true),
      fc.array(tie('value'), { maxLength: 4 }),
      tie('mapping'),
    ),
    mapping: fc.array(fc.tuple(word, tie('value')), { maxLength: 4 }).map(Object.fromEntries),
  }));
  const spelling = fc.constantFrom(writeYaml, (value) => JSON.stringify(value, undefined, 2));
  const property = fc.property(mapping, mapping, spelling, (before, after, spell) => {
    const edited = editYaml(`# kept\n${spell(before)}`, () => [after]);
    assert.deepEqual(readYaml(edited).documents[0].value, after);
    assert.match(edited, /^# kept\n/);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 300) });
});
