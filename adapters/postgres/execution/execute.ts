/** Runs a migration. Every stage leaves a state from which the next comparison finds what remains. */
import type pg from 'pg';
import { AdapterError, type Log } from '../../../adapters-sdk/index.js';
import { Int, oneRow, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { watchBlockers } from '../database/watchBlockers.js';
import { asProduct, type Workspace } from '../database/workspace.js';
import type { Migration, Stage, Step } from '../migration/step.js';
import { pathOf, qualified, quote } from '../names.js';
import { buildIndex } from './buildIndex.js';
import { lockAll, outwaitVacuum, type Patience, patiently } from './patiently.js';
import { runBatches } from './runBatches.js';

export interface ExecuteOptions {
  homes: string[];
  lockSeconds: number;
  log: Log;
  /** Gives the connection, if the product's own is not enough. */
  connect?: (work: (db: pg.Client) => Promise<void>) => Promise<void>;
  /** Runs at the end of each transaction, and in one of its own after a concurrent index. */
  check?: (db: Db) => Promise<void>;
  /** Runs in the main transaction, as its last act. */
  beforeCommit?: (db: Db) => Promise<void>;
  afterCommit?: () => Promise<void>;
}

const LONGEST_LINE = 500;
const ON_TABLE = ['column', 'not null', 'identity', 'constraint', 'trigger'];

export async function execute(space: Workspace, migration: Migration, options: ExecuteOptions): Promise<void> {
  if (migration.stages.length === 0) return;
  const connect = options.connect ?? ((work) => asProduct(space, { purpose: 'change' }, ({ db }) => work(db)));
  await connect(async (db) => {
    // Row security must fail a backfill, and not hide rows from it.
    await db.query('SET check_function_bodies = off; SET row_security = off; SET statement_timeout = 0; SET jit = off');
    const { pid } = await oneRow(db, { pid: Int }, 'SELECT pg_catalog.pg_backend_pid() AS pid');
    const watch = watchBlockers(space, pid, options.log);
    try {
      await runStages(space, migration, { ...options, db, watch, signal: space.signal });
    } finally {
      await watch.stop();
    }
  });
}

async function runStages(
  space: Workspace,
  { stages, main, locks }: Migration,
  run: ExecuteOptions & Patience,
): Promise<void> {
  const { db, log, homes } = run;
  // What is adopted is changed as its owner, who sees nothing that the product has made.
  const identityFor = ({ item }: Step) =>
    item.schema === space.schema
      ? `SET ROLE ${space.owner}; SET search_path = ${pathOf([space.schema, ...homes])}`
      : `SET ROLE ${quote(item.owner)}; SET search_path = ${pathOf([item.schema])}`;

  async function runSteps(steps: Step[]): Promise<void> {
    let identity: string | undefined;
    for (const step of steps) {
      if (identity !== identityFor(step)) await db.query((identity = identityFor(step)));
      if (step.refusal === undefined) {
        await db.query(step.statement);
        continue;
      }
      const { count } = await oneRow(db, { count: Text }, step.statement);
      if (count === '0') continue;
      throw new AdapterError(step.refusal, { solutions: ['Keep the type, or accept the loss with --remove-data.'] });
    }
    await run.check?.(db);
  }

  async function runStage(stage: Stage, isBeforeMain: boolean): Promise<void> {
    const [first] = stage;
    if (!first) return;
    await db.query(identityFor(first));
    if (first.concurrentIndex !== undefined)
      return buildIndex(run, first).then(() => patiently(run, () => runSteps([])));
    if (first.batches) return runBatches(run, first.batches, log);
    if (stage !== main) {
      const { kind, schema, parent = '', origin } = first.item;
      const tables = ON_TABLE.includes(kind)
        ? [qualified(schema, (isBeforeMain ? origin?.parent : undefined) ?? parent)]
        : [];
      return patiently(run, () => outwaitVacuum(db, tables).then(() => runSteps(stage)));
    }
    await patiently(run, async (tries) => {
      await db.query('SET ROLE NONE');
      await lockAll(db, locks, tries);
      await runSteps(stage);
      await run.beforeCommit?.(db);
    });
    await run.afterCommit?.();
  }

  for (const [index, stage] of stages.entries()) {
    run.signal.throwIfAborted();
    for (const { statement } of stage) log.info(statement.replaceAll(/\s+/g, ' ').slice(0, LONGEST_LINE));
    await runStage(stage, index < stages.indexOf(main));
    for (const { name, owner } of stage.flatMap(({ dependents = [] }) => dependents).filter(({ breaks }) => breaks)) {
      log.warn(`The ${name} of "${owner}" was dropped, as the plan said`);
    }
  }
}
