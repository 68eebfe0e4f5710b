import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { breaksBetween } from '../scripts/publicApi/promises.js';
import { readPublicApi } from '../scripts/publicApi/readPublicApi.js';
import { referencePages } from '../scripts/referencePages.js';

const recorded = JSON.parse(readFileSync('test/fixtures/publicApi.json', 'utf8'));
const today = await readPublicApi();

test('no route, command, setting or export breaks its record', () => {
  assert.deepEqual(breaksBetween(recorded, today), []);
});

test('the record and the reference are up to date: otherwise, npm run record', async () => {
  assert.deepEqual(today, recorded);
  for (const [file, text] of Object.entries(await referencePages())) assert.equal(readFileSync(file, 'utf8'), text);
});

const before = ['takes body: object', 'takes body.a: string', 'needs body.a', 'gives reply.id: string'];
const changes = [
  { edit: 'an optional field', now: [...before, 'takes body.b: string'], breaks: [] },
  { edit: 'a demand dropped', now: before.filter((line) => line !== 'needs body.a'), breaks: [] },
  { edit: 'a demand in a new object', now: [...before, 'takes body.b: object', 'needs body.b.c'], breaks: [] },
  { edit: 'a new demand', now: [...before, 'needs body.b'], breaks: ['it now needs body.b'] },
  { edit: 'a reply without its field', now: before.slice(0, -1), breaks: ['it no longer gives reply.id: string'] },
  { edit: 'a removal', now: undefined, breaks: ['it is gone'] },
];
for (const { edit, now, breaks } of changes) {
  test(`${edit} is ${breaks.length > 0 ? 'a' : 'no'} break`, () => {
    assert.deepEqual(breaksBetween({ it: before }, { it: now }), breaks);
  });
}

test("the order of a type's members is no promise, and what each belongs to is", () => {
  const breaksOf = (now) => breaksBetween({ it: ['is { a: { b: 1; c: 2; }; d: 3; }'] }, { it: [now] }).length;
  assert.equal(breaksOf('is { d: 3; a: { c: 2; b: 1; }; }'), 0);
  assert.equal(breaksOf('is { a: { b: 1; d: 3; }; c: 2; }'), 1);
});
