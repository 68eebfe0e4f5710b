/** Runs a workload's SQL, in one transaction unless it says otherwise. */
import { type Log } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { runOne } from '../database/connect.js';
import { ensureDatabaseRights, overTime } from '../database/logins.js';
import { asProduct, type Workspace } from '../database/workspace.js';
import type { Workload } from '../describe/workload.js';
import { pathOf, qualified, quote } from '../names.js';
import { refuseExposure } from '../port/guardPorts.js';
import type { Settings } from '../settings.js';
import { nodesIn, type Statement } from '../sql/parse.js';
import { findUpstream, type UpstreamRelation } from './upstream.js';

interface Options extends Settings {
  homes: string[];
  environment: string | undefined;
  log: Log;
}

export async function runWorkload(space: Workspace, workload: Workload, options: Options): Promise<void> {
  const { homes, log, workloadSeconds } = options;
  const upstream = await visibleUpstream(space, workload, options);
  const timeLimit = overTime(
    'The workload',
    workloadSeconds,
    "Make it quicker, or have the operator raise the adapter's --workload-time.",
  );

  await asProduct(space, { purpose: 'work', timeLimit }, async ({ db }) => {
    db.on('notice', ({ message = '' }) => log.info(message));
    await db.query(`SET search_path = ${pathOf([space.schema, ...homes])}; SET lock_timeout = '60s'`);
    // With a producer's schema on the path, a function of the producer's could stand in for one of PostgreSQL's.
    for (const { schema, name } of upstream)
      await db.query(`CREATE TEMPORARY VIEW ${quote(name)} AS SELECT * FROM ${qualified(schema, name)}`);

    await db.query('BEGIN');
    for (const statement of workload.statements) {
      const end = transactionEndOf(statement);
      if (end === 'COMMIT') await refuseExposure(space, db);
      if (end) await db.query(end === 'BEGIN' ? '' : `${end}; BEGIN`);
      if (end) continue;
      const { command, rowCount } = await runOne(db, withSchemas(statement, upstream));
      log.info(rowCount === null ? command : `${command}: ${rowCount} rows`);
    }
    await refuseExposure(space, db);
    await db.query('COMMIT');
  });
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

export function transactionEndOf({ tree }: Statement): 'BEGIN' | 'COMMIT' | 'ROLLBACK' | undefined {
  const kind = 'TransactionStmt' in tree ? tree.TransactionStmt.kind : undefined;
  if (kind === 'TRANS_STMT_BEGIN' || kind === 'TRANS_STMT_START') return 'BEGIN';
  if (kind === 'TRANS_STMT_COMMIT' || kind === 'TRANS_STMT_PREPARE') return 'COMMIT';
  return kind === 'TRANS_STMT_ROLLBACK' ? 'ROLLBACK' : undefined;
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
