/** Says whom a deployment waits for, and has other products' SQL give way to it. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Log, type RowOf, Type } from '../../../adapters-sdk/index.js';
import { Bool, Int, queryRows, TextOrNull } from '../../queryRows.js';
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
  const seen = new Map<number, { since: number; told: number }>();
  let last: string | undefined;

  async function meet(blocker: Blocker): Promise<void> {
    const now = Date.now();
    const known = seen.get(blocker.pid) ?? { since: now, told: 0 };
    seen.set(blocker.pid, known);
    last = describe(blocker);
    // An ordinary short transaction is not worth a line.
    if (now - known.told > TELL_EVERY && (blocker.seconds ?? 1) + (now - known.since) / 1000 >= 1) {
      known.told = now;
      log.warn(`Waiting for ${last}. Readers and writers go on meanwhile`);
    }
    if (now - known.since < graceFor(blocker, runner)) return;
    log.warn(`Ending the transaction of ${last}, since no product's SQL may hold up a deployment`);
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

/** People and applications are always waited for. */
function graceFor({ role, isMerelyOlder }: Blocker, runner: string): number {
  const login = readLoginName(role ?? '');
  if (!login || (login.purpose === 'change' && login.family === runner)) return Infinity;
  return isMerelyOlder ? GRACE.isMerelyOlder : GRACE.holdsLock;
}

/** It leaves out the query, which may hold values. */
function describe({ pid, role, application, seconds }: Blocker): string {
  const purposes = {
    work: "another product's workload",
    change: "another product's deployment",
    read: 'a plan or a guardian',
  };
  const login = readLoginName(role ?? '');
  const who = login ? purposes[login.purpose] : role === null ? 'PostgreSQL itself' : `the role "${role}"`;
  const facts = [`process ${pid}`, application, seconds !== null && `in its transaction for ${seconds} s`];
  return `${who} (${facts.filter(Boolean).join(', ')})`;
}
