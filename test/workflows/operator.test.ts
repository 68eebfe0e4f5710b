import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { defaultPayloadConverter } from '@temporalio/common';
import { openShop } from '../support/access.js';
import { eventually, sql } from '../support/backends.js';
import { catalogOf, newTeam, writeFiles, yamlOf } from '../support/entities.js';
import { FAILED, newGate } from '../support/fakeAdapter.js';
import { openTemporal, readHistory } from '../support/histories.js';
import { startPlatform } from '../support/platform.js';
import { byName } from '../support/products.js';
import { templateWith } from '../support/templates.js';

const platform = await startPlatform();
const { api, databaseUrl } = platform;
const catalog = catalogOf(platform);
const temporal = await openTemporal();
const workflowOf = (name, { id }) => temporal.workflow.getHandle(`${name}-${id}`);
const failsWith =
  (pattern) =>
  ({ cause }) =>
    pattern.test((cause.cause ?? cause).message);

async function failedActivitiesOf(workflow) {
  const { events } = await workflow.fetchHistory();
  return events.flatMap((event) => event.activityTaskFailedEventAttributes?.failure.message ?? []);
}

async function pendingWaitOf(workflow) {
  const [activity] = (await workflow.describe()).raw.pendingActivities;
  const heartbeat = activity?.heartbeatDetails?.payloads?.[0];
  return heartbeat && defaultPayloadConverter.fromPayload<{ waitingFor?: string }>(heartbeat).waitingFor;
}

/** A fault that no service expects: the database refuses these updates. */
function refuseUpdates(table, condition) {
  return sql(
    databaseUrl,
    `CREATE FUNCTION "refuse${table}"() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'a secret'; END $$;
     CREATE TRIGGER refuse BEFORE UPDATE ON "${table}" FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION "refuse${table}"()`,
  );
}

describe('workflows, as an operator reads them', { concurrency: true }, () => {
  test('a deployment says what it is for, what it waits for and how it ended', async (t) => {
    const gate = newGate();
    const { adapter, product } = await platform.scene(t, ({ operation }) =>
      operation === 'provision' ? gate.opened : undefined,
    );
    const deployment = await platform.run(platform.plan(product.version({ store: {} })), { wait: 0 });
    const workflow = workflowOf('runDeployment', deployment);
    await eventually(() => adapter.call('provision', 'store'));
    const { currentDetails } = await workflow.query('__temporal_workflow_metadata');
    assert.equal(currentDetails, 'Waiting for: Provision store');
    gate.open();

    assert.equal(await workflow.result(), 'Deploy A product 0.1.0 to development: succeeded');
    const description = await workflow.describe();
    assert.equal(await description.staticSummary(), 'Deploy A product 0.1.0 to development');
    assert.equal(
      await description.staticDetails(),
      `[Open in Meshwright](${platform.url}/deployments/${deployment.id})`,
    );
    assert.ok((await readHistory(workflow)).summaries.includes('Provision store'));
    const query = `MeshwrightProduct = "${product.id}" AND MeshwrightEnvironment = "development"`;
    await eventually(async () => (await temporal.workflow.count(query)).count === 2, 'its plan and itself in the list');
  });

  test('a failed deployment fails its workflow, with the reason and without secrets', async (t) => {
    const answer = ({ operation }) =>
      operation === 'provision' ? { ...FAILED, result: 'Bad key hunter22' } : undefined;
    const { product } = await platform.scene(t, answer, { headers: { 'x-key': 'hunter22' } });
    const workflow = workflowOf('runDeployment', await platform.deploy(product.version({ store: {} })));
    await assert.rejects(workflow.result(), failsWith(/store: .*Bad key \[redacted\]/));
    assert.deepEqual(await failedActivitiesOf(workflow), ['Bad key [redacted]']);
  });

  test('a pending activity names the hold, and then the outage, that it waits for', async (t) => {
    const { adapter, product } = await platform.scene(t);
    const plan = await platform.plan(product.version({ store: {} }));
    const body = { environment: 'development', adapter: adapter.id, reason: 'Moving house' };
    const hold = await api('POST /holds', { body });
    const started = await platform.run(plan, { wait: 0 });
    const workflow = workflowOf('runDeployment', started);
    const waitsFor = (pattern) => eventually(async () => pattern.test(await pendingWaitOf(workflow)), `${pattern}`);
    await waitsFor(/^the release of a hold \(.* has paused .*: Moving house\)$/);

    const gate = newGate();
    t.after(gate.open);
    adapter.answer = () => (adapter.got('provision').length === 1 ? [503, 'Back soon'] : gate.opened);
    await api('POST /holds/:id/release', { id: hold.id, body: {} });
    await waitsFor(/^another try \(.*503/);
    gate.open();
    assert.equal((await platform.ended(started)).status, 'succeeded');
  });

  test("an invalid plan's result says why", async (t) => {
    const { product } = await platform.scene(t, () => ({ valid: false, error: { errors: ['The name is taken'] } }));
    const plan = await platform.plan(product.version({ store: {} }));
    assert.match(
      await workflowOf('validatePlan', plan).result(),
      /^The plan is invalid, with 1 error\n.*name is taken/,
    );
  });

  test('a request whose identity the adapter refuses fails its workflow', async (t) => {
    const answer = ({ body }) =>
      body?.refs?.includes('user:ghost') ? [400, { errors: ['No such account'] }] : undefined;
    const shop = await openShop(t, platform, { answer });
    const request = await shop.grant('user:ghost');
    await assert.rejects(
      workflowOf('decideAccess', request).result(),
      failsWith(/refused the access: .*No such account/s),
    );
  });

  test('the doctor and the metrics count a job that an adapter keeps failing', async (t) => {
    const answer = ({ operation }) => (operation === 'updateacl' ? FAILED : undefined);
    const shop = await openShop(t, platform, { answer });
    const request = await shop.review(shop.ask('user:reader'), { wait: 0 });
    async function retries() {
      const { items } = await api('GET /diagnosis', {});
      return items.find(({ name }) => name === 'retries').detail;
    }
    await eventually(async () => /still being tried: 1 syncAccess$/.test(await retries()), 'a warning');
    const metrics = await fetch(`${platform.url}/metrics`, { headers: { authorization: `Bearer ${platform.token}` } });
    assert.match(await metrics.text(), /^meshwright_failing_jobs\{name="syncAccess"\} 1$/m);

    shop.adapter.answer = () => undefined;
    await shop.becomes(request, 'active');
    assert.equal(await retries(), 'Nothing keeps failing');
  });

  test('a task that keeps meeting a fault of ours is given up, and the others go on', async (t) => {
    const { product } = await platform.scene(t);
    await refuseUpdates('Task', "NEW.name = 'cursed' AND NEW.status = 'running'");
    const started = await platform.run(platform.plan(product.version({ cursed: {}, sound: {} })), { wait: 0 });
    const workflow = workflowOf('runDeployment', started);
    await assert.rejects(workflow.result(), failsWith(/cursed: Meshwright could not run this task/));
    assert.deepEqual(byName((await platform.ended(started)).tasks), { cursed: 'failed', sound: 'done' });
    const failures = await failedActivitiesOf(workflow);
    assert.match(failures[0], /^Gave up after 10 failures/);
    assert.doesNotMatch(JSON.stringify([failures, await readHistory(workflow)]), /a secret/);
  });

  test('a plan cannot stay validating', async (t) => {
    const { product } = await platform.scene(t);
    await refuseUpdates('Plan', "NEW.version = '6.6.6' AND NEW.status = 'ready'");
    const descriptor = JSON.stringify(product.version({ store: {} }, { version: '6.6.6' }));
    const { id } = await api('POST /plans', { body: { environment: 'development', descriptor } });
    await assert.rejects(workflowOf('validatePlan', { id }).result(), failsWith(/^Gave up after 10 failures/));
    const { status, findings } = await api('GET /plans/:id', { id });
    assert.deepEqual([status, findings.at(-1).code], ['invalid', 'plan.not-validated']);
  });

  test("an access request's history goes from the question to the expiry", async (t) => {
    const shop = await openShop(t, platform);
    const request = await shop.ask('user:reader', { ttl: '8s' });
    const workflow = workflowOf('decideAccess', request);
    await eventually(async () => (await readHistory(workflow)).summaries.length > 1);
    await shop.review(request);
    const approved = `Answer of the owner: approved by ${shop.owner.ref}. Request approved`;
    assert.equal(await workflow.result(), `${approved}. Grant expired`);

    const { summaries, results } = await readHistory(workflow);
    assert.equal(results[0].done, 'Asked the owner. Request pending');
    assert.ok(results.some(({ done }) => done === `${approved}. Grant confirmed`));
    assert.match(summaries.join('\n'), /^Waiting for the answer of the owner, due by 20.*Z\. Next check at 20/m);
    const { grants } = await shop.get(request);
    const expiries = summaries.flatMap(
      (summary) => /^Waiting for the access to expire at (\S+)\./.exec(summary)?.[1] ?? [],
    );
    assert.deepEqual(new Set(expiries), new Set([grants[0].expiresAt.replace(/\.\d+/, '')]));
  });

  test("a template's history has each of its steps", async () => {
    const steps = ['Greet', 'Part'].map((name) => ({ id: name, name, action: 'debug:log', input: { message: name } }));
    await catalog.add(writeFiles({ 'template.yaml': templateWith('chatty', { name: { type: 'string' } }, steps) }));
    const run = await api('POST /template-runs', { body: { template: 'chatty', answers: {} } });
    const workflow = workflowOf('runTemplate', run);
    assert.equal(await workflow.result(), 'Run succeeded');
    assert.deepEqual((await readHistory(workflow)).summaries, [
      'Run the template',
      'List the steps',
      'Greet (debug:log)',
      'Part (debug:log)',
      'Conclude the run',
    ]);
  });

  test("a template's failed step is a failed activity, and its run's failure says why", async () => {
    const steps = [{ id: 'fetch', name: 'Fetch', action: 'fetch:template', input: { url: './missing' } }];
    await catalog.add(writeFiles({ 'template.yaml': templateWith('broken', { name: { type: 'string' } }, steps) }));
    const run = await api('POST /template-runs', { body: { template: 'broken', answers: {} } });
    const workflow = workflowOf('runTemplate', run);
    await assert.rejects(workflow.result(), failsWith(/no folder "\.\/missing"/));
    assert.deepEqual(await failedActivitiesOf(workflow), ["The run's failure says why"]);
  });

  test('a scheduled sync leaves a workflow only if it has news', async () => {
    const team = newTeam();
    const folder = writeFiles({ 'catalog-info.yaml': [team.domain()] });
    const location = await catalog.add(folder);
    const workflow = workflowOf('syncLocation', location);
    const latestRun = async () => (await workflow.describe()).runId;
    async function syncOnSchedule() {
      const before = await api('GET /locations/:id', { id: location.id });
      await sql(databaseUrl, 'UPDATE "Location" SET "nextSyncAt" = now() WHERE id = $1', [location.id]);
      await eventually(async () => (await api('GET /locations/:id', { id: location.id })).syncedAt !== before.syncedAt);
    }
    await workflow.result();
    const first = await latestRun();
    await syncOnSchedule();
    assert.equal(await latestRun(), first);

    writeFileSync(join(folder, 'catalog-info.yaml'), yamlOf(newTeam().domain()));
    await syncOnSchedule();
    await eventually(async () => (await latestRun()) !== first);
    assert.equal(await workflow.result(), 'Entities changed: 2');
  });
});
