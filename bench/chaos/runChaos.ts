import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { createLog } from '../../runtime/createLog.js';
import { createTeardown } from '../../runtime/teardown.js';
import { ADAPTER_ID } from '../products.js';
import { createFickleTeam } from './createFickleTeam.js';
import { createWarehouseTeam } from './createWarehouseTeam.js';
import { diceOf } from './dice.js';
import { until } from './insist.js';
import { queryAt } from './queryAt.js';
import { type Cluster, startCluster } from './startCluster.js';
import { startFickleAdapter } from './startFickleAdapter.js';
import { type Blow, strikeDuring } from './strikeDuring.js';
import { ENVIRONMENT, notingIn, type Team } from './team.js';

const CALL_TIME = 2_000;
const FAULT_RATE = 0.15;
/** A long freeze outlasts `frozenTime`, and a short one does not. */
const LIMITS = { adapterCallTime: `${CALL_TIME / 1000}s`, adapterOutageTime: '3s', frozenTime: '8s' };

export interface ChaosOptions {
  folder: string;
  seed: string;
  /** On the fickle adapter, each team deploys and changes access `rounds` times. */
  fickle: { teams: number; rounds: number };
  /** On the PostgreSQL adapter, each change of a team's table comes with a run by hand and two logins. */
  warehouse: { teams: number; changes: number; rows: number };
  /** The mean time between two kills or freezes, in milliseconds. */
  strikeEvery: number;
}

export interface ChaosResult {
  /** Empty if nothing acknowledged is lost or doubled, and the records equal what the adapters hold. */
  faults: string[];
  blows: Blow[];
  adapterFaults: number;
  runs: number;
}

/** The seed fixes the work, the order of the blows and the adapter's moods. It cannot fix how they interleave. */
export async function runChaos({ folder, seed, fickle, warehouse, strikeEvery }: ChaosOptions): Promise<ChaosResult> {
  const teardown = createTeardown(createLog('error').log);
  try {
    const cluster = await startCluster(folder, LIMITS, teardown);
    const adapter = await startFickleAdapter(diceOf(`${seed} adapter`), CALL_TIME);
    teardown.add(adapter.close);
    for (const [id, url] of Object.entries({ [ADAPTER_ID]: adapter.url, [POSTGRES_ADAPTER_ID]: cluster.adapterUrl }))
      await cluster.admin('POST /adapters', { body: { id, environment: ENVIRONMENT, url } });

    const faults: string[] = [];
    const scene = { cluster, adapter, expect: notingIn(faults) };
    const teams = await Promise.all([
      ...namesOf('fickle', fickle.teams).map((name) =>
        createFickleTeam(name, { ...scene, ...fickle, dice: diceOf(`${seed} ${name}`) }),
      ),
      ...namesOf('warehouse', warehouse.teams).map((name) => createWarehouseTeam(name, { ...scene, ...warehouse })),
    ]);
    const all = (step: keyof Team) => Promise.all(teams.map(async (team) => team[step]?.()));
    await all('begin');

    adapter.rate = FAULT_RATE;
    const work = all('work');
    const blows = await strikeDuring(work, cluster, { dice: diceOf(`${seed} blows`), strikeEvery });
    await work;
    adapter.rate = 0;

    for (const step of ['rest', 'mend'] as const) {
      await all(step);
      await untilQuiet(cluster);
      await all('check');
    }
    scene.expect('Processes that crashed', cluster.crashes, []);
    const runs = await queryAt(cluster.databaseUrl, `SELECT FROM "Run" WHERE status = 'succeeded'`);
    return { faults: [...new Set(faults)], blows, adapterFaults: adapter.faults, runs: runs.length };
  } finally {
    await teardown.run();
  }
}

function namesOf(stem: string, length: number): string[] {
  return Array.from({ length }, (_, index) => `${stem}${index}`);
}

/** Until the database has no work left, not even the repeat of a late call. A paused workload's queue stays. */
async function untilQuiet({ databaseUrl }: Cluster): Promise<void> {
  const unfinished = `
    SELECT 'deployment' AS kind, id FROM "Deployment" WHERE "endedAt" IS NULL
    UNION ALL SELECT 'plan', id FROM "Plan" WHERE status = 'validating'
    UNION ALL SELECT 'late call', id FROM "Task" WHERE "unsettledUntil" IS NOT NULL
    UNION ALL SELECT 'access', id FROM "Acl" WHERE "dueAt" IS NOT NULL
    UNION ALL SELECT 'run', id FROM "Run" WHERE "endedAt" IS NULL AND deadline IS NOT NULL
    UNION ALL SELECT 'login', id FROM "Login" WHERE "endedAt" IS NULL AND ("endedBy" IS NOT NULL OR "user" IS NULL)`;
  const look = () => queryAt(databaseUrl, unfinished).catch((error: unknown) => [String(error)]);
  await until<unknown[]>(look, (left) => left.length === 0);
}
