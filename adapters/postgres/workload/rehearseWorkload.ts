/** Runs a workload on the empty copy of its product. */
import { randomUUID } from 'node:crypto';
import type { Hazard } from '../../../adapters-sdk/index.js';
import { attempt, hasCode } from '../database/connect.js';
import type { Workspace } from '../database/workspace.js';
import { transactionEndOf, WINDOW_AS_SETTING, type Workload } from '../describe/workload.js';
import { quote } from '../names.js';
import type { Findings } from '../plan/findings.js';
import type { ShownStep } from '../plan/previewOf.js';
import { judgeFailure } from '../rehearsal/judgeFailure.js';
import type { Scratch } from '../rehearsal/scratch.js';
import { lineAt, nodesIn, partsOf, type Statement } from '../sql/parse.js';
import { announceRun, bindWindow } from '../sql/window.js';
import { itemKey, type Structure } from '../structure/item.js';
import { findUpstream } from './upstream.js';

interface Situation {
  space: Workspace;
  scratch: Scratch;
  environment: string | undefined;
  /** Why the copy may lack a name that the deployment will have. */
  gap: string | undefined;
}

const STATEMENT_TIME = 1500;
const HOUR = 3_600_000;

export async function rehearseWorkload(
  { space, scratch, environment, gap: earlierGap }: Situation,
  workload: Workload,
): Promise<Findings> {
  const { db } = scratch;
  const { relations, missing } = await findUpstream(space, workload, environment);
  const findings: Findings = { problems: [], warnings: [] };
  for (const { name, columns, port, isReadable } of relations) {
    const table = `${scratch.upstream}.${quote(name)}`;
    await db.query(
      `CREATE TABLE IF NOT EXISTS ${table} (${columns.map((it) => `${quote(it.name)} ${it.type}`).join(', ')}); GRANT SELECT ON ${table} TO ${scratch.runner}`,
    );
    if (isReadable || !workload.sql.toLowerCase().includes(name.toLowerCase())) continue;
    findings.warnings.push({
      message: `This product may not read ${port ?? name} yet`,
      field: 'readsFrom',
      solution: "Its owner must list this product in the port's specific.readers first.",
    });
  }

  let gap = missing.length > 0 ? `${missing.join(', ')} is not deployed in this database yet` : earlierGap;
  await scratch.usePath(scratch.upstream);
  await db.query(
    `SET ROLE ${scratch.runner}; SET check_function_bodies = on; SET statement_timeout = ${STATEMENT_TIME}`,
  );
  const window = { from: new Date(Date.now() - HOUR), to: new Date() };
  await announceRun(db, { id: randomUUID(), window });
  // A savepoint of the workload's would get in the way of ours.
  for (const { text, line } of workload.statements.filter(({ tree }) => !('TransactionStmt' in tree))) {
    const query = bindWindow(text, window);
    const error = await attempt(db, () => db.query(query));
    if (!error) continue;
    const place = `specific.sql, line ${line + lineAt(query.text, Number(error.position ?? 0)) - 1}`;
    const isCommitted = hasCode(error, '55P04') && workload.statements.some((it) => transactionEndOf(it) === 'COMMIT');
    const { problem, isCertain } = judgeFailure(error, { place, field: 'specific.sql', gap });
    const isWindowInBody = hasCode(error, '42601') && error.message.endsWith('":"') && text.includes(':window_');
    const solved = isWindowInBody
      ? { message: `${place}: ${error.message}`, field: 'specific.sql', solution: WINDOW_AS_SETTING }
      : problem;
    if (!isCommitted) (isCertain ? findings.problems : findings.warnings).push(solved);
    if (isCertain || hasCode(error, '57014')) break;
    gap ??= 'An earlier statement could not be rehearsed';
  }
  await db.query('SET statement_timeout = 0; CLOSE ALL');
  await attempt(db, () => db.query('SET CONSTRAINTS ALL IMMEDIATE; DISCARD TEMP'));
  await scratch.reset();
  return findings;
}

export function stepsOfWorkload({ statements }: Workload, live: Structure): ShownStep[] {
  return statements.map((statement) => ({ statement: statement.text, hazards: hazardsOf(statement, live) }));
}

/** Only of its plain statements, on tables that exist. What a function or a DO block does is not known. */
function hazardsOf({ tree }: Statement, live: Structure): Hazard[] {
  const exist = (names: (string | undefined)[]) => names.some((name) => live.get(itemKey('table', name ?? ''))?.origin);
  const dropped = nodesIn(tree, 'DropStmt').flatMap(({ removeType, objects = [] }) =>
    removeType === 'OBJECT_TABLE' ? objects.map((it) => partsOf(it).at(-1)) : [],
  );
  const truncated = nodesIn(nodesIn(tree, 'TruncateStmt'), 'RangeVar').map(({ relname }) => relname);
  if (exist([...dropped, ...truncated])) return ['destroys-data', 'blocks-writers', 'blocks-readers'];
  return exist(nodesIn(tree, 'DeleteStmt').map(({ relation }) => relation?.relname)) ? ['destroys-data'] : [];
}
