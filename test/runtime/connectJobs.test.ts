import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { Client, Connection } from '@temporalio/client';
import { connectJobs } from '../../runtime/connectJobs.js';
import { eventually, temporalAddress } from '../support/backends.js';

const LINK = 'https://mesh.example/governance';
const log = { warn: (message) => assert.fail(message) };

async function newNamespace(connection) {
  const namespace = randomUUID();
  const workflowExecutionRetentionPeriod = { seconds: 86_400 };
  await connection.workflowService.registerNamespace({ namespace, workflowExecutionRetentionPeriod });
  return namespace;
}

for (const [what, namespaceOf, attributes] of [
  ['with', () => 'default', ['Run it']],
  ['without', newNamespace, undefined],
]) {
  test(`a schedule with no label gets one for its workflows, in a namespace ${what} our attributes`, async (t) => {
    const connection = await Connection.connect({ address: temporalAddress });
    const namespace = await namespaceOf(connection);
    const client = new Client({ connection, namespace });
    const id = randomUUID();
    const action = { type: 'startWorkflow', workflowType: 'runPolicy', taskQueue: id, args: [id] };
    const unlabelled = { scheduleId: `runPolicy-${id}`, spec: {}, action, state: { note: '7d' } };
    const schedule = await eventually(() => client.schedule.create(unlabelled).catch(() => undefined));
    const jobs = await connectJobs({ connection: { address: temporalAddress }, namespace }, id, log);
    t.after(async () => {
      await schedule.delete();
      await Promise.all([jobs.close(), connection.close()]);
    });

    await jobs.schedule('runPolicy', id, { when: '7d', summary: 'Run it', link: LINK });
    await eventually(async () => (await schedule.describe()).action.staticDetails);
    await schedule.trigger();

    const started = await eventually(async () => (await schedule.describe()).info.recentActions[0]);
    const workflow = await client.workflow.getHandle(started.action.workflow.workflowId).describe();
    assert.deepEqual(
      [await workflow.staticDetails(), workflow.searchAttributes.MeshwrightSummary],
      [`[Open in Meshwright](${LINK})`, attributes],
    );
  });
}
