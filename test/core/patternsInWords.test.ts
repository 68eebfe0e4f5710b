import assert from 'node:assert/strict';
import { test } from 'node:test';
import { describeWanted } from '../../core/governance/cue/describeWanted.js';
import { patternsInWords } from '../../core/governance/cue/patternsInWords.js';

const UNSAID = 'text in the form that the policy describes';

for (const [pattern, text] of [
  ['^eu-', 'text that begins with "eu-"'],
  ['@', 'text that contains "@"'],
  ['@example\\.com$', 'text that ends with "@example.com"'],
  ['^(gold|silver)$', '"gold" or "silver"'],
  ['(?i)mail|phone', 'text that contains "mail" or "phone", in upper or lower case'],
  ['^(user|group):.+', 'text that begins with "user:" or "group:" and goes on'],
  ['^[A-Z0-9-]+$', 'text with nothing but capitals, digits or "-"'],
  [
    '^[a-z][a-z0-9_]*$',
    'text that begins with small letters, and goes on with nothing but small letters, digits or "_"',
  ],
  ['^a|b', UNSAID],
  ['^a.c', UNSAID],
  ['^a\\.+', UNSAID],
  ['a\\$', UNSAID],
  ['^(ab)?c', UNSAID],
  ['^\\d{3}"$', UNSAID],
]) {
  test(`the pattern ${pattern} asks for ${text}`, () => {
    const message = `v must be ${describeWanted(`=~${JSON.stringify(pattern)}`)}.`;
    assert.deepEqual(patternsInWords(message), [{ text: 'v must be ' }, { text, pattern }, { text: '.' }]);
  });
}

test('each of several patterns is put in words, also one that is forbidden', () => {
  const stretches = patternsInWords(describeWanted('=~"^eu-" & !~"test"'));
  assert.equal(
    stretches.map(({ text }) => text).join(''),
    'text that begins with "eu-", and anything but text that contains "test"',
  );
});
