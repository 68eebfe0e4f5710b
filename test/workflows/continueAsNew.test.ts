import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { activityInfo } from '@temporalio/activity';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { WORKFLOW_BUNDLE } from '../../workers/startWorker.js';
import { temporalAddress } from '../support/backends.js';
import { openTemporal } from '../support/histories.js';

Runtime.install({ logger: new DefaultLogger('ERROR') });
const temporal = await openTemporal();

/** Runs a workflow on these activities, and gives its result and how its first run ended. */
async function run(name, activities) {
  const taskQueue = randomUUID();
  const connection = await NativeConnection.connect({ address: temporalAddress });
  const workflowBundle = { codePath: WORKFLOW_BUNDLE };
  const worker = await Worker.create({ connection, taskQueue, workflowBundle, activities });
  const handle = await temporal.workflow.start(name, { taskQueue, workflowId: taskQueue, args: ['row'] });
  const result = await worker.runUntil(handle.result()).finally(() => connection.close());
  const firstRun = await temporal.workflow.getHandle(taskQueue, handle.firstExecutionRunId).describe();
  return [result, firstRun.status.name];
}

test('a long deployment continues as new, and runs each task once', async () => {
  const ids = Array.from({ length: 1_000 }, (_, index) => String(index));
  const ran = [];
  const nextBatch = async () => ids.slice(ran.length, ran.length + 990).map((id) => ({ id, after: [] }));
  const outcome = await run('runDeployment', {
    beginDeployment: nextBatch,
    advanceDeployment: nextBatch,
    runTask: async (id) => void ran.push(id),
    reportDeployment: async () => ({ done: 'Deployed', pause: null }),
  });
  assert.deepEqual(outcome, ['Deployed', 'CONTINUED_AS_NEW']);
  assert.deepEqual(ran.sort(), ids.sort());
});

test('a row that takes many steps continues as new', async () => {
  let steps = 0;
  const pushEvents = async (id) => ({ done: `${id}: ${++steps}`, pause: steps < 350 ? 0 : null });
  assert.deepEqual(await run('pushEvents', { pushEvents }), ['row: 350', 'CONTINUED_AS_NEW']);
});

test('a sync that is asked for again continues as new', async () => {
  let syncs = 0;
  const syncLocation = async (id) => ({ done: `${id}: ${++syncs}`, pause: syncs < 2 ? 0 : null });
  assert.deepEqual(await run('syncLocation', { syncLocation }), ['row: 2', 'CONTINUED_AS_NEW']);
});

test('a signal that comes during the last step is not lost', async () => {
  let steps = 0;
  async function deliver() {
    if (++steps === 1)
      await temporal.workflow.getHandle(activityInfo().workflowExecution.workflowId).signal('lookAgain');
    return { done: `Steps: ${steps}`, pause: null };
  }
  assert.deepEqual(await run('deliver', { deliver }), ['Steps: 2', 'COMPLETED']);
});

test("a template's history ends at the step that failed, and its workflow fails with the reason", async () => {
  const awaited = [];
  const outcome = run('runTemplate', {
    runTemplate: async () => ({ done: 'Run failed', failure: 'No such folder', pause: null }),
    listTemplateSteps: async () => ['Greet', 'Fetch', 'Publish'],
    async awaitTemplateStep(_id, index) {
      awaited.push(index);
      return ['skipped', 'failed'][index];
    },
  });
  await assert.rejects(outcome, ({ cause }) => cause.message === 'No such folder');
  assert.deepEqual(awaited, [0, 1]);
});
