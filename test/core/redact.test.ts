import assert from 'node:assert/strict';
import { test } from 'node:test';
import { secretsOfInfo } from '../../core/provisioning/secretsOfInfo.js';
import { redactData, redactorOf, secretsOfHeaders, shorten, textsIn } from '../../core/redact.js';

for (const [what, secrets, text, expected] of [
  ['each time that it stands', ['hunter2'], 'hunter2, hunter2', '[redacted], [redacted]'],
  ['in JSON', ['a"b\\c'], JSON.stringify({ key: 'a"b\\c' }), '{"key":"[redacted]"}'],
  ['in a URL', ['a b&c'], '/?key=a%20b%26c', '/?key=[redacted]'],
  ['whole, though another is its beginning', ['open', 'open-sesame'], 'open-sesame', '[redacted]'],
  ['with half a surrogate pair', ['key\uD800'], 'a key\uD800', 'a [redacted]'],
  ['beside an empty one', ['', 'hunter2'], 'a hunter2', 'a [redacted]'],
]) {
  test(`a secret is hidden ${what}`, () => assert.equal(redactorOf(secrets)(text), expected));
}

test('the secrets of headers are their values, and the credentials inside them', () => {
  const pair = Buffer.from('kim:pass:word').toString('base64');

  assert.deepEqual(secretsOfHeaders({ authorization: `Basic ${pair}` }), [`Basic ${pair}`, pair, 'pass:word']);
  assert.deepEqual(secretsOfHeaders({ authorization: 'Bearer hunter2' }), ['Bearer hunter2', 'hunter2']);
  assert.deepEqual(secretsOfHeaders({ 'x-key': 'hunter2', 'x-version': '1' }), ['hunter2']);
});

test('data is redacted in its keys and at any depth, and keeps what is no text', () => {
  const data = { hunter2: [{ note: 'is hunter2', count: 2 }, null, true] };

  assert.deepEqual(redactData(data, redactorOf(['hunter2'])), {
    '[redacted]': [{ note: 'is [redacted]', count: 2 }, null, true],
  });
  assert.deepEqual(textsIn(data), ['is hunter2']);
});

test("an adapter's private values are secret, unless they are short, captions, or shown anyway", () => {
  const privateInfo = {
    password: { type: 'string', label: 'The password', value: 'hunter2' },
    port: 5432,
    host: 'db.example',
    table: 'orders_by_day',
    lines: ['first-line\nsecond-line'],
  };
  const secrets = secretsOfInfo({ publicInfo: { host: 'db.example' }, privateInfo }, 'name: orders_by_day');

  assert.deepEqual(new Set(secrets), new Set(['hunter2', 'first-line\nsecond-line', 'first-line', 'second-line']));
});

test('a shortened text holds nothing that PostgreSQL would refuse', () => {
  assert.deepEqual([shorten('a😀b', 2), shorten('a\0', 2)], ['a\uFFFD…', 'a\uFFFD']);
});
