import { formatDuration } from '../../core/quantities.js';

/** Its message says for how long. */
export class WaitedTooLong extends Error {}

export interface Spending {
  party: string;
  cost: number;
  /** Ends the waiting by throwing. */
  signal?: AbortSignal;
  /** After so long, the waiting ends with `WaitedTooLong`. */
  waitTime?: number;
  /** Called if it has to wait. What it gives is called when the wait is over. */
  onWait?: () => () => void;
}

export type Budget = <Result>(spending: Spending, work: () => Promise<Result>) => Promise<Result>;

interface Account {
  spent: number;
  waiting: Set<{ cost: number; start: () => void }>;
}

/**
 * Runs each party's work in order of arrival. No party holds more than it leaves free, so one alone gets half of the
 * total, and the next half of the rest. A party that holds nothing never waits, whatever its work costs.
 */
export function createBudget(total: number): Budget {
  const accounts = new Map<string, Account>();
  let free = total;

  const fits = ({ spent }: Account, cost: number) => spent === 0 || spent + cost <= free - cost;

  function charge(account: Account, cost: number): void {
    account.spent += cost;
    free -= cost;
  }

  function admit(): void {
    for (const [party, account] of [...accounts].sort(([, a], [, b]) => a.spent - b.spent)) {
      for (const next of account.waiting) {
        if (!fits(account, next.cost)) break;
        account.waiting.delete(next);
        charge(account, next.cost);
        next.start();
      }
      if (account.spent === 0) accounts.delete(party);
    }
  }

  function wait(account: Account, { cost, signal, waitTime, onWait }: Spending): Promise<void> {
    signal?.throwIfAborted();
    // A signal of its own, since any number of waiters may share the caller's.
    const late = new AbortController();
    const own = AbortSignal.any(signal ? [signal, late.signal] : [late.signal]);
    const timer = waitTime && setTimeout(() => late.abort(new WaitedTooLong(formatDuration(waitTime))), waitTime);
    return new Promise<void>((resolve, reject) => {
      const waiter = { cost, start };
      function start(): void {
        own.removeEventListener('abort', leave);
        resolve();
      }
      function leave(): void {
        account.waiting.delete(waiter);
        reject(own.reason as Error);
        admit();
      }
      own.addEventListener('abort', leave);
      account.waiting.add(waiter);
    })
      .finally(() => clearTimeout(timer))
      .finally(onWait?.());
  }

  return async (spending, work) => {
    const { party, cost } = spending;
    if (cost === 0) return work();
    const account = accounts.get(party) ?? { spent: 0, waiting: new Set() };
    accounts.set(party, account);
    if (account.waiting.size === 0 && fits(account, cost)) charge(account, cost);
    else await wait(account, spending);
    try {
      return await work();
    } finally {
      charge(account, -cost);
      admit();
    }
  };
}
