import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, test } from 'node:test';
import { inspect } from 'node:util';
import { platform } from '../../../core/identity/rights.js';
import { createContext } from '../../../services/createContext.js';
import { connect } from '../../../services/database/connect.js';
import { createLeases } from '../../../services/database/leases.js';
import { migrate } from '../../../services/database/migrate.js';
import { countJobs } from '../../../services/jobs/backlog.js';
import { isFollower, JOB_NAMES, JOBS } from '../../../services/jobs/jobTable.js';
import { labelJob } from '../../../services/jobs/labelJob.js';
import { watchReadiness } from '../../../services/operations/watchReadiness.js';
import { runUpgrade } from '../../../services/upgrades/runUpgrade.js';
import { applyUpgrade } from '../../../services/upgrades/upgrades.js';
import { newDatabase } from '../../support/backends.js';

// With no worker, a row stays as a test leaves it.
const url = await newDatabase();
const db = connect(url, { ...(await migrate(url)), poolSize: 2 });
after(() => db.$disconnect());
const jobs = { start: async () => {} };
const context = createContext({ db, jobs, leases: { hold: (_lease, work) => work() }, settings: { ownUrl: '' } });

const REASON = 'Gave up for a test';
const giveUp = (name, id) => context.atomically((inner) => JOBS[name].giveUp(inner, id, REASON));
const create = (model, fields) => db[model].create({ data: { id: randomUUID(), createdBy: 'user:kim', ...fields } });
const read = (model, id) => db[model].findUniqueOrThrow({ where: { id } });
const isUnfinished = async (name, id) => (await db.$queryRaw(JOBS[name].unfinished)).some((row) => row.id === id);

function newUnit() {
  const key = `urn:dmb:dp:test:${randomUUID()}:0`;
  const product = { create: { key, externalId: key, name: 'Loans' } };
  return db.deploymentUnit.create({ data: { environment: 'qa', product } });
}

async function newPlan(status) {
  const contents = { goal: {}, changes: [], steps: [], calls: [], findings: [] };
  return create('plan', { unitId: (await newUnit()).id, operation: 'deploy', status, baseRevision: 0, ...contents });
}

async function newDeployment(fields) {
  const { id: planId, unitId } = await newPlan('ready');
  return create('deployment', { planId, unitId, ...fields });
}

function newChange(status) {
  const texts = { kind: 'edit', entity: 'system:default/a', title: 'An edit', description: '', origin: '' };
  const contents = { permission: 'catalog.edit', locationId: randomUUID(), findings: [], conflicts: [] };
  return create('fileChange', { status, ...texts, ...contents });
}

function newRun() {
  const version = { digest: randomUUID(), ref: 'template:default/a', version: '1', document: '{}', files: Buffer.of() };
  return create('templateRun', { template: { create: version }, answers: '{}', steps: [] });
}

const ENDINGS = {
  validatePlan: { model: 'plan', status: 'invalid', newRow: () => newPlan('validating') },
  runDeployment: { model: 'deployment', status: 'refused', newRow: () => newDeployment({}) },
  syncLocation: { model: 'location', newRow: () => create('location', { target: 'https://git.example/a' }) },
  runTemplate: { model: 'templateRun', status: 'failed', newRow: newRun },
  applyChange: { model: 'fileChange', status: 'failed', newRow: () => newChange('applying') },
  runEvaluation: {
    model: 'evaluation',
    status: 'failed',
    newRow: () => create('evaluation', { purpose: 'test', request: {} }),
  },
  checkDrift: {
    model: 'driftCheck',
    status: 'unknown',
    newRow: async () => create('driftCheck', { unitId: (await newUnit()).id, revision: 0 }),
  },
  reverseProvision: {
    model: 'reverseProvisioning',
    status: 'failed',
    newRow: () =>
      create('reverseProvisioning', { entity: 'a', product: 'b', environment: 'qa', adapterId: 'c', sealedParams: '' }),
  },
};

// An upgrade ends in a step of its own, and has its own test below.
for (const name of JOB_NAMES.filter((it) => !isFollower(it) && it !== 'runUpgrade')) {
  test(`${name}, given up, ends its row with the reason, and a repeat changes nothing`, async () => {
    const { model, status, newRow } = ENDINGS[name];
    const { id } = await newRow();
    assert.equal(await isUnfinished(name, id), true);

    await giveUp(name, id);
    const row = await read(model, id);
    assert.deepEqual([row.status, await isUnfinished(name, id)], [status, false]);
    assert.match(inspect(row, { depth: null }), new RegExp(REASON));

    const events = await db.event.count();
    await giveUp(name, id);
    assert.deepEqual([await read(model, id), await db.event.count()], [row, events]);
  });
}

test('a deployment that has begun is given up only once no task is left, and then fails its unit', async () => {
  const { id, unitId } = await newDeployment({ status: 'running', began: true });
  const { hash } = await db.descriptor.create({ data: { hash: randomUUID(), text: '' } });
  const names = { key: 'a', componentId: 'a', name: 'a', adapterId: 'x', descriptorHash: hash };
  const task = await db.task.create({
    data: { deploymentId: id, position: 0, stage: 0, action: 'provision', removeData: false, ...names },
  });
  async function outcome() {
    await giveUp('runDeployment', id);
    const unit = await read('deploymentUnit', unitId);
    return [(await read('deployment', id)).status, unit.status, unit.revision];
  }

  assert.deepEqual(await outcome(), ['running', 'undeployed', 0]);
  await db.task.update({ where: { id: task.id }, data: { status: 'done' } });
  assert.deepEqual(await outcome(), ['failed', 'failed', 1]);
});

for (const [what, way, status, failed] of [
  ['a preview', null, 'previewed', ['waiting']],
  ['an upgrade', 'commit', 'finished', ['applying', 'proposed', 'waiting']],
]) {
  test(`${what}, given up, fails the instances that were left, and its next step ends it`, async () => {
    const items = [{ entity: 'waiting' }];
    for (const entity of ['proposed', 'applying', 'committed'])
      items.push({ entity, changeId: (await newChange(entity)).id });
    const { id } = await create('upgrade', { status: 'running', way, items: { create: items } });

    await giveUp('runUpgrade', id);

    const given = await db.upgradeItem.findMany({ where: { upgradeId: id, error: REASON } });
    assert.deepEqual(given.map(({ entity }) => entity).sort(), failed);
    assert.equal(await runUpgrade(context, id), false);
    assert.equal((await read('upgrade', id)).status, status);
  });
}

test('applying an upgrade again retries the previewed instances that were given up, and no others', async () => {
  const items = [
    { entity: 'previewed', changeId: (await newChange('proposed')).id, error: REASON },
    { entity: 'unseen', error: REASON },
  ];
  const fields = { status: 'finished', way: 'commit', createdBy: platform.ref, items: { create: items } };
  const { id } = await create('upgrade', fields);

  await applyUpgrade(context, platform, { id });

  const failed = await db.upgradeItem.findMany({ where: { upgradeId: id, error: REASON }, select: { entity: true } });
  assert.deepEqual(failed, [{ entity: 'unseen' }]);
});

test('the search for a merge, given up, leaves the change open until its branch moves again', async () => {
  const origin = 'https://git.example/b#main';
  const { id: locationId } = await create('location', { target: origin, commits: { [origin]: 'second' } });
  const { id } = await newChange('opened');
  await db.fileChange.update({ where: { id }, data: { locationId, origin, checkedCommit: 'first' } });
  assert.equal(await isUnfinished('applyChange', id), true);

  await giveUp('applyChange', id);
  assert.deepEqual([(await read('fileChange', id)).status, await isUnfinished('applyChange', id)], ['opened', false]);

  await db.location.update({ where: { id: locationId }, data: { commits: { [origin]: 'third' } } });
  assert.equal(await isUnfinished('applyChange', id), true);
});

test('a job that follows a row is left due when it is given up, and one that has ended stays so', async () => {
  const newDelivery = (dueAt) =>
    db.delivery.create({ data: { id: randomUUID(), channel: 'mail', target: 'kim', payload: {}, dueAt } });
  const due = await newDelivery(new Date(0));
  const early = await newDelivery(new Date(Date.now() + 3_600_000));
  const ended = await newDelivery(null);

  await giveUp('deliver', due.id);
  await giveUp('deliver', early.id);
  await giveUp('deliver', ended.id);

  assert.equal((await countJobs(context)).find(({ name }) => name === 'deliver').overdue, 1);
  assert((await read('delivery', early.id)).dueAt <= new Date());
  assert.deepEqual([await isUnfinished('deliver', due.id), await isUnfinished('deliver', ended.id)], [true, false]);
});

test('a plan is overdue after a minute, unless a worker is validating it', async () => {
  const overdue = async () => (await countJobs(context)).find(({ name }) => name === 'validatePlan').overdue;
  const { id } = await newPlan('validating');
  assert.equal(await overdue(), 0);

  await db.plan.update({ where: { id }, data: { createdAt: new Date(0) } });
  assert.equal(await overdue(), 1);
  assert.equal(await createLeases(db).hold({ name: `plan ${id}` }, overdue), 0);
});

test('a job whose row is gone has no description, and can still be given up', async () => {
  for (const name of JOB_NAMES) {
    assert.equal(await JOBS[name].describe(context, randomUUID()), undefined, name);
    // A deployment is never deleted.
    if (name !== 'runDeployment') await assert.doesNotReject(giveUp(name, randomUUID()), name);
  }
});

test('a job that cannot be described starts without a label, and the log says so', async () => {
  const warnings = [];
  const log = { warn: ({ job }) => warnings.push(job) };

  assert.equal(await labelJob({ ...context, log }, 'validatePlan', 'no id'), undefined);
  assert.deepEqual(warnings, ['validatePlan']);
});

test('a deployment is overdue if no worker has had it for a minute, unless a hold keeps it back', async () => {
  const overdue = async () => (await countJobs(context)).find(({ name }) => name === 'runDeployment').overdue;
  const before = await overdue();
  const { id } = await newDeployment({ createdAt: new Date(Date.now() - 120_000) });
  const isOverdue = async () => (await overdue()) > before;
  assert.equal(await isOverdue(), true);

  const hold = await create('hold', { status: 'frozen', environment: 'qa', adapterId: '' });
  assert.equal(await isOverdue(), false);
  await db.deployment.update({ where: { id }, data: { status: 'running', began: true } });
  const { hash } = await db.descriptor.create({ data: { hash: randomUUID(), text: '' } });
  const names = { key: 'a', componentId: 'a', name: 'a', adapterId: 'x', descriptorHash: hash };
  const task = await db.task.create({
    data: { deploymentId: id, position: 0, stage: 0, action: 'provision', removeData: false, ...names },
  });
  assert.equal(await isOverdue(), true);
  assert.equal(await createLeases(db).hold({ name: `task ${task.id}` }, isOverdue), false);

  const probe = { findFault: async () => undefined };
  const patient = { ...context, settings: { limits: { healthTime: 60_000 } } };
  const { status, problems } = await watchReadiness(patient, { probe, isTemporalUp: async () => true })();
  assert.deepEqual([status, problems.map(({ name }) => name)], ['ready', ['backlog']]);
  assert.match(problems[0].detail, /runDeployment/);

  await db.hold.update({ where: { id: hold.id }, data: { status: 'paused', adapterId: 'x' } });
  assert.equal(await isOverdue(), false);
  await db.hold.delete({ where: { id: hold.id } });
  await db.task.update({ where: { id: task.id }, data: { endedAt: new Date() } });
  assert.equal(await isOverdue(), false);
});
