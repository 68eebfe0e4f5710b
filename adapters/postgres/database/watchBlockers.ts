/** Says whom a deployment waits for, and has other products' SQL and the logins that we have issued give way to it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Log, type RowOf, Type } from '../../../adapters-sdk/index.js';
import { Bool, Int, queryRows, TextOrNull } from '../../queryRows.js';
import { isPersonLogin } from '../access/roles.js';
import { readLoginName } from './logins.js';
import type { Place } from './workspace.js';

const Blocker = {
  pid: Int,
  role: TextOrNull,
  application: TextOrNull,
  seconds: Type.Union([Int, Type.Null()]),
  /** A concurrent index waits for all older transactions, even those that never touch its table. */
  isMerelyOlder: Type.Union([Bool, Type.Null()]),
};
type Blocker = RowOf<typeof Blocker>;

const BLOCKERS = `
  SELECT blocker.pid, usename AS role, nullif(application_name, '') AS application,
    extract(epoch FROM clock_timestamp() - xact_start)::int AS seconds,
    (SELECT wait_event = 'virtualxid' FROM pg_stat_get_activity($1)) AS "isMerelyOlder"
  FROM pg_stat_activity blocker
  WHERE (SELECT wait_event_type = 'Lock' FROM pg_stat_get_activity($1)) AND pid = ANY(pg_blocking_pids($1))`;

const LOOK_EVERY = 60;
const TELL_EVERY = 30_000;
/** How long another product's SQL may stand in the way, in milliseconds. */
const GRACE = { holdsLock: 5_000, isMerelyOlder: 30_000 };

export interface Watch {
  /** Who was last seen in the way. */
  lastBlocker: () => string | undefined;
  stop: () => Promise<void>;
}

export function watchBlockers({ admin, runner }: Place, pid: number, log: Log): Watch {
  const stopping = new AbortController();
  const seen = new Map<number | string, { since: number; told: number }>();
  let last: string | undefined;

  async function meet(blocker: Blocker): Promise<void> {
    const now = Date.now();
    // A login's time in the way does not start again with each of its connections.
    const key = blocker.role !== null && isPersonLogin(blocker.role) ? blocker.role : blocker.pid;
    const known = seen.get(key) ?? { since: now, told: 0 };
    seen.set(key, known);
    last = describe(blocker);
    // An ordinary short transaction is not worth a line.
    if (now - known.told > TELL_EVERY && (blocker.seconds ?? 1) + (now - known.since) / 1000 >= 1) {
      known.told = now;
      log.warn(`Waiting for ${last}. Readers and writers go on meanwhile`);
    }
    if (now - known.since < graceFor(blocker, runner)) return;
    log.warn(
      `Ending the transaction of ${last}, since ${key === blocker.pid ? "no product's SQL" : 'no issued login'} may hold up a deployment`,
    );
    await admin.query('SELECT pg_terminate_backend($1)', [blocker.pid]);
    seen.delete(blocker.pid);
  }

  async function watch(): Promise<void> {
    while (await sleep(LOOK_EVERY, true, stopping).catch(() => false)) {
      for (const blocker of await queryRows(admin, Blocker, BLOCKERS, [pid])) await meet(blocker);
    }
  }

  const ended = watch().catch((error: unknown) => log.warn(`It is not known whom it waits for: ${String(error)}`));
  return {
    lastBlocker: () => last,
    stop() {
      stopping.abort();
      return ended;
    },
  };
}

/** A DBA's logins are always waited for. Ours are not, since a revoke may be waiting for this deployment. */
function graceFor({ role, isMerelyOlder }: Blocker, runner: string): number {
  const login = readLoginName(role ?? '');
  const givesWay = login ? login.purpose !== 'change' || login.family !== runner : isPersonLogin(role ?? '');
  if (!givesWay) return Infinity;
  return isMerelyOlder ? GRACE.isMerelyOlder : GRACE.holdsLock;
}

/** It leaves out the query, which may hold values. */
function describe({ pid, role, application, seconds }: Blocker): string {
  const purposes = {
    work: "another product's workload",
    run: "another product's workload",
    change: "another product's deployment",
    read: 'a plan, a guardian or a query',
  };
  const login = readLoginName(role ?? '');
  const who = login ? purposes[login.purpose] : role === null ? 'PostgreSQL itself' : `the role "${role}"`;
  const facts = [`process ${pid}`, application, seconds !== null && `in its transaction for ${seconds} s`];
  return `${who} (${facts.filter(Boolean).join(', ')})`;
}
