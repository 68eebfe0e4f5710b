import { Client, Connection, type TLSConfig, type WorkflowOptions } from '@temporalio/client';
import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { messageOf, SetupError } from '../core/errors.js';
import type { JobLabel, WorkflowStarter } from '../core/jobs.js';
import { observeStarts } from '../workers/observeWork.js';
import { keepSchedule, type LabelOptions } from './keepSchedule.js';
import { isAttributeRefused, searchAttributesOf } from './searchAttributes.js';

export interface TemporalTarget {
  connection: { address: string; apiKey?: string; tls?: boolean | TLSConfig };
  namespace: string;
  uiUrl: string | undefined;
}

export interface TemporalJobs extends WorkflowStarter {
  isReachable: () => Promise<boolean>;
  close: () => Promise<void>;
}

/** A caller's row is safe by then, so there is no reason to keep it waiting for Temporal. */
const PATIENCE = 2_000;
const SCHEDULE_TRUSTED_FOR = 30_000;
const REFUSAL_TRUSTED_FOR = 10_000;

export async function connectJobs(target: TemporalTarget, taskQueue: string, log: Logger): Promise<TemporalJobs> {
  const { namespace, uiUrl } = target;
  const connection = Connection.lazy({ ...target.connection, channelArgs: { 'grpc.max_reconnect_backoff_ms': 2_000 } });
  const { workflow, schedule: schedules } = new Client({
    connection,
    namespace,
    interceptors: { workflow: [observeStarts] },
  });
  const confirmed = new LRUCache<string, string>({ max: 10_000, ttl: SCHEDULE_TRUSTED_FOR });
  const within = <Result>(time: number, call: () => Promise<Result>) =>
    connection.withDeadline(Date.now() + time, call);
  const describe = () => connection.workflowService.describeNamespace({ namespace });
  const idOf = (name: string, id: string) => `${name}-${id}`;

  await within(10_000, describe).catch(async (cause: unknown) => {
    await connection.close();
    const place = `the namespace "${namespace}" at ${target.connection.address}`;
    throw new SetupError(`Cannot use Temporal, ${place}: ${messageOf(cause)}`, {
      cause,
      fix: 'Check TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE, or leave them unset to use a local Temporal.',
    });
  });

  let attributesRefusedAt = 0;

  /** A namespace that lacks our search attributes refuses them, and the call is then made without. */
  async function withLabel(
    label: JobLabel | undefined,
    call: (shown: LabelOptions) => Promise<unknown>,
  ): Promise<void> {
    const staticDetails = label?.link && `[Open in Meshwright](${label.link})`;
    const hasAttributes = label !== undefined && Date.now() - attributesRefusedAt > REFUSAL_TRUSTED_FOR;
    const typedSearchAttributes = hasAttributes ? searchAttributesOf(label) : undefined;
    try {
      await within(PATIENCE, () => call({ staticSummary: label?.summary, staticDetails, typedSearchAttributes }));
    } catch (error) {
      if (!hasAttributes || !isAttributeRefused(error)) throw error;
      attributesRefusedAt = Date.now();
      await withLabel(label, call);
    }
  }

  async function launch(
    { name, id, label }: { name: string; id: string; label: JobLabel | undefined },
    call: (options: WorkflowOptions & { args: [string] }) => Promise<unknown>,
  ): Promise<void> {
    const workflowId = idOf(name, id);
    try {
      await withLabel(label, (shown) => call({ workflowId, taskQueue, args: [id], ...shown }));
    } catch (error) {
      log.warn(`${workflowId} will start when Temporal is back: ${messageOf(error)}`);
    }
  }

  return {
    start: (name, id, label) =>
      launch({ name, id, label }, (options) =>
        workflow.start(name, { ...options, workflowIdConflictPolicy: 'USE_EXISTING' }),
      ),
    wake: (name, id, label) =>
      launch({ name, id, label }, (options) => workflow.signalWithStart(name, { ...options, signal: 'lookAgain' })),
    async schedule(workflowType, id, schedule) {
      if (schedule !== undefined && confirmed.get(id) === schedule.when) return;
      const when = schedule?.when;
      await withLabel(schedule, (shown) => keepSchedule(schedules, { workflowType, taskQueue, id, when, shown })).then(
        () => confirmed.set(id, when),
        (error: unknown) => log.warn(`The schedule of ${workflowType}-${id} is not set yet: ${messageOf(error)}`),
      );
    },
    async countWorkers() {
      const queue = { namespace, taskQueue: { name: taskQueue } };
      return (await within(PATIENCE, () => connection.workflowService.describeTaskQueue(queue))).pollers.length;
    },
    urlOf: (name, id) => uiUrl && `${uiUrl.replace(/\/+$/, '')}/namespaces/${namespace}/workflows/${idOf(name, id)}`,
    isReachable: () => within(PATIENCE, describe).then(Boolean, () => false),
    close: () => connection.close(),
  };
}
