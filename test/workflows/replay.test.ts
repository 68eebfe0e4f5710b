import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { WORKFLOW_BUNDLE } from '../../workers/startWorker.js';
import * as workflows from '../../workflows/index.js';

Runtime.install({ logger: new DefaultLogger('ERROR') });

const folder = new URL('histories/', import.meta.url);
const histories = readdirSync(folder).map((name) => [name, JSON.parse(readFileSync(new URL(name, folder), 'utf8'))]);

test('every workflow has a stored history', () => {
  const stored = histories.map(([, { events }]) => events[0].workflowExecutionStartedEventAttributes.workflowType.name);
  assert.deepEqual(new Set(stored), new Set(Object.keys(workflows)));
});

for (const [name, history] of histories) {
  test(`today's code replays ${name}`, async () => {
    await assert.doesNotReject(Worker.runReplayHistory({ workflowBundle: { codePath: WORKFLOW_BUNDLE } }, history));
  });
}
