import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { eventually } from '../../support/backends.js';
import { startFakeService } from '../../support/fakeService.js';
import { startPlatform } from '../../support/platform.js';
import { openPlant } from '../../support/runs.js';

const backend = await startFakeService({ after });
const backends = [{ url: `${backend.url}/api/v1/lineage`, headers: { authorization: 'Bearer key' } }];
const platform = await startPlatform({ documentSize: '1MB' }, { openLineage: { backends } });

function eventOf(eventType, runId, job, more = {}) {
  return {
    eventType,
    eventTime: new Date().toISOString(),
    run: { runId },
    job: { namespace: 'airflow', name: job },
    ...more,
  };
}

test('each run is sent with its window, its datasets and how it ended', async (t) => {
  const { line } = await openPlant(t, platform, (name) => {
    if (name === 'sum') throw new Error('Division by zero');
    return { rows: [{ table: 'load', written: 7 }] };
  });
  const load = await line('load');
  const sum = await line('sum', { after: [load.out] });
  const runs = [await load.run(), (await sum.ended(1))[0]];

  const sent = (run, type) =>
    eventually(() => backend.calls.find(({ body }) => body.run.runId === run.id && body.eventType === type));
  const { body: start, headers } = await sent(runs[0], 'START');
  assert.equal(headers.authorization, 'Bearer key');
  assert.deepEqual([start.job, start.eventTime], [{ namespace: 'development', name: load.ref.id }, runs[0].startedAt]);
  assert.equal(start.run.facets.nominalTime.nominalEndTime, runs[0].window.to);
  const { outputs } = (await sent(runs[0], 'COMPLETE')).body;
  const table = outputs.find(({ namespace }) => namespace === 'postgres://db:5432');
  assert.equal(table.outputFacets.outputStatistics.rowCount, 7);
  const { body: failure } = await sent(runs[1], 'FAIL');
  assert.equal(failure.run.facets.errorMessage.message, 'Division by zero');
  assert.deepEqual(failure.inputs, [{ namespace: 'development', name: load.out }]);

  assert.equal((await load.api('POST /lineage', { body: start })).runs, undefined);
});

test("another tool's events are one run, which refreshes the port and starts what follows", async (t) => {
  const { line } = await openPlant(t, platform);
  const load = await line('load', { job: 'nightly_orders' });
  const sum = await line('sum', { after: [load.out] });
  const runId = randomUUID();
  const start = eventOf('START', runId, 'nightly_orders', { eventTime: '2026-01-01T03:00:00.123456' });
  const outputs = [{ ...load.table, outputFacets: { outputStatistics: { rowCount: 12 } } }];
  const task = eventOf('COMPLETE', randomUUID(), 'nightly_orders.copy', { outputs });
  task.run.facets = { parent: { run: { runId }, job: start.job } };
  const end = eventOf('COMPLETE', runId, 'nightly_orders', { outputs });

  await assert.rejects(sum.api('POST /lineage', { body: end }), /may not/);
  for (const body of [task, end, start, end]) await load.api('POST /lineage', { body });

  const [run, ...others] = await load.list();
  assert.deepEqual(
    [run.cause, run.status, run.startedAt, others],
    ['external', 'succeeded', '2026-01-01T03:00:00.123Z', []],
  );
  assert.equal(run.rows[0].written, 12);
  assert.equal((await sum.ended(1))[0].causedBy, run.id);
  const freshness = await sum.api('GET /freshness/:environment/:id', { ...load.ref, id: load.out });
  assert.deepEqual([freshness.status, freshness.refreshedAt], ['fresh', end.eventTime]);
});

test('a packed batch counts by the tables that it writes, and names each event that it refuses', async (t) => {
  const { line } = await openPlant(t, platform);
  const [load, ours] = [await line('load'), await line('ours', { schedule: '1d' })];
  const runId = randomUUID();
  const failure = eventOf('FAIL', runId, 'spark_app.insert');
  failure.run.facets = { errorMessage: { message: 'Out of memory' } };
  const send = (body, { token } = load) =>
    fetch(`${platform.url}/api/v1/lineage/batch`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json', 'content-encoding': 'gzip' },
      body,
    });

  const events = [eventOf('START', runId, 'spark_app.insert', { outputs: [load.table] }), { job: 5 }, failure];
  const { status, summary, failed_events: refused } = await (await send(gzipSync(JSON.stringify(events)))).json();
  assert.deepEqual([status, summary.successful, refused.map(({ index }) => index)], ['partial_success', 2, [1]]);
  assert.deepEqual(
    (await load.list()).map((run) => [run.status, run.error.userMessage]),
    [['failed', 'Out of memory']],
  );

  await send(gzipSync(JSON.stringify([eventOf('COMPLETE', randomUUID(), 'repair', { outputs: [ours.table] })])), ours);
  assert.deepEqual(await ours.list(), []);
  assert.equal((await send('[]')).status, 400);
  assert.equal((await send(gzipSync(' '.repeat(3_000_000)))).status, 413);
});
