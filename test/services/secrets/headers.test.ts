import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { openHeaders, sealHeaders } from '../../../services/secrets/headers.js';
import { createKeyring } from '../../../services/secrets/keyring.js';

const newKeyring = () => createKeyring(randomBytes(32).toString('base64'), 'test');
const keyring = newKeyring();

test('only the names of headers are stored in the clear, and only their own key opens the rest', () => {
  const headers = { 'X-Key': 'hunter2' };
  const row = sealHeaders(keyring, headers);

  assert.deepEqual(row.headerNames, ['X-Key']);
  assert.doesNotMatch(Buffer.from(row.sealedHeaders.split(':')[1], 'base64').toString('latin1'), /hunter2/);
  assert.notEqual(sealHeaders(keyring, headers).sealedHeaders, row.sealedHeaders);
  assert.deepEqual(openHeaders(keyring, row), headers);
  assert.throws(() => openHeaders(newKeyring(), row), /encrypted with another key/);
});

test('a row with no headers has none', () => assert.deepEqual(openHeaders(keyring, { sealedHeaders: null }), {}));

for (const [name, value, reason] of [
  ['Content-Length', '1', 'belongs to the connection'],
  ['X Key', 'hunter2', 'holds a character that HTTP does not allow'],
  ['X-Key', 'hunter2\r\nX-Other: 1', 'holds a character that HTTP does not allow'],
]) {
  test(`the header ${name} is refused without its value: it ${reason}`, () => {
    assert.throws(() => sealHeaders(keyring, { [name]: value }), { message: `The header "${name}" ${reason}` });
  });
}
