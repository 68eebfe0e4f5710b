import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, sql } from '../../support/backends.js';
import { newGate } from '../../support/fakeAdapter.js';
import { problem, startPlatform } from '../../support/platform.js';
import { openPlant } from '../../support/runs.js';

const platform = await startPlatform();
const DAY = 86_400_000;

/** As if the platform had been down since a successful run so many days ago. */
function sleepFor(days, { ref }) {
  const last = Math.floor(Date.now() / DAY - days) * DAY;
  const values = [new Date(last), new Date(last + DAY), ref.id];
  return sql(
    platform.databaseUrl,
    'UPDATE "Workload" SET "coveredUntil" = $1, "nextTickAt" = $2 WHERE key = $3',
    values,
  );
}

const daysOf = (runs) =>
  runs.map(({ status, window }) => `${status} ${(Date.parse(window.to) - Date.parse(window.from)) / DAY}`);

test('a schedule runs until it is paused', async (t) => {
  const { line } = await openPlant(t, platform);
  const load = await line('load', { schedule: '1s' });
  const [first, second] = await load.ended(2);
  assert.deepEqual([first.cause, second.window.from], ['schedule', first.window.to]);
  assert.match(second.window.to, /\.000Z$/);

  const paused = await load.api('POST /workloads/:environment/:id/pause', load.ref);
  assert.deepEqual([paused.status, paused.nextRunAt], ['paused', undefined]);
  await assert.rejects(load.start(), problem(409, /has paused/));
});

test('missed runs are made up in one, one by one, or not at all', async (t) => {
  const { line } = await openPlant(t, platform);
  const lines = await Promise.all(['once', 'each', 'skip'].map((missed) => line(missed, { schedule: '1d', missed })));
  for (const it of lines) await sleepFor(3, it);
  const [once, each, skip] = lines;

  assert.deepEqual(daysOf(await each.ended(3)), ['succeeded 1', 'succeeded 1', 'succeeded 1']);
  assert.deepEqual(daysOf(await once.ended(1)), ['succeeded 3']);
  assert.deepEqual(daysOf(await skip.ended(2)), ['skipped 2', 'succeeded 1']);
});

test('a freeze and the pause of an adapter hold runs back until they are released', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load', { schedule: '1d' });
  const witness = await (await openPlant(t, platform)).line('witness', { schedule: '1d' });
  const hold = (body) => platform.api('POST /holds', { body: { environment: 'development', ...body } });
  const release = ({ id }) => platform.api('POST /holds/:id/release', { id, body: {} });

  const freeze = await hold({ reason: 'Year end' });
  await assert.rejects(load.start(), problem(409, /Year end/));
  const pause = await hold({ adapter: runner.id });
  for (const it of [load, witness]) await sleepFor(2, it);
  await release(freeze);
  await witness.ended(1);
  assert.deepEqual(await load.list(), []);
  const { calls } = await release(pause);
  assert.deepEqual(
    calls.map(({ action, component }) => [action, component]),
    [['run', load.ref.id]],
  );
  assert.deepEqual(daysOf(await load.ended(1)), ['succeeded 2']);
});

test('a diamond across products runs its last node once, after both sides and within their windows', async (t) => {
  const gate = newGate();
  const { runner, line } = await openPlant(t, platform, (name) => (name === 'slow' ? gate.opened : undefined));
  const top = await line('top');
  const [quick, slow] = [await line('quick', { after: [top.out] }), await line('slow', { after: [top.out] })];
  const behind = await line('behind', { after: [slow.out] });
  const last = await line('last', { after: [quick.out, behind.out] });

  const first = await top.run();
  await eventually(async () => (await last.list())[0]?.waitingFor === `the run of ${slow.ref.id}`);
  gate.open();
  const [run, ...others] = await last.ended(1);

  assert.deepEqual(
    runner.runs.slice(-2).map(({ name }) => name),
    ['behind', 'last'],
  );
  assert.deepEqual([run.cause, run.window.to, others], ['upstream', first.window.to, []]);
  assert.equal((await last.list()).length, 1);
});

test('a cycle is refused with its path, and a port that nothing fills gets a warning', async (t) => {
  const { line } = await openPlant(t, platform);
  const a = await line('a');
  const b = await line('b', { after: [a.out] });

  const cyclic = await a.plan(a.describe({ after: [b.out] }));
  assert.equal(cyclic.status, 'invalid');
  const { message } = cyclic.findings.find(({ code }) => code === 'trigger.cycle');
  assert.ok(message.endsWith([a.ref.id, a.out, b.ref.id, b.out, a.ref.id].join(' -> ')), message);
  const { status, findings } = await a.plan(a.describe({ after: ['urn:dmb:cmp:no:such:1:port'] }));
  assert.deepEqual([status, findings.map(({ code }) => code)], ['ready', ['trigger.unfilled-port']]);
});

test('a plan warns that a renamed workload starts over, and that a new start comes too late', async (t) => {
  const { line } = await openPlant(t, platform);
  const load = await line('load');
  const { window } = await load.run();
  const warnings = async (descriptor) =>
    (await load.plan(descriptor)).findings.filter(({ code }) => code.startsWith('trigger.')).map((it) => it.message);
  const renamed = (trigger) =>
    load.product.version({
      store: {},
      fill: { kind: 'workload', needs: ['store'], trigger },
      out: { kind: 'outputport', needs: ['store'] },
    });

  assert.deepEqual(await warnings(renamed({})), [
    `fill is new, so its first window begins in 1970, but load has filled its ports up to ${window.to}`,
  ]);
  assert.deepEqual(await warnings(renamed({ start: window.to })), []);
  assert.deepEqual(await warnings(load.describe({ start: '2020-01-01' })), [
    `load has run before, so its next window begins at ${window.to}, whatever its start`,
  ]);
});

test('a cycle that two deployments have closed at once stops at run time', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const a = await line('a');
  const b = await line('b', { after: [a.out] });
  await sql(platform.databaseUrl, 'UPDATE "Workload" SET after = $1 WHERE key = $2', [[b.out], a.ref.id]);

  await a.run();
  assert.match((await b.ended(1))[0].error.userMessage, /part of a cycle/);
  assert.equal(runner.runs.length, 1);
});
