import assert from 'node:assert/strict';
import { test } from 'node:test';
import { currentCaller } from '../../clients/currentCaller.js';
import { parseJsonAside, readYamlAside } from '../../clients/yaml/readYamlAside.js';
import { defaultLimits } from '../../core/limits.js';
import { writeJson } from '../../core/yaml/json.js';
import { readYaml } from '../../core/yaml/readYaml.js';

const padding = `# ${'x'.repeat(40_000)}\n`;

function* pathsIn(value, path = []) {
  yield* [path, [...path, 'missing']];
  if (typeof value !== 'object' || value === null) return;
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value))
    yield* pathsIn(item, [...path, key]);
}

test('a text that is read in a thread has the same values, order, places and findings', async () => {
  const text = `${padding}
deep: { base: &base { b: 1.0, list: &list [1, [], {}, null, "${'long'.repeat(50)}"] } }
404: { z: .inf, 2: -0, __proto__: true, '': empty }
copy: *base
merged: { <<: *base, own: *list }
twice: 1
twice: 2
many: [${'a,'.repeat(12_000)}]
---
: [broken
---
- third
`;
  const shown = ({ documents, findings }) => ({
    findings,
    documents: documents.map(({ value, locate }) => [writeJson(value), [...pathsIn(value)].map(locate)]),
  });
  const expected = shown(readYaml(text, { file: 'a.yaml' }));
  assert.deepEqual([expected.documents.length, expected.findings.length > 1], [2, true]);
  assert.deepEqual(shown(await readYamlAside(text, { file: 'a.yaml' })), expected);
});

test('a huge text is read in a process, which is started anew for the next', async () => {
  const huge = `${'# a comment\n'.repeat(50_000)}a: [1.0, b]\n`;
  for (const text of [huge, `${huge}c: 1\n`]) {
    const [{ value, locate }] = (await readYamlAside(text)).documents;
    assert.deepEqual(value, readYaml(text).documents[0].value);
    assert.equal(locate(['a', 1]).line, 50_001);
  }
});

test('the process goes on while long texts are read, and callers take turns', async () => {
  const order = [];
  const read = (name) =>
    currentCaller.run({ name, isCancellable: false }, () =>
      readYamlAside(`${padding}a: 1`).then(() => order.push(name)),
    );
  setImmediate(() => order.push('other work'));
  await Promise.all(['greedy', 'greedy', 'greedy', 'modest'].map(read));
  assert.deepEqual(order, ['other work', 'greedy', 'modest', 'greedy', 'greedy']);
});

test('a long text is not read on for a caller who has left, and the next is read whole', async () => {
  const leaving = new AbortController();
  const read = (text, left?) => currentCaller.run({ name: 'a', isCancellable: true, left }, () => readYamlAside(text));
  const long = `[${'0,'.repeat(200_000)}]`;
  const [first, queued, next] = [read(long, leaving.signal), read(long, leaving.signal), read(`${padding}a: 1`)];
  setImmediate(() => leaving.abort());
  await Promise.all([first, queued].map((reading) => assert.rejects(reading, /has left/)));
  assert.deepEqual((await next).documents[0].value, { a: 1 });
});

test('JSON with many values is parsed while the process goes on, to the same value or the same refusal', async () => {
  const rows = Array.from({ length: 30_000 }, (_, at) => ({ [`k${at}`]: [at / 3, null], 7: 'é' }));
  const text = `{"__proto__":{"a":1},"rows":${JSON.stringify(rows)}}`;
  let hasGoneOn = false;
  setImmediate(() => (hasGoneOn = true));
  const { documents } = await parseJsonAside(text, defaultLimits);
  assert.ok(hasGoneOn);
  assert.deepEqual(documents[0].value, JSON.parse(text));

  const refusalOf = async (json, limits) => (await parseJsonAside(json, limits)).findings[0].message;
  assert.match(await refusalOf(`${text}]`, defaultLimits), /is not JSON/);
  assert.match(await refusalOf(text, { ...defaultLimits, documentNodes: 100_000 }), /limits.documentNodes/);
});

test('of thousands of findings in one text, the errors come first, and the rest are counted', () => {
  const { findings } = readYaml(`${'a: 1\n'.repeat(1_500)}b: *nothing`);
  assert.deepEqual(
    [findings.length, findings[0].code, findings.at(-1).message],
    [1_001, 'yaml.unknown-alias', '500 more findings are not listed'],
  );
});
