import { setTimeout as sleep } from 'node:timers/promises';
import { coordinatorError, errorCodes } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { formatDuration } from '../../core/quantities.js';
import { type Mapping, textOf } from '../../core/yaml/data.js';
import { type AdapterConnection, callAdapter, type Reply } from './callAdapter.js';
import { statusOf } from './readAnswer.js';

const routes = {
  validate: { start: '/v1/validate', tokens: '/v2/validate' },
  validateAsync: { start: '/v2/validate', tokens: '/v2/validate' },
  provision: { start: '/v1/provision', tokens: '/v1/provision' },
  unprovision: { start: '/v1/unprovision', tokens: '/v1/provision' },
  updateAcl: { start: '/v1/updateacl', tokens: '/v1/provision' },
  run: { start: '/v1/run', tokens: '/v1/provision' },
  reverse: { start: '/v1/reverse-provisioning', tokens: '/v1/reverse-provisioning' },
  drift: { start: '/v1/drift', tokens: '/v1/drift' },
};

export interface Operation {
  name: keyof typeof routes;
  body: Buffer[];
  /** Where an earlier process left off: the token that it stored, and whether its request may have arrived. */
  resume?: { token: string | undefined; startedAt: Date };
  /** Ends the waiting by throwing. A call that is in flight is still heard out. */
  signal?: AbortSignal;
  /** The longest pause between two polls. By default 10 seconds. */
  longestPoll?: number;
  isCancelled?: () => Promise<boolean>;
  /** The token to poll from now on, or `undefined` once the adapter has forgotten it. */
  onToken?: (token: string | undefined) => Promise<void>;
  /** An answer that says "still running". */
  onProgress?: (body: Mapping) => Promise<void>;
  /** A try that will be repeated. With `inDoubt`, it may yet take effect. */
  onSetback?: (error: CoordinatorError, inDoubt: boolean) => Promise<void>;
}

export type Outcome =
  /** The adapter's last word, whatever its `status` says. */
  | { kind: 'answered'; body: Mapping }
  /** Without a `status`, it kept answering 500. */
  | { kind: 'refused'; error: CoordinatorError; status?: number }
  /** The adapter never took the request, so nothing has changed. */
  | { kind: 'unreached'; error: CoordinatorError }
  /** With `inDoubt`, the adapter may still be at work. */
  | { kind: 'unknown'; error: CoordinatorError; inDoubt: boolean };

const TRIES_ON_500 = 4;
const SENDS_PER_OPERATION = 3;
/** Work that the adapter has accepted goes on without us, so it deserves more patience than a request does. */
const POLLING_PATIENCE = 10;
const FORGOTTEN = /^(?:token|task)\b.{0,100}\b(?:not found|unknown)|^(?:unknown|no such) (?:token|task)/i;

/** Sends a request and sees it through: retries outages, polls a token, and asks again if the token is forgotten. */
export async function followOperation(adapter: AdapterConnection, operation: Operation): Promise<Outcome> {
  const deadline = (operation.resume?.startedAt.getTime() ?? Date.now()) + adapter.limits.taskTime;
  let token = operation.resume?.token;
  let mayHaveArrived = operation.resume !== undefined;

  for (let sends = 1; ; sends++) {
    if (token === undefined) {
      const sent = await send(adapter, operation, mayHaveArrived);
      if (sent.kind !== 'token') return sent;
      ({ token } = sent);
      await operation.onToken?.(token);
    }
    const outcome = await poll(adapter, operation, { token, deadline });
    if (outcome.kind !== 'forgotten') return outcome;
    if (sends === SENDS_PER_OPERATION || (await operation.isCancelled?.())) {
      return { kind: 'unknown', error: outcome.error, inDoubt: false };
    }
    [token, mayHaveArrived] = [undefined, true];
    await operation.onToken?.(undefined);
    await operation.onSetback?.(outcome.error, false);
  }
}

async function send(
  adapter: AdapterConnection,
  operation: Operation,
  mayHaveArrived: boolean,
): Promise<Outcome | { kind: 'token'; token: string }> {
  const patience = createPatience(adapter.limits.adapterOutageTime);
  let mayHaveActed = mayHaveArrived;
  while (true) {
    operation.signal?.throwIfAborted();
    const reply = await callAdapter(adapter, {
      method: 'POST',
      route: routes[operation.name].start,
      body: operation.body,
      queueSignal: operation.signal,
    });
    if (reply.kind === 'token') return reply;
    if (reply.kind === 'body') return { kind: 'answered', body: reply.body };
    if (reply.kind === 'refused') return reply;
    if (reply.kind === 'unreadable') return { kind: 'unknown', error: reply.error, inDoubt: false };

    operation.signal?.throwIfAborted();
    const { error } = reply;
    const inDoubt = reply.kind === 'outage' && reply.inDoubt;
    mayHaveActed ||= inDoubt || reply.kind === 'broken';
    const delay = patience.delayAfter(reply);
    if (delay !== undefined) await operation.onSetback?.(error, inDoubt);
    if (delay !== undefined && (await pause(delay, operation)) === 'elapsed') continue;
    if (reply.kind === 'broken') return { kind: 'refused', error };
    return mayHaveActed ? { kind: 'unknown', error, inDoubt } : { kind: 'unreached', error };
  }
}

async function poll(
  adapter: AdapterConnection,
  operation: Operation,
  { token, deadline }: { token: string; deadline: number },
): Promise<Outcome | { kind: 'forgotten'; error: CoordinatorError }> {
  const route = `${routes[operation.name].tokens}/${encodeURIComponent(token)}`;
  const patience = createPatience(adapter.limits.adapterOutageTime * POLLING_PATIENCE);
  let askedToStop = false;
  let delay = 25;

  while (true) {
    const waited = await pause(delay, askedToStop ? { signal: operation.signal } : operation);
    const isLate = Date.now() > deadline;
    if (!askedToStop && (waited === 'cancelled' || isLate)) {
      // Many adapters cannot stop. Either way, only the original token tells how the work ended.
      askedToStop = (await callAdapter(adapter, { method: 'DELETE', route })).kind !== 'outage';
      delay = askedToStop ? 25 : delay;
      if (!askedToStop) await pause(delay, { signal: operation.signal });
    }

    const reply = await callAdapter(adapter, { method: 'GET', route: `${route}/status` });
    if (isForgotten(reply)) return { kind: 'forgotten', error: forgotten(adapter, reply) };
    if (reply.kind === 'body' && !['RUNNING', 'TERMINATING'].includes(statusOf(reply.body) ?? '')) {
      return { kind: 'answered', body: reply.body };
    }
    if (isLate) return { kind: 'unknown', error: overdue(adapter), inDoubt: true };
    if (reply.kind === 'body' || reply.kind === 'token') {
      if (reply.kind === 'body') await operation.onProgress?.(reply.body);
      patience.restore();
      delay = Math.min(delay * 1.5, operation.longestPoll ?? 10_000);
      continue;
    }

    operation.signal?.throwIfAborted();
    const retryIn = reply.kind === 'outage' || reply.kind === 'broken' ? patience.delayAfter(reply) : undefined;
    // One widely used adapter answers 500 to a token that it does not know.
    if (retryIn === undefined && reply.kind === 'broken')
      return { kind: 'forgotten', error: forgotten(adapter, reply) };
    if (retryIn === undefined) return { kind: 'unknown', error: reply.error, inDoubt: true };
    await operation.onSetback?.(reply.error, false);
    delay = retryIn;
  }
}

function isForgotten(reply: Reply): boolean {
  if (reply.kind === 'refused') return [400, 404, 410].includes(reply.status);
  return reply.kind === 'body' && statusOf(reply.body) === 'FAILED' && FORGOTTEN.test(textOf(reply.body.result) ?? '');
}

function forgotten({ id }: AdapterConnection, reply: Reply): CoordinatorError {
  const userMessage = `The tech adapter "${id}" no longer reports on the work that it accepted`;
  const { problems, solutions } = 'error' in reply ? reply.error.moreInfo : { problems: [], solutions: [] };
  const moreInfo = {
    problems: [userMessage, ...problems],
    solutions: [...solutions, 'Check whether it keeps restarting.'],
  };
  return { code: errorCodes.adapter, userMessage, moreInfo };
}

function overdue({ id, limits }: AdapterConnection): CoordinatorError {
  const message = `The tech adapter "${id}" did not finish in ${formatDuration(limits.taskTime)}`;
  return coordinatorError(errorCodes.adapter, message, 'Look at the adapter, or raise the setting limits.taskTime.');
}

/** Decides how long to wait after each failure in a row, and when to give up. */
function createPatience(outageTime: number) {
  let streak = { since: Infinity, failures: 0, broken: 0 };
  return {
    restore(): void {
      streak = { since: Infinity, failures: 0, broken: 0 };
    },
    delayAfter(reply: Extract<Reply, { kind: 'outage' | 'broken' }>): number | undefined {
      streak.since = Math.min(streak.since, Date.now());
      const left = streak.since + outageTime - Date.now();
      if (left <= 0 || (reply.kind === 'broken' && ++streak.broken === TRIES_ON_500)) return undefined;
      const backOff = Math.min(200 * 2 ** streak.failures++, 5000) * (0.75 + Math.random() / 2);
      return Math.min(Math.max(backOff, (reply.kind === 'outage' && reply.retryAfter) || 0), left);
    },
  };
}

async function pause(
  duration: number,
  { signal, isCancelled }: Pick<Operation, 'signal' | 'isCancelled'>,
): Promise<'elapsed' | 'cancelled'> {
  const end = Date.now() + duration;
  do {
    await sleep(Math.min(500, Math.max(0, end - Date.now())), undefined, { signal });
    if (await isCancelled?.()) return 'cancelled';
  } while (Date.now() < end);
  return 'elapsed';
}
