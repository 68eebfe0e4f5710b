import { DefaultLogger, NativeConnection, type NativeConnectionOptions, Runtime, Worker } from '@temporalio/worker';
import type { Logger } from 'pino';
import { createActivities } from '../activities/createActivities.js';
import { packageFile } from '../clients/packageFile.js';
import { withReleasedNames } from '../core/releasedActivities.js';
import { choresOf } from '../services/chores.js';
import type { Context } from '../services/context.js';
import { observeActivities } from './observeWork.js';
import { startSweeper } from './startSweeper.js';

export interface WorkerOptions {
  connection: NativeConnectionOptions;
  namespace: string;
  taskQueue: string;
}

export interface RunningWorker {
  /** Rejects if the worker breaks down. */
  ended: Promise<void>;
  stop: () => Promise<void>;
}

export const WORKFLOW_BUNDLE = packageFile('dist/workflows.js');

let isRuntimeInstalled = false;

export async function startWorker(
  context: Context,
  { connection: address, ...queue }: WorkerOptions,
): Promise<RunningWorker> {
  installRuntime(context.log);
  const stopping = new AbortController();
  const connection = await NativeConnection.connect(address);
  const worker = await Worker.create({
    ...queue,
    connection,
    workflowBundle: { codePath: WORKFLOW_BUNDLE },
    activities: withReleasedNames(createActivities(context, stopping.signal)),
    interceptors: { activity: [observeActivities] },
    // Activities spend their time waiting for adapters, so a slow adapter must not use up the slots.
    maxConcurrentActivityTaskExecutions: 5_000,
    // Temporal would retry a history that no longer replays for ever. Once it has failed, the sweeper starts it anew.
    workflowFailureErrorTypes: { '*': ['NondeterminismError'] },
    // Activities that are handed over with their workflow's task spare Temporal a transaction each.
    maxEagerActivityReservationsPerWorkflowTask: 50,
    maxCachedWorkflows: 200,
    maxHeartbeatThrottleInterval: '3 seconds',
    stickyQueueScheduleToStartTimeout: '2 seconds',
  });
  const ended = worker.run().finally(() => connection.close());
  const stopSweeper = startSweeper(choresOf(context), context.log);

  return {
    ended,
    async stop() {
      stopping.abort();
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await Promise.allSettled([stopSweeper(), ended]);
    },
  };
}

function installRuntime(log: Logger): void {
  if (isRuntimeInstalled) return;
  isRuntimeInstalled = true;
  // An activity's failure is in our log already, with its cause, and a job's failure is in its row.
  const logger = new DefaultLogger('WARN', ({ level, message, meta: { error, ...temporal } = {} }) => {
    // An error loses its class on the way out of the workflows' thread.
    const isJobFailure = (error as Error | undefined)?.stack?.startsWith('ApplicationFailure') === true;
    const isKnown = temporal.activityId !== undefined || isJobFailure;
    const ours = level === 'ERROR' ? 'error' : isKnown ? 'debug' : 'warn';
    log[ours]({ err: error as unknown, temporal }, message);
  });
  Runtime.install({
    logger,
    telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
    shutdownSignals: [],
  });
}
