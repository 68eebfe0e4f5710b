import assert from 'node:assert/strict';
import { test } from 'node:test';
import { asyncLocalStorage } from '@temporalio/activity';
import { runAttempt } from '../../activities/runAttempt.js';
import { InputError } from '../../core/errors.js';

const UNEXPECTED = "Meshwright met an unexpected TypeError, whose text is in the worker's log";
const GAVE_UP = `Gave up after 10 failures. ${UNEXPECTED}`;

/** An attempt whose work fails, after `failures` earlier ones. Gives what Temporal gets to know of it. */
async function attempt({
  failures,
  error = new TypeError('hunter2'),
  giveUp,
  isDatabaseUp = true,
  isStopping = false,
}) {
  const seen = { failures };
  const activity = {
    info: { activityType: 'test', heartbeatDetails: failures && { failures } },
    heartbeat: (details) => (seen.failures = details.failures),
    cancellationSignal: new AbortController().signal,
  };
  const context = {
    db: { $queryRaw: () => (isDatabaseUp ? Promise.resolve([]) : Promise.reject(new Error('Down'))) },
    log: { error() {} },
  };
  const stopping = isStopping ? AbortSignal.abort() : new AbortController().signal;
  const run = () => runAttempt(context, stopping, { id: 'row', work: () => Promise.reject(error), giveUp });
  return asyncLocalStorage.run(activity, run).then(
    (result) => ({ ...seen, result }),
    ({ message, nonRetryable }) => ({ ...seen, [nonRetryable ? 'fails' : 'retries']: message }),
  );
}

for (const [behaviour, given, expected] of [
  ['an unexpected error is counted, and its text is withheld', {}, { failures: 1, retries: UNEXPECTED }],
  ['an expected error is told', { error: new InputError('No such file') }, { failures: 1, retries: 'No such file' }],
  ['the tenth failure is the last', { failures: 9 }, { failures: 10, fails: GAVE_UP }],
  [
    'a failure while the database is down does not count',
    { failures: 9, isDatabaseUp: false },
    { failures: 9, retries: UNEXPECTED },
  ],
  [
    'a worker that stops leaves the work to another',
    { failures: 9, isStopping: true },
    { failures: 9, retries: 'The worker stopped, and left this step to the next one' },
  ],
  [
    'giving up can end the activity with a result',
    { failures: 9, giveUp: async (reason) => reason },
    { failures: 10, result: GAVE_UP },
  ],
  [
    'giving up is tried again if it fails',
    { failures: 9, giveUp: () => Promise.reject(new Error('Locked')) },
    { failures: 10, retries: UNEXPECTED },
  ],
]) {
  test(behaviour, async () => assert.deepEqual(await attempt(given), expected));
}
