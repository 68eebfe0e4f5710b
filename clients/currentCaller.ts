import { AsyncLocalStorage } from 'node:async_hooks';
import { UnavailableError } from '../core/errors.js';

/** Whom the present request is served for. */
export interface Caller {
  /** Connections and threads are shared out by it. */
  name: string;
  /** Aborted if they leave before they are answered. */
  left?: AbortSignal;
  /** Whether the work ends when they leave. That is so for a request that only reads, until it does write. */
  isCancellable: boolean;
  /** Milliseconds that the request has taken of the main thread, in slow statements and for parsing long texts. */
  cost: number;
}

export const currentCaller = new AsyncLocalStorage<Caller>();

/** Work has failed for a reason of its caller's own. Whoever shared that work should begin it again. */
export class CallerError extends UnavailableError {}

export const callerLeft = (): CallerError => new CallerError('The caller has left');

/** For short work that others may be waiting for. It is not counted against one caller, and outlasts their leaving. */
export function forAllCallers<Result>(work: () => Result): Result {
  return currentCaller.getStore() ? currentCaller.run({ name: '', isCancellable: false, cost: 0 }, work) : work();
}
