import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { defaultLimits } from '../../../core/limits.js';
import { decodeText } from '../../../core/yaml/decodeText.js';
import { readJson, writeJson } from '../../../core/yaml/json.js';
import { readOneYaml, readYaml } from '../../../core/yaml/readYaml.js';

const asJson = (text) => writeJson(readOneYaml(text).document.value);

describe('readYaml', () => {
  const values = [
    ['version: 1.10', '{"version":"1.10"}'],
    ['account: 012345678901', '{"account":"012345678901"}'],
    ['since: 2026-02-20', '{"since":"2026-02-20"}'],
    ['country: NO', '{"country":"NO"}'],
    ['id: 12345678901234567890', '{"id":12345678901234567890}'],
    ['ratio: 1.0', '{"ratio":1.0}'],
    ['b: 1\n404: x\na: null', '{"b":1,"404":"x","a":null}'],
    ['__proto__: { a: 1 }', '{"__proto__":{"a":1}}'],
    ['d: &d { size: 1, tier: a }\ns: { <<: *d, size: 2 }', '{"d":{"size":1,"tier":"a"},"s":{"size":2,"tier":"a"}}'],
  ];
  for (const [text, json] of values) {
    it(`keeps the meaning of ${JSON.stringify(text)}`, () => assert.equal(asJson(text), json));
  }

  const clean = 'a: 1\nb: |\n  x\n  y\n';
  const dressings = {
    'a leading ---': `---\n${clean}`,
    'a trailing ---': `${clean}---\n`,
    'a document of comments': `# note\n---\n# another\n---\n${clean}`,
    'a byte order mark': `\uFEFF${clean}`,
    CRLF: clean.replaceAll('\n', '\r\n'),
  };
  for (const [name, text] of Object.entries(dressings)) {
    it(`reads a file with ${name} like the clean one`, () => assert.equal(asJson(text), asJson(clean)));
  }

  it('names the file, document and line of a broken document, and reads the others', () => {
    const { documents, findings } = readYaml('a: 1\n---\nb: 1\nc: d: e\n---\nf: 3\n', { file: 'x.yaml' });

    assert.deepEqual(
      documents.map(({ value }) => value),
      [{ a: 1 }, { f: 3 }],
    );
    assert.deepEqual(
      findings.map(({ file, document, line }) => ({ file, document, line })),
      [{ file: 'x.yaml', document: 2, line: 4 }],
    );
  });

  for (const [text, line, cause] of [
    ['```yaml\na: 1\n```\n', 1, /Markdown fence/],
    ['- a: 1\n- b: 2\n\tc: 3\n', 3, /with a tab/],
    ['- { a: 1 }\n\t- b\n', 2, /with a tab/],
    ['// note\n{ "a": 1 }\n', 1, /comment/],
    ['a:\u00a01\nb: 2\n', 1, /no-break space/],
    ['a:\n  b:\u00a01\n', 2, /no-break space/],
    ['a:\n\u00a0\u00a0b: 1\n', 2, /no-break space/],
  ]) {
    it(`names the slip in ${JSON.stringify(text)}`, () => {
      const [finding, another] = readYaml(text).findings;

      assert.deepEqual([finding.line, another], [line, undefined]);
      assert.match(finding.message, cause);
    });
  }

  it('takes a no-break space inside a value for text', () => {
    assert.deepEqual(readYaml('a: Note:\u00a0b\nc: |\n  d:\u00a0e\n').findings, []);
  });

  const bomb = Array.from({ length: 9 }, (_, i) => `k${i + 1}: &k${i + 1} [${Array(9).fill(`*k${i}`).join()}]`);
  const excesses = {
    documentNodes: ['k0: &k0 x', ...bomb].join('\n'),
    documentDepth: '['.repeat(150) + ']'.repeat(150),
    documentSize: `a: ${'x'.repeat(defaultLimits.documentSize)}`,
  };
  for (const [limit, text] of Object.entries(excesses)) {
    it(`refuses a document beyond ${limit}, and names the setting`, () => {
      const { documents, findings } = readYaml(text);

      assert.deepEqual(documents, []);
      assert.match(findings[0].fix, new RegExp(`limits.${limit}`));
    });
  }
});

describe('limits', () => {
  const limits = { ...defaultLimits, documentDepth: 3, documentNodes: 100 };

  it('refuses a long text by counting, before its fault is parsed', () => {
    for (const [piece, limit] of [
      ['- a\n', /documentNodes/],
      ['# a\n', /documentNodes/],
      ['[[[[', /documentDepth/],
    ]) {
      assert.match(readYaml(`a: @\n${piece.repeat(30_000)}`, { limits }).findings[0].fix, limit);
    }
  });

  it('holds JSON to them, exactly', () => {
    const texts = ['[[[1]]]', '[[[[]]]]', ...[99, 100].map((length) => JSON.stringify(Array(length).fill(0)))];
    assert.deepEqual(
      texts.map((text) => readJson(text, limits) !== undefined),
      [true, false, true, false],
    );
  });
});

describe('decodeText', () => {
  it('reads UTF-16', () => assert.equal(decodeText(Buffer.from('\uFEFFa: é', 'utf16le'), 'x'), 'a: é'));

  it('keeps a replacement character that the file holds', () => {
    assert.equal(decodeText(Buffer.from('\uFEFFa: \uFFFD'), 'x'), 'a: \uFFFD');
  });

  it('names the line that is not UTF-8', () => {
    assert.throws(
      () => decodeText(Buffer.from('a: 1\nb: é', 'latin1'), 'x'),
      ({ findings }) => findings[0].line === 2,
    );
  });
});
