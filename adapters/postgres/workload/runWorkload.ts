/** Runs a workload's SQL once, in one transaction unless it says otherwise. */
import type pg from 'pg';
import type { Log, RunOutcome, RunTerms, TableRows } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { ensureDatabaseRights, overTime } from '../database/logins.js';
import { sessionOf } from '../database/session.js';
import { asProduct, type Workspace } from '../database/workspace.js';
import type { Product } from '../describe/product.js';
import { transactionEndOf, withoutLastCommit, type Workload } from '../describe/workload.js';
import { digest, pathOf, qualified, quote } from '../names.js';
import { refuseExposure } from '../port/guardPorts.js';
import type { Settings } from '../settings.js';
import { nodesIn, type Statement } from '../sql/parse.js';
import { announceRun, bindWindow } from '../sql/window.js';
import { audit } from './audit.js';
import { commitRun, findCommitted, type RunKey } from './committedRuns.js';
import { addRows, readCounters } from './rowCounts.js';
import { findUpstream, type UpstreamRelation } from './upstream.js';

interface Options extends Settings {
  product: Product;
  homes: string[];
  environment: string | undefined;
  run: RunTerms;
  isDeploying: boolean;
  log: Log;
}

/** The statements between two ends of a transaction. The last batch is recorded under the run's own id. */
interface Batch extends RunKey {
  statements: Statement[];
  commits: boolean;
}

interface Attempt extends Options {
  space: Workspace;
  db: pg.Client;
  upstream: UpstreamRelation[];
}

export async function runWorkload(space: Workspace, workload: Workload, options: Options): Promise<RunOutcome> {
  const { homes, log, run, isDeploying, workloadSeconds } = options;
  const upstream = await visibleUpstream(space, workload, options);
  const timeLimit = overTime(
    'The workload',
    workloadSeconds,
    "Make it quicker, or have the operator raise the adapter's --workload-time.",
  );

  return asProduct(space, { purpose: isDeploying ? 'work' : 'run', timeLimit }, async ({ db }) => {
    db.on('notice', ({ message = '' }) => log.info(message));
    await db.query(`SET search_path = ${pathOf([space.schema, ...homes])}; SET lock_timeout = '60s'`);
    await announceRun(db, run);
    // With a producer's schema on the path, a function of the producer's could stand in for one of PostgreSQL's.
    for (const { schema, name } of upstream)
      await db.query(`CREATE TEMPORARY VIEW ${quote(name)} AS SELECT * FROM ${qualified(schema, name)}`);

    const attempt = { ...options, space, db, upstream };
    let outcome: RunOutcome = {};
    for (const batch of batchesOf(workload, run))
      outcome = (await skipIfCommitted(attempt, batch)) ?? (await runBatch(attempt, batch, outcome));
    return outcome;
  });
}

function batchesOf({ key: component, sql, statements: all }: Workload, run: RunTerms): Batch[] {
  const batches: Batch[] = [];
  let statements: Statement[] = [];
  for (const statement of withoutLastCommit(all)) {
    const end = transactionEndOf(statement);
    if (end === undefined) statements.push(statement);
    if (end === undefined || end === 'BEGIN') continue;
    const id = `${run.id} ${digest(sql)} ${batches.length}`;
    batches.push({ component, id, statements, commits: end === 'COMMIT' });
    statements = [];
  }
  return [...batches, { component, id: run.id, statements, commits: true }];
}

/** A workload that commits by itself goes on after its last COMMIT. Its settings went with the earlier connection. */
async function skipIfCommitted({ space, db, run, log }: Attempt, batch: Batch): Promise<RunOutcome | undefined> {
  const outcome = batch.id === run.id ? undefined : await findCommitted(space, batch);
  if (!outcome) return undefined;
  const [first] = batch.statements;
  if (first) log.info(`An earlier attempt has committed what begins in line ${first.line}, so that is not repeated`);
  for (const { text, tree } of batch.statements)
    if ('VariableSetStmt' in tree && !tree.VariableSetStmt.is_local) await db.query(text);
  return outcome;
}

/** `soFar` is the outcome of the batches before it. */
async function runBatch(attempt: Attempt, batch: Batch, soFar: RunOutcome): Promise<RunOutcome> {
  // eslint-disable-next-line no-restricted-properties -- These are counts, and no query's result.
  const earlier = soFar.rows ?? [];
  const { space, db, homes, run } = attempt;
  const session = sessionOf(db, { schema: space.schema, homes });
  const readCounts = () => readCounters(session, [space.schema, ...homes]);
  await db.query('BEGIN');
  let before: TableRows[] | undefined;
  for (const statement of batch.statements) {
    // SET TRANSACTION must come before any query.
    if (!('VariableSetStmt' in statement.tree)) before ??= await readCounts();
    await runStatement(attempt, statement);
  }
  if (!batch.commits) {
    await db.query('ROLLBACK');
    return { rows: earlier };
  }

  await refuseExposure(space, db);
  const verdict = run.audit ? await audit(space, db, { ...attempt, workload: batch.component }) : {};
  if (verdict.withheld) {
    await db.query('ROLLBACK');
    return verdict;
  }
  const outcome = { rows: before ? addRows(earlier, before, await readCounts()) : earlier, ...verdict };
  await commitRun(space, db, batch, outcome);
  return outcome;
}

async function runStatement({ db, upstream, run, log }: Attempt, statement: Statement): Promise<void> {
  try {
    const { command, rowCount } = await db.query(bindWindow(withSchemas(statement, upstream), run.window));
    log.info(rowCount === null ? command : `${command}: ${rowCount} ${rowCount === 1 ? 'row' : 'rows'}`);
  } catch (error) {
    log.error(`It has stopped at the statement in line ${statement.line} of specific.sql`);
    throw error;
  }
}

/** The product's own relations take precedence. */
async function visibleUpstream(
  space: Workspace,
  workload: Workload,
  { homes, environment }: Options,
): Promise<UpstreamRelation[]> {
  const { admin, runner } = space;
  const relations = (await findUpstream(space, workload, environment)).relations.filter(({ isReadable }) => isReadable);
  if (relations.length === 0) return [];
  await ensureDatabaseRights(admin, runner, ['TEMPORARY']);
  const own = await queryRows(
    admin,
    { name: Text },
    'SELECT relname AS name FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = ANY($1::name[]) AND relname = ANY($2::name[])',
    [[space.schema, ...homes], relations.map(({ name }) => name)],
  );
  return relations.filter(({ name }) => !own.some((it) => it.name === name));
}

/** A view that is to last cannot read a temporary one, so it names the port itself. */
function withSchemas({ text, tree, offset }: Statement, upstream: UpstreamRelation[]): string {
  if (!('ViewStmt' in tree || 'CreateTableAsStmt' in tree || 'CreateFunctionStmt' in tree)) return text;
  const local = nodesIn(tree, 'CommonTableExpr').map(({ ctename }) => ctename);
  let bytes = Buffer.from(text);
  for (const { schemaname, relname, location = 0 } of nodesIn(tree, 'RangeVar').sort(
    (a, b) => (b.location ?? 0) - (a.location ?? 0),
  )) {
    const schema =
      schemaname === undefined && !local.includes(relname)
        ? upstream.find(({ name }) => name === relname)?.schema
        : undefined;
    const at = location - offset;
    if (schema !== undefined)
      bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(`${quote(schema)}.`), bytes.subarray(at)]);
  }
  return bytes.toString();
}
