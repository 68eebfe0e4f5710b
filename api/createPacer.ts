/** One thread serves everybody. While others are at work, a caller's heavy reads get only a share of its time. */
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { type Caller, callerLeft, currentCaller } from '../clients/currentCaller.js';
import type { Limits } from '../core/limits.js';
import { countThreadTime } from './countThreadTime.js';

/** Times are in milliseconds. A request that takes less of the thread delays nobody, and is not counted. */
const HEAVY = 10;
/** No more is held against a caller than they make up for in this time. */
const LONGEST_REST = 10_000;
/** Then a read goes ahead all the same. A heavy caller is slowed down, and never refused. */
const LONGEST_WAIT = 25_000;
/** Somebody is at work for so long after a request begins or ends. One that lasts is mostly waiting for news. */
const LINGER = 2_000;

interface Account {
  /** What they have taken of the thread beyond their share, as of `at`. */
  debt: number;
  at: number;
  likelyCost: number;
  lastSeen: number;
  inTurn: LimitFunction;
}

/** Does a request's work as its caller's. If the request only reads, it may have to wait first. */
export type Pacer = <Result>(caller: Caller, work: () => Promise<Result>) => Promise<Result>;

export function createPacer(limits: Pick<Limits, 'heavyReadTime' | 'heavyReadPercent' | 'statementTime'>): Pacer {
  countThreadTime();
  const allowance = limits.heavyReadTime;
  const share = limits.heavyReadPercent / 100;
  const accounts = new LRUCache<string, Account>({ max: 10_000 });

  function accountOf(name: string): Account {
    const account = accounts.get(name) ?? { debt: 0, at: 0, likelyCost: 0, lastSeen: -Infinity, inTurn: pLimit(1) };
    accounts.set(name, account);
    return account;
  }

  const debtOf = ({ debt, at }: Account) => Math.max(0, debt - (performance.now() - at) * share);

  /** Gives how much of the cost is held against them. */
  function charge(account: Account, cost: number): number {
    const before = debtOf(account);
    account.debt = Math.min(before + cost, allowance + LONGEST_REST * share);
    account.at = performance.now();
    return account.debt - before;
  }

  /** Nobody makes way for those who are heavy themselves. */
  const isAtWork = (account: Account) =>
    performance.now() - account.lastSeen < LINGER && debtOf(account) < allowance / 2;
  const mustRest = (account: Account) => debtOf(account) > allowance && accounts.find(isAtWork) !== undefined;

  /** The likely cost is charged in advance, or all who wait would start together. It gives that advance. */
  function awaitTurn(account: Account, { left }: Caller): Promise<number> {
    const deadline = performance.now() + Math.min(limits.statementTime, LONGEST_WAIT);
    return account.inTurn(async () => {
      for (;;) {
        if (left?.aborted) throw callerLeft();
        if (!mustRest(account) || performance.now() > deadline) break;
        await sleep(Math.min((debtOf(account) - allowance) / share, 100));
      }
      return charge(account, account.likelyCost);
    });
  }

  return async (caller, work) => {
    const account = accountOf(caller.name);
    const isRead = caller.isCancellable;
    const mayWait = isRead && (account.inTurn.activeCount > 0 || debtOf(account) > allowance / 2);
    const advance = mayWait ? await awaitTurn(account, caller) : 0;
    account.lastSeen = performance.now();
    try {
      // Time is counted by the callback, so the work begins in one of its own.
      return await currentCaller.run(caller, () => Promise.resolve().then(work));
    } finally {
      account.lastSeen = performance.now();
      // Writes never wait, so a debt of theirs would never be paid off, and would shut out every read.
      if (isRead) {
        const cost = caller.cost < HEAVY ? 0 : caller.cost;
        charge(account, cost - advance);
        // One read that was light, or was cut short, says little about the next.
        account.likelyCost = Math.max(cost, account.likelyCost / 2);
      }
    }
  };
}
