/** The lineage of a script, such as a workload's. */
import type { AlterTableStmt, CreateStmt, DropStmt, Node, RangeVar, RenameStmt } from 'libpg-query';
import type { Lineage } from '../../../adapters-sdk/index.js';
import { nodesIn, partsOf, type Statement } from '../sql/parse.js';
import { Ledger } from './Ledger.js';
import { type Column, openScope, type Reading, renamed } from './scope.js';
import { type Catalog, either, type Table } from './trace.js';
import { createTracer } from './traceQuery.js';

const QUERIES = ['SelectStmt', 'InsertStmt', 'UpdateStmt', 'DeleteStmt', 'MergeStmt'];
const UNREADABLE: Record<string, string> = {
  DoStmt: 'a DO block may read and write any table',
  CallStmt: 'a procedure may read and write any table',
  ExecuteStmt: 'it runs a prepared statement',
  ExplainStmt: 'EXPLAIN may run its statement',
  RuleStmt: 'a rule may read and write any table',
  CreateTrigStmt: 'a trigger may read and write any table',
};
const RELATIONS = ['OBJECT_TABLE', 'OBJECT_VIEW', 'OBJECT_MATVIEW'];

export function lineageOfStatements(statements: Pick<Statement, 'tree' | 'line'>[], given: Catalog): Lineage {
  const ledger = new Ledger();
  /** What the script has made or renamed so far, by its present name. */
  const made = new Map<string, Table>();
  const catalog: Catalog = {
    ...given,
    find(schema, name) {
      const known = given.find(schema, name);
      const isElsewhere =
        schema !== undefined && schema !== 'pg_temp' && (known.port ?? known.outsideName) !== undefined;
      return (isElsewhere ? undefined : made.get(name)) ?? known;
    },
  };
  const tableOf = ({ schemaname, relname = '' }: RangeVar = {}) => catalog.find(schemaname, relname);

  function create({ schemaname, relname = '', relpersistence }: RangeVar = {}, columns: string[] | undefined): Table {
    const table = { name: relname, columns: columns ?? given.find(schemaname, relname).columns };
    made.set(relname, table);
    ledger.define(table);
    if (relpersistence === 't' || schemaname === 'pg_temp') ledger.discard(table);
    return table;
  }

  function createTable({ relation, tableElts = [], inhRelations = [], if_not_exists: mayExist }: CreateStmt): void {
    if (mayExist && relation?.relpersistence !== 't' && tableOf(relation).columns) return;
    const lists = [...inhRelations, ...tableElts].map((node) => {
      if ('RangeVar' in node) return tableOf(node.RangeVar).columns;
      if ('TableLikeClause' in node) return tableOf(node.TableLikeClause.relation).columns;
      return 'ColumnDef' in node ? [node.ColumnDef.colname ?? ''] : [];
    });
    create(relation, lists.includes(undefined) ? undefined : lists.flatMap((list) => list ?? []));
  }

  function drop({ removeType = 'OBJECT_TYPE', objects = [] }: DropStmt): void {
    for (const name of RELATIONS.includes(removeType) ? objects.map((it) => partsOf(it).at(-1) ?? '') : []) {
      const table = made.get(name);
      if (table) ledger.discard(table);
      made.delete(name);
    }
  }

  function rename({ renameType = 'OBJECT_TYPE', relation, subname = '', newname = '' }: RenameStmt): void {
    const table = tableOf(relation);
    if (renameType === 'OBJECT_COLUMN') {
      table.columns = table.columns?.map((name) => (name === subname ? newname : name));
      ledger.renameColumn(table, subname, newname);
    } else if (RELATIONS.includes(renameType) && made.delete(table.name)) {
      table.name = newname;
      made.set(newname, table);
    }
  }

  function alter({ relation, cmds }: AlterTableStmt): void {
    const table = tableOf(relation);
    for (const { subtype, name, def } of nodesIn(cmds, 'AlterTableCmd')) {
      const added = subtype === 'AT_AddColumn' ? nodesIn(def, 'ColumnDef').map(({ colname = '' }) => colname) : [];
      const kept = table.columns?.filter((it) => subtype !== 'AT_DropColumn' || it !== name);
      table.columns = kept && [...new Set([...kept, ...added])];
    }
  }

  function run(query: Node | undefined, line: number, target?: { relation?: RangeVar; names?: Node[] }): void {
    const reading: Reading = { catalog, deciding: [], named: [] };
    const writes: [Table, Column[]][] = [];
    const result = createTracer((table, columns) => writes.push([table, columns]))(query, openScope(reading));
    if (target) {
      const rows = renamed(result, target.names);
      const table = create(target.relation, rows.other ? undefined : rows.columns.map(({ name }) => name));
      const others = (table.columns ?? []).filter((name) => !rows.columns.some((it) => it.name === name));
      writes.push([
        table,
        [...rows.columns, ...others.flatMap((name) => (rows.other ? { name, trace: rows.other(name) } : []))],
      ]);
      if (!table.columns) ledger.doubt(`Line ${line}: the columns of "${table.name}" are not known`);
    }
    for (const [table, columns] of writes) ledger.write(table, columns, reading);
    // What is unknown about a column is said there.
    const told = new Set(writes.flatMap(([, columns]) => columns.map(({ trace }) => trace.unknown)));
    const { unknown } = either([...reading.deciding, ...reading.named].filter((trace) => !told.has(trace.unknown)));
    if (unknown) ledger.doubt(`Line ${line}: ${unknown}`);
  }

  for (const { tree, line } of statements) {
    const kind = Object.keys(tree)[0] ?? '';
    const into = 'CreateTableAsStmt' in tree ? tree.CreateTableAsStmt.into : intoOf(tree);
    const query = 'CreateTableAsStmt' in tree ? tree.CreateTableAsStmt.query : tree;
    if (into) run(query, line, { relation: into.rel, names: into.colNames });
    else if (QUERIES.includes(kind)) run(tree, line);
    else if ('ViewStmt' in tree)
      run(tree.ViewStmt.query, line, { relation: tree.ViewStmt.view, names: tree.ViewStmt.aliases });
    else if ('CreateStmt' in tree) createTable(tree.CreateStmt);
    else if ('DropStmt' in tree) drop(tree.DropStmt);
    else if ('RenameStmt' in tree) rename(tree.RenameStmt);
    else if ('AlterTableStmt' in tree) alter(tree.AlterTableStmt);
    else if (UNREADABLE[kind]) ledger.doubt(`Line ${line}: ${UNREADABLE[kind]}`);
  }
  return ledger.toLineage();
}

/** In `SELECT … INTO`, it stands in the first of the queries of a set operation. */
function intoOf(tree: Node) {
  let select = 'SelectStmt' in tree ? tree.SelectStmt : undefined;
  while (select?.larg) select = select.larg;
  return select?.intoClause;
}
