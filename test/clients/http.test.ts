import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createBudget } from '../../clients/http/createBudget.js';
import { createHttpClient } from '../../clients/http/createHttpClient.js';
import { readReply } from '../../clients/http/readReply.js';
import { newGate } from '../support/fakeAdapter.js';

test('no party takes more of a budget than it leaves, and one that holds nothing never waits', async () => {
  const budget = createBudget(16);
  const gate = newGate();
  const started = { a: 0, b: 0, c: 0, huge: 0 };
  const spend = (party, cost) => budget({ party, cost }, () => (started[party]++, gate.opened));
  const all = ['a', 'b', 'c'].flatMap((party) => Array.from({ length: 20 }, () => spend(party, 1)));
  all.push(spend('huge', 100), spend('huge', 100));
  await nextTurn();
  assert.deepEqual(started, { a: 8, b: 4, c: 2, huge: 1 });
  gate.open();
  await Promise.all(all);
  assert.deepEqual(started, { a: 20, b: 20, c: 20, huge: 2 });
});

test('work that gives up its place in a budget lets the next in', async () => {
  const budget = createBudget(8);
  const gate = newGate();
  const leaving = new AbortController();
  const first = budget({ party: 'a', cost: 2 }, () => gate.opened);
  const large = budget({ party: 'a', cost: 8, signal: leaving.signal }, () => assert.fail('It must not run'));
  const small = budget({ party: 'a', cost: 1 }, async () => gate.open());
  leaving.abort();
  await Promise.all([assert.rejects(large, { name: 'AbortError' }), first, small]);
});

test('large replies take turns within their share, and one that says it is too long is not read', async (t) => {
  const MB = 1024 * 1024;
  const gate = newGate();
  const server = createServer(async ({ url }, response) => {
    if (url === '/declared') return response.writeHead(200, { 'content-length': 2 * MB }).flushHeaders();
    response.write('x'.repeat(MB / 2));
    if (url !== '/other') await gate.opened;
    response.end(url === '/oversized' ? 'x'.repeat(MB) : 'y');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const twoWait = newGate();
  let waits = 0;
  const onWait = () => (++waits === 2 && twoWait.open(), () => undefined);
  const http = createHttpClient({ blockedNetworks: [], bytesInFlight: 2 * MB, onWait });
  t.after(http.close);
  const get = (path, party = 'slow') =>
    http.send({
      method: 'GET',
      url: `http://127.0.0.1:${server.address().port}${path}`,
      party,
      timeout: 20_000,
      maxReplySize: MB,
    });

  assert.equal((await get('/declared')).kind, 'oversized');
  const slow = [get('/long'), get('/oversized'), get('/long')];
  await Promise.race([twoWait.opened, ...slow]);
  assert.equal((await get('/other', 'quick')).text.length, MB / 2 + 1);
  assert.equal(waits, 2);
  gate.open();
  assert.deepEqual(
    (await Promise.all(slow)).map(({ kind, text }) => text?.length ?? kind),
    [MB / 2 + 1, 'oversized', MB / 2 + 1],
  );
});

test('a call that finds no room in time is not sent, and says why', async (t) => {
  const gate = newGate();
  const server = createServer((_, response) => void gate.opened.then(() => response.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  const http = createHttpClient({ blockedNetworks: [], bytesInFlight: 10, waitTime: 20 });
  t.after(http.close);
  const url = `http://127.0.0.1:${server.address().port}`;
  const post = () => http.send({ method: 'POST', url, body: [Buffer.alloc(8)], timeout: 20_000, maxReplySize: 10 });

  const first = post();
  const { kind, reason } = await post();
  assert.equal(kind, 'unreached');
  assert.match(reason, /adapterBytesInFlight.*adapterWaitTime/);
  gate.open();
  assert.equal((await first).kind, 'reply');
});

test('an oversized reply is cut off at once, and keeps its room for a while', async () => {
  const body = new PassThrough();
  const leaving = new AbortController();
  let hasRoom = false;
  const withRoomFor = (_, read) => ((hasRoom = true), read().finally(() => (hasRoom = false)));
  body.write(Buffer.alloc(100_000));
  const reading = readReply(body, { maxSize: 32 * 1024 * 1024, signal: leaving.signal, withRoomFor });
  await nextTurn();
  body.write(Buffer.alloc(32 * 1024 * 1024));
  await new Promise((resolve) => body.on('close', resolve));
  await nextTurn();
  assert.equal(hasRoom, true);
  leaving.abort();
  assert.deepEqual([await reading, hasRoom], [undefined, false]);
});
