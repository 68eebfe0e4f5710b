/** What a workload's component says. */
import { type Component, type Problem, type Static, Type } from '../../../adapters-sdk/index.js';
import { keyOf, productIdIn, schemaOf } from '../names.js';
import type { SqlFault, Statement } from '../sql/parse.js';
import { mentionsWindow, parseWithWindow } from '../sql/window.js';
import { fieldsOf, textsOf } from './fields.js';

export const WorkloadSpecific = Type.Object({ sql: Type.String({ minLength: 1 }) }, { additionalProperties: false });

export interface Workload {
  kind: 'workload';
  key: string;
  component: Component;
  sql: string;
  statements: Statement[];
  isAudited: boolean;
  runsOnDeploy: boolean;
  problems: Problem[];
  warnings: Problem[];
}

export const WINDOW_AS_SETTING =
  "Write current_setting('meshwright.window_from')::timestamptz there, or the same with window_to.";
const TAKE_PARAMETERS = [
  'SelectStmt',
  'InsertStmt',
  'UpdateStmt',
  'DeleteStmt',
  'MergeStmt',
  'CallStmt',
  'ExplainStmt',
  'DeclareCursorStmt',
];

export function describeWorkload(component: Component, { sql }: Static<typeof WorkloadSpecific>): Workload {
  const { statements, fault } = parseWithWindow(sql);
  const trigger = fieldsOf(component.trigger);
  const isAudited = trigger.audit === true;
  const problems = [
    ...(fault ? [problemOfSyntax(fault)] : []),
    ...statements.flatMap(problemsOfWindow),
    ...(isAudited ? problemsOfAudit(statements) : []),
  ];
  return {
    kind: 'workload',
    key: keyOf(component),
    component,
    sql,
    statements,
    isAudited,
    runsOnDeploy: trigger.onDeploy !== false,
    problems,
    warnings: [],
  };
}

export function transactionEndOf({ tree }: Statement): 'BEGIN' | 'COMMIT' | 'ROLLBACK' | undefined {
  const kind = 'TransactionStmt' in tree ? tree.TransactionStmt.kind : undefined;
  if (kind === 'TRANS_STMT_BEGIN' || kind === 'TRANS_STMT_START') return 'BEGIN';
  if (kind === 'TRANS_STMT_COMMIT' || kind === 'TRANS_STMT_PREPARE') return 'COMMIT';
  return kind === 'TRANS_STMT_ROLLBACK' ? 'ROLLBACK' : undefined;
}

/** A COMMIT at the very end only says what would happen anyway, so it is left out. */
export function withoutLastCommit(statements: Statement[]): Statement[] {
  const last = statements.at(-1);
  return last && transactionEndOf(last) === 'COMMIT' ? statements.slice(0, -1) : statements;
}

export function problemsOfAudit(statements: Statement[]): Problem[] {
  return withoutLastCommit(statements)
    .filter((statement) => transactionEndOf(statement) === 'COMMIT')
    .map(({ line }) =>
      problemAt(line, 'this COMMIT would publish rows before their audit', 'Remove it, or turn trigger.audit off.'),
    );
}

function problemOfSyntax({ line, message }: SqlFault): Problem {
  const hint = message.endsWith('near ":"') ? ' Its only parameters are :window_from and :window_to.' : '';
  return problemAt(line, message, `Correct the SQL.${hint}`);
}

function problemsOfWindow({ text, tree, line }: Statement): Problem[] {
  const makesTable = 'CreateTableAsStmt' in tree && tree.CreateTableAsStmt.objtype === 'OBJECT_TABLE';
  if (makesTable || TAKE_PARAMETERS.some((name) => name in tree) || !mentionsWindow(text)) return [];
  return [problemAt(line, 'PostgreSQL takes no parameter in this kind of statement', WINDOW_AS_SETTING)];
}

function problemAt(line: number, message: string, solution: string): Problem {
  return { message: `specific.sql, line ${line}: ${message}`, field: 'specific.sql', solution };
}

/** The ports in its `readsFrom`, each with the schema of its product. */
export function portsReadBy(
  { component }: Workload,
  environment: string | undefined,
): { key: string; schema: string }[] {
  return textsOf(component.readsFrom).flatMap((id) => {
    const product = productIdIn(id);
    return product ? { key: keyOf({ id }), schema: schemaOf({ product: { id: product }, environment }) } : [];
  });
}
