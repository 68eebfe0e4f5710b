import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPacer } from '../../api/createPacer.js';
import { defaultLimits } from '../../core/limits.js';

/** In it, a caller makes up for nothing within a test, and waits for half a second at most. */
function scene() {
  const pace = createPacer({ ...defaultLimits, heavyReadTime: 1_000, heavyReadPercent: 1, statementTime: 500 });
  const request = (name, work, more = {}) => {
    const caller = { name, isCancellable: true, cost: 0, ...more };
    return pace(caller, async () => work(caller));
  };
  const overdo = (name) => request(name, (caller) => (caller.cost += 60_000));
  const readAtOnce = (name) => request(name, () => 'read', { left: AbortSignal.timeout(50) });
  const assertWaits = (name) => assert.rejects(readAtOnce(name), /has left/);
  return { request, overdo, readAtOnce, assertWaits };
}

test('a request is charged the time that it computes, and not the time that it waits', async () => {
  const { request } = scene();
  const callers = [];
  await Promise.all([
    request('waiting', (caller) => sleep(100, callers.push(caller))),
    request('computing', async (caller) => {
      callers.push(caller);
      await sleep(1);
      for (const end = performance.now() + 300; performance.now() < end;);
    }),
  ]);
  const [waiting, computing] = callers.map(({ cost }) => cost);
  assert.ok(computing >= 300 && waiting < computing / 2, `${waiting} and ${computing}`);
});

test('a heavy reader goes on while alone, or beside another heavy one', async () => {
  const { overdo, readAtOnce } = scene();
  await overdo('heavy');
  assert.equal(await readAtOnce('heavy'), 'read');
  await overdo('other');
  assert.equal(await readAtOnce('heavy'), 'read');
});

test('while others are at work, a heavy reader waits, is served in the end, and writes at once', async () => {
  const { request, overdo } = scene();
  await overdo('heavy');
  await request('light', async () => {
    const order = [];
    const read = request('heavy', () => order.push('heavy read'));
    await request('heavy', () => order.push('heavy write'), { isCancellable: false });
    await request('light', () => order.push('light read'));
    await sleep(50);
    order.push('later');
    await read;
    assert.deepEqual(order, ['heavy write', 'light read', 'later', 'heavy read']);
  });
});

test('a read that waits ends when its caller leaves', async () => {
  const { request, overdo } = scene();
  await overdo('heavy');
  const leaving = new AbortController();
  await request('light', async () => {
    const read = request('heavy', assert.fail, { left: leaving.signal });
    leaving.abort();
    await assert.rejects(read, /has left/);
  });
});

/** Gives what moves the clock on. */
function takeOverClock(t) {
  const now = performance.now.bind(performance);
  let skipped = 0;
  performance.now = () => now() + skipped;
  t.after(() => delete performance.now);
  return (time) => (skipped += time);
}

test('nobody makes way for a caller who only waits for news', async (t) => {
  const skip = takeOverClock(t);
  const { request, overdo, readAtOnce } = scene();
  let tell;
  const news = new Promise((resolve) => (tell = resolve));
  const waiting = request('listener', () => news);
  await sleep(1);
  skip(10_000);
  await overdo('heavy');
  assert.equal(await readAtOnce('heavy'), 'read');
  tell();
  await waiting;
});

test('who writes much can still read what has come of it', async () => {
  const { request, readAtOnce } = scene();
  await request('writer', (caller) => (caller.cost += 60_000), { isCancellable: false });
  await request('light', () => undefined);
  assert.equal(await readAtOnce('writer'), 'read');
});

test('a light read after a very heavy one does not wipe out its cost', async () => {
  const { request, overdo, assertWaits } = scene();
  await overdo('heavy');
  await request('heavy', () => undefined);
  await request('light', () => undefined);
  await assertWaits('heavy');
});

test('after one read that was cut short, those that wait still start one by one', async (t) => {
  const skip = takeOverClock(t);
  const { request, overdo, assertWaits } = scene();
  await overdo('heavy');
  await request('heavy', () => undefined);
  skip(10_100);
  await request('light', () => undefined);
  await request('heavy', () => Promise.all([assertWaits('heavy'), assertWaits('heavy')]));
});
