import assert from 'node:assert/strict';
import { test } from 'node:test';
import { checksOf, summaryOf } from '../../../core/contracts/checks.js';
import { eventually, sql } from '../../support/backends.js';
import { startPlatform } from '../../support/platform.js';
import { openPlant } from '../../support/runs.js';

const platform = await startPlatform();
const { api } = platform;
const environment = 'development';
const schema = [{ name: 'id', dataType: 'INT', constraint: 'NOT_NULL' }];
const marked = (dataContract) => ({ __dataContractEnabled: true, dataContract });
const contractOf = ({ out }) => api('GET /contracts/:environment/:id', { id: out, environment });
const becomes = (line, status) => eventually(async () => (await contractOf(line)).status === status, status);
const checking = ({ out }, passed) => ({
  checks: [{ name: 'not_null_id', passed, port: out, message: '2 rows have no id', promises: ['required:id'] }],
});

async function stateOf(line) {
  const { status, promises } = await contractOf(line);
  return [status, ...promises.map((promise) => promise.status)].join(' ');
}

/** As if the port's last run had been two days ago. */
async function age(line) {
  await sql(
    platform.databaseUrl,
    `UPDATE "Refresh" SET "refreshedAt" = now() - interval '2 days' WHERE key = '${line.out}';
     UPDATE "Contract" SET "runVerdicts" = regexp_replace("runVerdicts"::text, '"until": ?\\d+', '"until":1', 'g')::json
     WHERE key = '${line.out}'`,
  );
}

test('the checks of a published run are the health of a contract with no guardian, until they are too old', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load', {}, marked({ schema }));
  const stateAfter = async (outcome) => {
    runner.job = () => outcome;
    await load.run();
    return stateOf(load);
  };

  assert.equal(await stateAfter({}), 'unguarded not-checked not-checked');
  assert.equal(await stateAfter(checking(load, true)), 'compliant not-checked kept');
  assert.equal(await stateAfter({ ...checking(load, false), withheld: true }), 'compliant not-checked kept');
  assert.equal(await stateAfter(checking(load, false)), 'violated not-checked broken');
  assert.equal(summaryOf((await contractOf(load)).details), 'not_null_id: 2 rows have no id');
  assert.equal(await stateAfter({}), 'violated not-checked broken');
  assert.equal(await stateAfter(checking(load, true)), 'compliant not-checked kept');
  await age(load);
  assert.equal(await stateAfter({}), 'unguarded not-checked not-checked');
});

test("a deployment's run gives its checks to a new contract", async (t) => {
  const { line } = await openPlant(t, platform, (_name, { component }) =>
    checking({ out: component.id.replace(/load$/, 'out') }, true),
  );
  assert.equal(await stateOf(await line('load', { onDeploy: true }, marked({ schema }))), 'compliant not-checked kept');
});

test('a port that no run refreshes in time violates its contract, until the next run', async (t) => {
  const { line } = await openPlant(t, platform);
  const load = await line('load', {}, marked({ SLA: { timeliness: '1s' } }));
  assert.equal(await stateOf(load), 'unguarded not-checked');
  await load.run();
  await becomes(load, 'violated');
  assert.equal(await stateOf(load), 'violated broken');
  await load.run();

  const history = await eventually(async () => {
    const { history } = await contractOf(load);
    return history.length === 4 && history;
  });
  assert.deepEqual(
    history.map(({ status }) => status),
    ['violated', 'compliant', 'violated', 'compliant'],
  );
  assert.match(history[0].summary, /^Freshness: No run has refreshed it since .*, and its data may be 1s old at most$/);
});

test('either a guardian or a run can show a violation, and a guardian that checks freshness decides on it', async (t) => {
  const { runner, line } = await openPlant(t, platform);
  const load = await line('load');
  const policies = [{ resourceType: 'dataproduct', spec: { name: 'Watch' } }];
  const { adapter } = await platform.scene(t, undefined, { properties: { dataContractGuardian: { policies } } });
  const descriptor = load.product.version({
    load: { kind: 'workload', trigger: { onDeploy: false } },
    out: { kind: 'outputport', needs: ['load'], ...marked({ schema, SLA: { timeliness: '1d' } }) },
    guard: {
      kind: 'workload',
      infrastructureTemplateId: adapter.id,
      __dataContractGuardianSpec: { guards: [{ dataContractId: load.out }] },
    },
  });
  assert.equal((await platform.deploy(descriptor)).status, 'succeeded');
  assert.equal((await contractOf(load)).status, 'waiting');
  const { policyId } = adapter.call('provision', 'guard').component.info.privateInfo.__dataContractGuardian;
  const report = (compliant, promises = ['column:id:INT']) => {
    const result = {
      satisfiesPolicy: compliant,
      details: { results: { root: [{ key: 'Own', compliant, promises }] } },
    };
    const path = `/governance-platform/v1/computational-governance/policies/${policyId}/evaluation-results`;
    return platform.http('POST', `${path}?environment=${environment}`, [
      { resource: { id: load.out, descriptor: '' }, result },
    ]);
  };
  const run = (outcome) => {
    runner.job = () => outcome;
    return load.run();
  };

  await run(checking(load, false));
  await report(true);
  assert.equal(await stateOf(load), 'violated kept broken kept');
  assert.deepEqual(
    checksOf((await contractOf(load)).details)[0].children.map(({ name }) => name),
    ['Own', 'Checks of the last run', 'Refreshes'],
  );
  await report(false);
  await run(checking(load, true));
  assert.equal(await stateOf(load), 'violated broken kept kept');
  await report(true);
  assert.equal(await stateOf(load), 'compliant kept kept kept');

  await age(load);
  await run({ withheld: true });
  assert.equal(await stateOf(load), 'violated kept not-checked broken');
  await report(true, ['sla:latency:1d']);
  await becomes(load, 'compliant');
});
