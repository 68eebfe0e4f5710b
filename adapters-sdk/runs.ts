import { randomUUID } from 'node:crypto';
import type { AdapterLog, LogLevel } from '../core/provisioning/protocol.js';
import type { Log } from './handler.js';

export type Work = (tools: { log: Log; signal: AbortSignal }) => Promise<object>;

/** One execution of a handler, which outlives the request that started it. */
export interface Run {
  token: string;
  logs: AdapterLog[];
  controller: AbortController;
  outcome?: { body: object } | { error: unknown };
  /** It never rejects. */
  ended: Promise<void>;
}

export interface Runs {
  /** Runs in one `lane` take turns. A request that repeats the lane's last one, while that still runs, joins it. */
  start: (work: Work, turn?: { lane: string; fingerprint: string }) => Run;
  find: (token: string) => Run | undefined;
  /** Keeps a run for polling. */
  keep: (run: Run) => void;
  abortAll: () => Promise<unknown>;
}

const KEPT_FOR = 3_600_000;
const MOST_LOG_LINES = 10_000;

export function createRuns(): Runs {
  const kept = new Map<string, Run>();
  const running = new Set<Run>();
  const lanes = new Map<string, { run: Run; fingerprint: string }>();

  async function execute(run: Run, work: Work, before: Run | undefined): Promise<void> {
    const { signal } = run.controller;
    try {
      await before?.ended;
      signal.throwIfAborted();
      run.outcome = { body: await work({ log: logInto(run.logs), signal }) };
    } catch (error) {
      run.outcome = { error };
    }
  }

  return {
    start(work, { lane, fingerprint } = { lane: randomUUID(), fingerprint: '' }) {
      const last = lanes.get(lane);
      if (last?.fingerprint === fingerprint && !last.run.controller.signal.aborted) return last.run;

      const run: Run = { token: randomUUID(), logs: [], controller: new AbortController(), ended: Promise.resolve() };
      lanes.set(lane, { run, fingerprint });
      running.add(run);
      run.ended = execute(run, work, last?.run).then(() => {
        running.delete(run);
        if (lanes.get(lane)?.run === run) lanes.delete(lane);
      });
      return run;
    },
    find: (token) => kept.get(token),
    keep(run) {
      kept.set(run.token, run);
      void run.ended.then(() => setTimeout(() => kept.delete(run.token), KEPT_FOR).unref());
    },
    abortAll() {
      for (const { controller } of running) controller.abort();
      return Promise.all([...running].map(({ ended }) => ended));
    },
  };
}

function logInto(logs: AdapterLog[]): Log {
  const at = (level: LogLevel) => (message: unknown) => {
    if (logs.length < MOST_LOG_LINES)
      logs.push({ timestamp: new Date().toISOString(), level, message: String(message) });
  };
  return { debug: at('DEBUG'), info: at('INFO'), warn: at('WARNING'), error: at('ERROR') };
}
