/**
 * The runs that have committed, so that none is done twice. A workload's role cannot reach these records. The adapter's
 * own connection writes one just before the commit, with the id of the run's transaction, and it counts only if
 * PostgreSQL says that this transaction has committed.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { AdapterError, type Log, type RunOutcome, Type } from '../../../adapters-sdk/index.js';
import { oneRow, queryRows, Text, TextOrNull } from '../../queryRows.js';
import { ensureTable, tableExists } from '../database/bookkeeping.js';
import type { Db } from '../database/connect.js';
import type { Workspace } from '../database/workspace.js';

export interface RunKey {
  /** The key of the workload. */
  component: string;
  id: string;
}

const TABLE = 'meshwright_adapter.runs';
const IS_THE_RUN = 'workspace = $1 AND component = $2 AND run = $3';
const KEPT_PER_WORKLOAD = 1000;
/** For a connection that was told to end. */
const TIME_TO_END = 10_000;
const Outcome = Type.Unsafe<RunOutcome>({ type: 'object' });

/**
 * Does a run, unless it has committed. A cancel, a time limit or a lost connection may strike during the commit or after
 * it. Such a run has succeeded, and to call it failed would have the next one load its window again.
 */
export async function runOnce(
  space: Workspace,
  { log, ...run }: RunKey & { log: Log },
  work: () => Promise<RunOutcome>,
): Promise<RunOutcome> {
  const earlier = await findCommitted(space, run);
  if (earlier) {
    log.info('An earlier attempt has committed this run, so it is not repeated');
    return earlier;
  }
  try {
    return await work();
  } catch (error) {
    const patient = { ...space, signal: AbortSignal.timeout(TIME_TO_END) };
    const committed = await findCommitted(patient, run).catch(() => undefined);
    if (!committed) throw error;
    log.warn(`It has committed, in spite of this: ${String(error)}`);
    return committed;
  }
}

/** The outcome of a run that has committed. Call it in the product's turn, so that no other attempt is at work. */
export async function findCommitted(space: Workspace, { component, id }: RunKey): Promise<RunOutcome | undefined> {
  const { admin, schema, signal } = space;
  if (!(await tableExists(admin, TABLE))) return undefined;
  for (;;) {
    const [record] = await queryRows(
      admin,
      { outcome: Outcome, status: TextOrNull },
      `SELECT outcome, CASE WHEN pending IS NULL THEN 'committed' ELSE pg_xact_status(pending) END AS status
       FROM ${TABLE} WHERE ${IS_THE_RUN}`,
      [schema, component, id],
    );
    if (!record || record.status === 'aborted') return undefined;
    if (record.status === 'committed') return record.outcome;
    if (record.status === null)
      throw new AdapterError('PostgreSQL no longer knows whether an earlier attempt of this run has committed', {
        solutions: ['Look at the data, and start a new run if its rows are missing.'],
      });
    // The connection of an adapter that was killed is still ending.
    await sleep(100, undefined, { signal });
  }
}

/** Commits the open transaction of `db`, and with it the run's record. */
export async function commitRun(space: Workspace, db: Db, run: RunKey, outcome: RunOutcome): Promise<void> {
  const { admin, schema } = space;
  const key = [schema, run.component, run.id];
  const { id } = await oneRow(db, { id: Text }, 'SELECT pg_catalog.pg_current_xact_id()::pg_catalog.text AS id');
  await ensureTable(admin, TABLE);
  await admin.query(
    `INSERT INTO ${TABLE} VALUES ($1, $2, $3, $4, $5::xid8, now())
     ON CONFLICT (workspace, component, run) DO UPDATE SET outcome = $4, pending = $5::xid8, at = now()`,
    [...key, JSON.stringify(outcome), id],
  );
  await db.query('COMMIT');
  await admin.query(`UPDATE ${TABLE} SET pending = NULL WHERE ${IS_THE_RUN}`, key);
  await admin.query(
    `DELETE FROM ${TABLE} WHERE workspace = $1 AND component = $2 AND at <
       (SELECT at FROM ${TABLE} WHERE workspace = $1 AND component = $2 ORDER BY at DESC OFFSET $3 LIMIT 1)`,
    [schema, run.component, KEPT_PER_WORKLOAD - 1],
  );
}

/** For a workload that is removed. */
export async function forgetRuns({ admin, schema }: Workspace, component: string): Promise<void> {
  if (!(await tableExists(admin, TABLE))) return;
  await admin.query(`DELETE FROM ${TABLE} WHERE workspace = $1 AND component = $2`, [schema, component]);
}
