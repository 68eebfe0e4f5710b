import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ApiError } from '../../api-client/createClient.js';
import { patiently } from '../../cli/connect.js';

function refusedOnceWith(status) {
  let calls = 0;
  return async () => {
    if (calls++ === 0) throw new ApiError({ status, detail: 'Refused' });
    return 'answered';
  };
}

test('a command that follows some work sits out a 429, and no other refusal', async () => {
  assert.equal(await patiently(refusedOnceWith(429)), 'answered');
  await assert.rejects(patiently(refusedOnceWith(403)), /Refused/);
});
