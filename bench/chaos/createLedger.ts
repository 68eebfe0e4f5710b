import type { Client } from '../../api-client/createClient.js';
import { allItems } from '../../core/allItems.js';
import { until, WAIT } from './insist.js';
import { queryAt } from './queryAt.js';
import { ENVIRONMENT as environment, type Expect } from './team.js';

export const LEDGER_DDL = 'CREATE TABLE ledger (began timestamptz, ended timestamptz)';

/** Each run adds its window as a row, so a run that is lost leaves a gap, and one that is repeated a twin. */
export const LEDGER_WORKLOAD = {
  kind: 'workload',
  trigger: { schedule: '5s', onDeploy: false, retries: 10 },
  specific: { sql: 'INSERT INTO ledger VALUES (:window_from, :window_to); SELECT pg_sleep(0.3)' },
};

export interface Ledger {
  runByHand: () => Promise<void>;
  pause: () => Promise<unknown>;
  check: (expect: Expect) => Promise<void>;
}

export function createLedger(api: Client, { id, url, schema }: { id: string; url: string; schema: string }): Ledger {
  const acknowledged = new Set<string>();
  return {
    async runByHand() {
      const run = await api('POST /workloads/:environment/:id/runs', { environment, id });
      acknowledged.add(run.id);
      const look = () => api('GET /runs/:id', { id: run.id, wait: WAIT });
      await until(look, ({ endedAt }) => endedAt !== undefined);
    },
    pause: () => api('POST /workloads/:environment/:id/pause', { environment, id }),
    async check(expect) {
      const runs = await allItems((cursor) => api('GET /runs', { environment, workload: id, cursor }));
      for (const asked of acknowledged)
        expect(`The run ${asked} has`, runs.find((run) => run.id === asked)?.status, 'succeeded');
      const isScheduled = runs.some(({ cause, status }) => cause === 'schedule' && status === 'succeeded');
      expect(`${id} has run on its schedule`, isScheduled, true);

      const begun = runs
        .flatMap(({ startedAt, ...run }) => (startedAt ? { ...run, startedAt } : []))
        .sort((one, other) => one.startedAt.localeCompare(other.startedAt));
      const early = begun.slice(1).filter(({ startedAt }, before) => startedAt < (begun[before]?.endedAt ?? 'never'));
      expect(`Runs of ${id} that overlap the one before`, early, []);

      const rows = await queryAt<{ began: Date; ended: Date }>(url, `SELECT * FROM ${schema}.ledger ORDER BY 1, 2`);
      const stored = rows.map(({ began, ended }) => ({ from: began.toISOString(), to: ended.toISOString() }));
      const recorded = begun.filter(({ status }) => status === 'succeeded').map(({ window }) => window);
      expect(`${id} has committed`, stored, recorded);
      const adrift = stored.slice(1).filter(({ from }, before) => from !== stored[before]?.to);
      expect(`Windows of ${id} that do not begin where the one before ends`, adrift, []);
    },
  };
}
