import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { parse } from 'yaml';
import { toPlain } from '../../../core/yaml/data.js';
import { readOneYaml } from '../../../core/yaml/readYaml.js';
import { writeYaml, writeYamlInPieces } from '../../../core/yaml/writeYaml.js';

const tricky = fc.constantFrom(
  'NO',
  'on',
  '~',
  '1.10',
  '007',
  '1e3',
  '1_000',
  '12:30',
  '2026-02-20',
  '=',
  'a: b',
  'a #b',
);
const text = fc.oneof(tricky, fc.string(), fc.string({ unit: fc.constantFrom('a', ' ', '\n', ':', '-', '\u2028') }));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null), fc.constantFrom(0.5, 1e21, 1e-7)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(text, tie('value'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));

describe('writeYaml', () => {
  it('writes text that means the same to YAML 1.1, YAML 1.2 and our own reader', () => {
    const property = fc.property(value, (item) => {
      const yaml = writeYaml({ item });

      assert.deepEqual(parse(yaml, { version: '1.1' }), { item });
      assert.deepEqual(parse(yaml, { version: '1.2' }), { item });
      assert.deepEqual(toPlain(readOneYaml(yaml).document.value), { item });
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('keeps the spelling of numbers', () => {
    const yaml = 'ratio: 1.0\nid: 12345678901234567890\n';

    assert.equal(writeYaml(readOneYaml(yaml).document.value), yaml);
  });
});

it('a long document comes in pieces, which together are its text', () => {
  const rows = Array.from({ length: 6_000 }, (_, index) => ({ n: index, tags: ['a'] }));
  const pieces = [...writeYamlInPieces({ rows })];
  assert(pieces.length > 1);
  assert.equal(pieces.join(''), `rows:\n${rows.map(({ n }) => `  - "n": ${n}\n    tags:\n      - a\n`).join('')}`);
});
