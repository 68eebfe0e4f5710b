import assert from 'node:assert/strict';
import { test } from 'node:test';
import { answersFor, formFor, valuesFor } from '../../../core/shaper/instanceForm.js';
import { ruleInWords } from '../../../core/shaper/ruleInWords.js';
import { readJson, writeJson } from '../../../core/yaml/json.js';

const one = (name, typeName, mode = 'Required', more = {}) => ({ name, typeName, mode, ...more });
const ATTRIBUTES = [
  one('name', 'String'),
  one('rows', 'Long'),
  one('open', 'Bool', 'Nullable'),
  one('since', 'Timestamp', 'Nullable'),
  one('extra', 'Json', 'Nullable'),
  one('tags', 'String', 'Repeated'),
  one('size', 'Struct', 'Nullable', { attributeTypes: [one('unit', 'String'), one('steps', 'Long', 'Repeated')] }),
];

test('a form gives back exactly what it was given, but for what was changed', () => {
  const text =
    '{"name":"","rows":9007199254740993,"open":false,"since":"2026-02-20T09:30:00+01:00[Europe/Rome]",' +
    '"extra":{"a":[1.0,"2"]},"tags":["","a\\nb"],"size":{"unit":"kB","steps":[9007199254740995]}}';
  const stored = readJson(text);
  const answers = JSON.parse(JSON.stringify(answersFor(ATTRIBUTES, stored)));
  assert.equal(writeJson(valuesFor(ATTRIBUTES, answers, stored)), text);
  answers.size.unit = 'MB';
  assert.equal(writeJson(valuesFor(ATTRIBUTES, answers, stored)), text.replace('kB', 'MB'));
  assert.equal(formFor(ATTRIBUTES, String, [stored]).properties.tags.items['ui:widget'], 'textarea');
});

test('what is left empty is null, or an empty list, and typed digits are all kept', () => {
  const answers = { name: '', rows: '9007199254740993', extra: 'plain words', size: { unit: '', steps: [] } };
  assert.equal(
    writeJson(valuesFor(ATTRIBUTES, answers)),
    '{"name":null,"rows":9007199254740993,"open":null,"since":null,"extra":"plain words","tags":[],"size":null}',
  );
});

test('plain constraints become choices or words, and others are not guessed at', () => {
  const zone = one('zone', 'String', 'Required', { constraints: '"raw" | "clean"' });
  assert.deepEqual(formFor([zone], String).properties.zone.enum, ['raw', 'clean']);
  assert.equal(ruleInWords('>=1 & < 10.5'), 'be at least 1 and be less than 10.5');
  for (const constraint of ['', '>=1 & =~"a"', '<1 | >5']) assert.equal(ruleInWords(constraint), undefined);
});
