import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, sql } from '../../support/backends.js';
import { actAs } from '../../support/people.js';
import { startPlatform } from '../../support/platform.js';
import { openPlant } from '../../support/runs.js';

const platform = await startPlatform();
const consumer = await actAs(platform);
const freshnessOf = ({ ref, out }) => consumer.api('GET /freshness/:environment/:id', { ...ref, id: out });

test('a port tells consumers when it was refreshed, when it will be, and which run upstream keeps it back', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const top = await line('top', { schedule: '0 3 1 1 *', timezone: 'Asia/Tokyo' });
  const middle = await line('middle', { after: [top.out] });
  const last = await line('last', { after: [middle.out] });
  const before = await freshnessOf(last);
  assert.deepEqual([before.status, before.after], ['unknown', [middle.out]]);
  assert.match(before.nextAt, /-12-31T18:00:00/);

  await top.run();
  const [run] = await last.ended(1);
  const fresh = await freshnessOf(last);
  assert.deepEqual([fresh.status, fresh.refreshedAt, fresh.cause], ['fresh', run.endedAt, undefined]);

  runner.job = () => Promise.reject(new Error('The password of kim is wrong'));
  const failed = await top.run();
  const late = await freshnessOf(last);
  assert.deepEqual([late.status, late.cause.runId, late.cause.reason], ['late', failed.id, 'failed']);
  assert.doesNotMatch(JSON.stringify(late), /kim/);

  runner.job = () => undefined;
  await top.run();
  await eventually(async () => (await freshnessOf(last)).status === 'fresh');
});

test('a port with a promise is late only once that is broken', async (t) => {
  const { line } = await openPlant(t, platform);
  const load = await line('load', { schedule: '1d', onDeploy: true }, { dataContract: { SLA: { timeliness: '2d' } } });
  await load.api('POST /workloads/:environment/:id/pause', load.ref);
  const pass = async (time) => {
    await sql(platform.databaseUrl, 'UPDATE "Refresh" SET "refreshedAt" = now() - $2::interval WHERE key = $1', [
      load.out,
      time,
    ]);
    await sql(platform.databaseUrl, 'UPDATE "Workload" SET "nextTickAt" = now() WHERE key = $1', [load.ref.id]);
    return freshnessOf(load);
  };

  assert.equal((await pass('47 hours')).status, 'fresh');
  const { status, cause, nextAt, promisedWithin } = await pass('49 hours');
  assert.deepEqual([status, cause.reason, nextAt, promisedWithin], ['late', 'paused', undefined, 172_800_000]);
});

test("a team's trend has its own runs, failures and late ports, however many ports without a promise are older", async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const own = await line('load', { onDeploy: true }, { dataContract: { SLA: { timeliness: '2d' } } });
  const other = await line('other');
  await sql(
    platform.databaseUrl,
    `WITH old AS (UPDATE "Refresh" SET "refreshedAt" = now() - interval '3 days' WHERE key = $1 RETURNING *),
    listed AS (
      INSERT INTO "Listing" SELECT copy.* FROM "Listing" l, generate_series(1, 300) n,
      jsonb_populate_record(l, jsonb_build_object('key', key || n)) copy WHERE l.key = $1
    )
    INSERT INTO "Refresh" SELECT copy.* FROM "Refresh" r, generate_series(1, 300) n,
    jsonb_populate_record(r, jsonb_build_object('key', key || n, 'refreshedAt', '2020-01-01')) copy WHERE r.key = $1`,
    [own.out],
  );
  runner.job = () => Promise.reject(new Error('No luck'));
  const failed = await own.run();
  async function trendOf({ api }) {
    const { runs, failing, late } = await api('GET /trends/production', {});
    const sum = (name) => runs.reduce((total, step) => total + step[name], 0);
    return [sum('succeeded'), sum('failed'), failing.map(({ runId }) => runId), late.map(({ id }) => id)];
  }

  assert.deepEqual(await trendOf(own), [1, 1, [failed.id], [own.out]]);
  assert.deepEqual(await trendOf(other), [0, 0, [], []]);
});
