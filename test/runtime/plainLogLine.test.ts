import assert from 'node:assert/strict';
import { test } from 'node:test';
import { plainLogLine } from '../../runtime/plainLogLine.js';

const cases = [
  { what: 'a message', entry: { msg: 'Stopping' }, line: 'warn: Stopping\n' },
  { what: 'its fields', entry: { msg: 'Slow', id: 'a\nb', tries: 2 }, line: 'warn: Slow id="a\\nb" tries=2\n' },
  {
    what: 'an error without its stack',
    entry: { msg: 'Failed', err: { message: 'No route', stack: 'at main' } },
    line: 'warn: Failed err="No route"\n',
  },
];
for (const { what, entry, line } of cases) {
  test(`a plain log line shows ${what}`, () => {
    assert.equal(plainLogLine(JSON.stringify({ level: 'warn', time: 1, ...entry })), line);
  });
}
