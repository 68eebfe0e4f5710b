import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { notified } from '../../support/access.js';
import { eventually, sql } from '../../support/backends.js';
import { newGate } from '../../support/fakeAdapter.js';
import { actAs } from '../../support/people.js';
import { problem, startPlatform } from '../../support/platform.js';
import { openPlant, untilAborted } from '../../support/runs.js';

const platform = await startPlatform({ backfillWindows: 50 });

function fail(message) {
  throw new Error(message);
}

test('each run begins where the last successful one ended, and keeps its log and counts', async (t) => {
  const { runner, line } = await openPlant(t, platform, (_name, { log }) => {
    log.info('Loading');
    return { rows: [{ table: 'orders', written: 3 }] };
  });
  const load = await line('load', { onDeploy: true, start: '2020-01-01' });
  const good = runner.job;
  runner.job = () => fail('No such table');
  const failed = await load.run();
  runner.job = good;
  const last = await load.run();

  const [first] = await load.list();
  assert.deepEqual(
    [first.cause, first.status, first.window.from],
    ['deployment', 'succeeded', '2020-01-01T00:00:00.000Z'],
  );
  assert.deepEqual([failed.status, failed.error.userMessage], ['failed', 'No such table']);
  assert.deepEqual([failed.window.from, last.window.from], [first.window.to, first.window.to]);
  assert.deepEqual(last.rows, [{ table: 'orders', written: 3 }]);
  assert.equal(runner.runs.at(-1).window.to.toISOString(), last.window.to);
  for (const { id } of [first, last]) {
    const { items } = await load.api('GET /runs/:id/logs', { id });
    assert.deepEqual(
      items.map(({ message }) => message),
      ['Loading'],
    );
  }
});

test("a stranger can neither run nor see a team's workload", async (t) => {
  const { line } = await openPlant(t, platform);
  const [load, other] = [await line('load'), await line('other')];
  const { id } = await load.run();

  await assert.rejects(other.api('POST /workloads/:environment/:id/runs', load.ref), problem(403, /may not/));
  await assert.rejects(other.api('GET /runs/:id', { id }), problem(403, /may not/));
  await assert.rejects(other.api('GET /runs', load.product.ref), problem(403, /may not/));
  assert.deepEqual((await other.api('GET /runs', {})).items, []);
  const typo = { ...load.ref, id: load.product.idOf('laod') };
  await assert.rejects(load.api('POST /workloads/:environment/:id/runs', typo), problem(404, /Did you mean/));
});

test('a failure is tried again with the same id and window, and a withheld batch is not', async (t) => {
  const { runner, line } = await openPlant(t, platform, () => runner.runs.length === 1 && fail('Deadlock'));
  const load = await line('load', { retries: 1, audit: true });
  const retried = await load.run();
  assert.deepEqual([retried.status, retried.attempts, retried.error], ['succeeded', 2, undefined]);
  assert.deepEqual(
    runner.runs.map(({ id, audit }) => [id, audit]),
    [
      [retried.id, true],
      [retried.id, true],
    ],
  );
  assert.deepEqual(runner.runs[1].window, runner.runs[0].window);

  const checks = [{ name: 'email is required', passed: false, port: load.out, message: '2 rows have none' }];
  runner.job = () => ({ withheld: true, checks });
  const withheld = await load.run();
  assert.deepEqual([withheld.status, withheld.attempts, withheld.checks], ['withheld', 1, checks]);
  assert.match((await notified(load, /not published/)).text, /out: email is required: 2 rows have none/);
});

test('a run is stopped at its time limit, or when it is cancelled', async (t) => {
  const { runner, line } = await openPlant(t, platform, (_name, request) => untilAborted(request));
  const [brief, long] = [await line('brief', { timeLimit: '1s' }), await line('long', { retries: 3 })];
  const late = brief.run();
  const running = await long.start();
  await eventually(() => runner.of('long').length > 0);
  const queued = await long.start();
  assert.equal(queued.waitingFor, 'an earlier run of its workload');

  for (const { id } of [queued, running]) {
    const { status, error } = await long.api('POST /runs/:id/cancel', { id, wait: 30 });
    assert.equal(status, 'cancelled');
    assert.match(error.userMessage, /user:\w+ cancelled it/);
  }
  assert.equal(runner.of('long').length, 1);
  assert.deepEqual(
    [(await late).status, (await late).error.userMessage],
    ['failed', 'It was stopped at its time limit of 1s'],
  );
});

test('a run and a deployment wait for each other, and the next run is of what was deployed', async (t) => {
  const gate = newGate();
  const seen = [];
  const { runner, line } = await openPlant(t, platform, async (_name, { specific }) => {
    await gate.opened;
    seen.push(specific.step);
  });
  const load = await line('load');
  const first = await load.start();
  await eventually(() => runner.runs.length > 0);
  const second = await load.start();
  const { id } = await platform.run(load.plan(load.describe({ onDeploy: true }, { specific: { step: 2 } })), {
    wait: 0,
  });

  const { waitsFor } = await eventually(async () => {
    const deployment = await load.api('GET /deployments/:id', { id });
    return deployment.waitsFor && deployment;
  });
  assert.deepEqual(waitsFor, [`The run ${first.id} of load has to end first`]);
  gate.open();
  assert.equal((await load.end(second)).status, 'succeeded');
  assert.deepEqual(seen, [undefined, 2, 2]);
  const spans = (await load.list()).toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
  assert.deepEqual(
    spans.map(({ cause }) => cause),
    ['manual', 'deployment', 'manual'],
  );
  assert.ok(
    spans
      .slice(1)
      .every((run, index) => run.startedAt >= spans[index].endedAt && run.window.from === spans[index].window.to),
  );
});

test('an undeploy stops the run and the schedule, and without its data the workload starts over', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load', { schedule: '1d', onDeploy: true });
  runner.job = (_name, request) => untilAborted(request);
  const running = await load.start();
  await eventually(() => runner.runs.length > 1);

  assert.equal((await load.operate('undeploy', load.product, { removeData: true })).status, 'succeeded');
  assert.equal((await load.end(running)).status, 'cancelled');
  assert.deepEqual((await load.api('GET /workloads', load.product.ref)).items, []);
  runner.job = () => undefined;
  await load.deploy(load.describe({ onDeploy: true }));
  assert.equal(runner.runs.at(-1).window.from.getTime(), 0);
});

test('a workload that comes back to a storage that has kept its rows goes on where it was', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load', { onDeploy: true });
  const without = load.product.version({ store: {}, out: { kind: 'outputport', needs: ['store'] } });
  assert.equal((await platform.deploy(without, { removeData: true })).status, 'succeeded');
  await load.deploy(load.describe({ onDeploy: true }));
  assert.deepEqual(runner.runs[1].window.from, runner.runs[0].window.to);
});

test('a run whose answer is lost is asked for again, whatever its retries', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load');
  const asked = [];
  const lossy = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    asked.push(JSON.parse(body).run);
    await fetch(runner.url + request.url, { method: 'POST', body, headers: { 'content-type': 'application/json' } });
    response.destroy();
  });
  await new Promise((resolve) => lossy.listen(0, '127.0.0.1', resolve));
  t.after(() => lossy.close());
  const moveTo = (url) =>
    sql(platform.databaseUrl, 'UPDATE "TechAdapter" SET url = $1 WHERE "templateId" = $2', [url, runner.id]);
  await moveTo(`http://127.0.0.1:${lossy.address().port}`);

  const { id } = await load.start();
  await eventually(async () => /how it ended/.test((await load.api('GET /runs/:id', { id })).waitingFor));
  await moveTo(runner.url);
  const { status, window } = await load.end({ id });
  assert.equal(status, 'succeeded');
  assert.deepEqual(asked.at(-1), { id, window, audit: false });
  assert.deepEqual(
    new Set(runner.runs.map((run) => `${run.id} ${run.window.to.toISOString()}`)),
    new Set([`${id} ${window.to}`]),
  );
});

test('a backfill runs each window in order, stops at a failure, and goes on from there', async (t) => {
  const dayOf = ({ window }) => window.from.toISOString().slice(8, 13);
  const { runner, line } = await openPlant(t, platform, (_name, { run }) => dayOf(run) === '28T22' && fail('Bad day'));
  const load = await line('load', { schedule: '0 0 * * *', timezone: 'Europe/Rome' });
  const next = await line('next', { after: [load.out] });
  const backfill = (body) => load.api('POST /workloads/:environment/:id/backfills', { ...load.ref, body });
  const range = { from: '2021-03-26T23:00Z', to: '2021-03-30T22:00Z' };
  const settled = ({ id }) =>
    eventually(async () => {
      const it = await load.api('GET /backfills/:id', { id });
      return it.current.endedAt && it;
    });

  const stopped = await settled(await backfill(range));
  assert.deepEqual([stopped.status, stopped.succeeded, stopped.windows], ['failed', 2, 4]);
  runner.job = () => undefined;
  const done = await settled(await backfill(range));
  assert.deepEqual([done.id, done.status, done.succeeded], [stopped.id, 'succeeded', 4]);
  // Summer time began on the 28th.
  assert.deepEqual(runner.of('load').map(dayOf), ['26T23', '27T23', '28T22', '28T22', '29T22']);
  assert.equal((await load.api('GET /workloads/:environment/:id', load.ref)).coveredUntil, undefined);
  assert.equal((await next.ended(1)).length, 1);

  await assert.rejects(backfill({ from: '2020-01-01', to: '2021-01-01' }), problem(400, /more than 50 windows/));
  await assert.rejects(backfill({ from: '2021-02-30', to: '2022-01-01' }), problem(400, /is no time/));
  await assert.rejects(backfill({ from: '2022-01-01', to: '2021-01-01' }), problem(400, /empty/));
});

test('a workload whose adapter has no runs gets a warning, no such call, and can be reported on', async (t) => {
  const { adapter, product } = await platform.scene(t);
  const descriptor = product.version({ load: { kind: 'workload', trigger: { schedule: '1s' } } });
  const plan = await platform.plan(descriptor);
  assert.match(plan.findings.map(({ message }) => message).join(), /its trigger has no effect/);
  await platform.run(plan);
  const ref = { environment: 'development', id: product.idOf('load') };
  await assert.rejects(platform.api('POST /workloads/:environment/:id/runs', ref), problem(409, /did not say/));
  assert.equal(adapter.call('provision', 'load').body.run, undefined);

  const body = {
    id: 'nightly-7',
    status: 'succeeded',
    startedAt: '2026-01-01T03:00:00Z',
    endedAt: '2026-01-01T03:05:00Z',
  };
  await assert.rejects(
    (await actAs(platform)).api('POST /workloads/:environment/:id/reports', { ...ref, body }),
    problem(403, /./),
  );
  await platform.api('POST /workloads/:environment/:id/reports', { ...ref, body });
  await platform.api('POST /workloads/:environment/:id/reports', { ...ref, body: { ...body, status: 'failed' } });
  const { items } = await platform.api('GET /runs', product.ref);
  assert.deepEqual(
    items.map(({ cause, status }) => [cause, status]),
    [['external', 'succeeded']],
  );
});
