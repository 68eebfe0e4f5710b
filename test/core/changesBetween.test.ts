import assert from 'node:assert/strict';
import { test } from 'node:test';
import { changesBetween } from '../../core/descriptors/changesBetween.js';

const diffOf = (before, after) => changesBetween(before === undefined ? {} : { sql: before }, { sql: after })[0].diff;

const cases = [
  { edit: 'a text of one line', before: 'a', after: 'b', diff: undefined },
  { edit: 'a changed line', before: 'a\nb\n', after: 'a\nc\n', diff: ['@@ -1,2 +1,2 @@', ' a', '-b', '+c'] },
  { edit: 'a new text', before: undefined, after: 'a\nb\n', diff: ['@@ -0,0 +1,2 @@', '+a', '+b'] },
  {
    edit: 'the end of a long line',
    before: `${'x'.repeat(500)}a\n`,
    after: `${'x'.repeat(500)}b\n`,
    diff: ['@@ -1,1 +1,1 @@', `-…${'x'.repeat(40)}a`, `+…${'x'.repeat(40)}b`],
  },
];
for (const { edit, before, after, diff } of cases) {
  test(`the diff of ${edit}`, () => {
    assert.deepEqual(diffOf(before, after), diff);
  });
}

test('a long diff counts the changed lines that it leaves out', () => {
  assert.deepEqual(diffOf('', 'a\n'.repeat(100)).slice(39), ['+a', '… and 61 more changed lines']);
});
