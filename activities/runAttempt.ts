import { activityInfo, cancellationSignal, heartbeat } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/common';
import { codeOf, ExpectedError } from '../core/errors.js';
import { shorten } from '../core/redact.js';
import type { Context } from '../services/context.js';
import { currentWait } from '../services/currentWait.js';
import { LeaseLostError } from '../services/database/fence.js';
import { countingShares, NoRoomError } from '../services/workerShares.js';

export interface Attempt<Result> {
  id: string;
  work: (signal: AbortSignal) => Promise<Result>;
  /** Records that the work will not be done. If it gives a result, the activity ends with that, and does not fail. */
  giveUp?: (reason: string) => Promise<Result | undefined>;
}

/** Temporal's UI shows it with the pending activity, and hands it to the next attempt. */
interface Heartbeat {
  waitingFor?: string;
  failures: number;
}

const HEARTBEAT_EVERY = 2_000;
/** Those during an outage of the database do not count. */
const MOST_FAILURES = 10;
const PUT_OFF = { byEachAttempt: 1_000, atMost: 60_000 };
export const LONGEST_REASON = 1_000;

/** One attempt of an activity. Temporal repeats it until it succeeds, or has failed so often that it gives up. */
export async function runAttempt<Result>(
  { db, log }: Context,
  stopping: AbortSignal,
  { id, work, giveUp }: Attempt<Result>,
): Promise<Result> {
  const { activityType, heartbeatDetails } = activityInfo() as { activityType: string; heartbeatDetails?: Heartbeat };
  // Temporal's own count of attempts also rises with each restart of a worker.
  let failures = heartbeatDetails?.failures ?? 0;
  const wait: Pick<Heartbeat, 'waitingFor'> = {};
  const pulse = setInterval(() => {
    const waitingFor = wait.waitingFor && shorten(wait.waitingFor, LONGEST_REASON);
    heartbeat({ waitingFor, failures } satisfies Heartbeat);
  }, HEARTBEAT_EVERY);
  const signal = AbortSignal.any([stopping, cancellationSignal()]);
  try {
    return await countingShares(() => currentWait.run(wait, work, signal));
  } catch (error) {
    if (signal.aborted) throw ApplicationFailure.retryable('The worker stopped, and left this step to the next one');
    if (error instanceof NoRoomError) throw putOff(error);
    if (error instanceof LeaseLostError) {
      log.warn({ id }, `${activityType} stopped: ${error.message}`);
      throw ApplicationFailure.retryable('The worker lost its lease, and left this step to the next attempt');
    }
    log.error({ err: error, id }, `${activityType} failed`);
    const isDatabaseUp = await db.$queryRaw`SELECT 1`.then(Boolean, () => false);
    if (isDatabaseUp) failures++;
    heartbeat({ failures } satisfies Heartbeat);
    if (failures < MOST_FAILURES) throw ApplicationFailure.retryable(reasonOf(error));

    const reason = `Gave up after ${failures} failures. ${reasonOf(error)}`;
    const result = await giveUp?.(reason).catch((failure: unknown) => {
      log.error({ err: failure, id }, `${activityType} could not give up`);
      throw ApplicationFailure.retryable(reasonOf(error));
    });
    if (result === undefined) throw ApplicationFailure.nonRetryable(reason, 'GaveUp');
    return result;
  } finally {
    clearInterval(pulse);
  }
}

/** Temporal keeps the step meanwhile, which takes no slot of a worker. It is no failure, and does not count as one. */
function putOff({ message }: NoRoomError): ApplicationFailure {
  const delay = Math.min(activityInfo().attempt * PUT_OFF.byEachAttempt, PUT_OFF.atMost);
  const nextRetryDelay = Math.round(delay * (0.5 + Math.random()));
  return ApplicationFailure.create({ message: `Waiting for ${message}`, type: 'NoRoom', nextRetryDelay });
}

/** The text of an unexpected error can hold anything, and Temporal keeps it in the clear. So only its kind is told. */
function reasonOf(error: unknown): string {
  if (error instanceof ExpectedError) return shorten(error.message, LONGEST_REASON);
  const kind = [error instanceof Error ? error.name : 'Error', codeOf(error)].filter(Boolean).join(' ');
  return `Meshwright met an unexpected ${kind}, whose text is in the worker's log`;
}
