/** Follows values through SELECT, INSERT, UPDATE, DELETE and MERGE. */
import type { DeleteStmt, InsertStmt, MergeStmt, Node, RangeVar, ResTarget, UpdateStmt } from 'libpg-query';
import { nodesIn } from '../sql/parse.js';
import { type Column, columnAt, openScope, type Rows, rowsOfTable, type Scope } from './scope.js';
import { CONSTANT, type Table, unknown } from './trace.js';
import { traceExpression, type TraceQuery } from './traceExpression.js';
import { traceFrom } from './traceFrom.js';
import { traceSelect, traceTargets, traceWith, unknownRows } from './traceSelect.js';

type Change = InsertStmt | UpdateStmt | DeleteStmt | MergeStmt;

/** `write` is told of each table whose rows a query changes, with the columns that get values. */
export function createTracer(write: (table: Table, columns: Column[]) => void): TraceQuery {
  function traceQuery(node: Node | undefined, outer: Scope): Rows {
    if (!node) return { columns: [], whole: CONSTANT };
    if ('SelectStmt' in node) return traceSelect(node.SelectStmt, outer, traceQuery);
    if ('InsertStmt' in node) return traceChange(node.InsertStmt, outer, traceInsert);
    if ('UpdateStmt' in node) return traceChange(node.UpdateStmt, outer, traceUpdate);
    if ('DeleteStmt' in node) return traceChange(node.DeleteStmt, outer, traceDelete);
    if ('MergeStmt' in node) return traceChange(node.MergeStmt, outer, traceMerge);
    const rows = unknownRows('it runs a prepared statement');
    outer.reading.named.push(rows.whole);
    return rows;
  }

  function traceChange<Kind extends Change>(
    change: Kind,
    outer: Scope,
    traceBody: (change: Kind, scope: Scope, table: Table) => Column[],
  ): Rows {
    const scope = openScope(outer.reading, outer);
    const { schemaname, relname = '' } = change.relation ?? {};
    const table = scope.reading.catalog.find(schemaname, relname);
    traceWith(change.withClause, scope, traceQuery);
    write(table, traceBody(change, scope, table));
    for (const alias of ['old', 'new']) if (!scope.aliases.has(alias)) scope.aliases.set(alias, rowsOfTable(table));
    return traceTargets(change.returningClause?.exprs, scope, traceQuery);
  }

  function traceInsert(
    { relation, cols, selectStmt, onConflictClause }: InsertStmt,
    scope: Scope,
    table: Table,
  ): Column[] {
    const inserted = placed(traceQuery(selectStmt, scope), cols, table, scope);
    enter(scope, relation, table);
    scope.aliases.set('excluded', { columns: inserted, other: () => CONSTANT, whole: CONSTANT });
    const keys = nodesIn(onConflictClause?.infer, 'IndexElem').map(({ name }) => name);
    scope.reading.deciding.push(...inserted.filter(({ name }) => keys.includes(name)).map(({ trace }) => trace));
    decide(onConflictClause?.whereClause, scope);
    return [...inserted, ...traceAssignments(onConflictClause?.targetList, scope)];
  }

  function traceUpdate(
    { relation, fromClause, whereClause, targetList }: UpdateStmt,
    scope: Scope,
    table: Table,
  ): Column[] {
    enter(scope, relation, table);
    traceFrom(fromClause, scope, traceQuery);
    decide(whereClause, scope);
    return traceAssignments(targetList, scope);
  }

  function traceDelete({ relation, usingClause, whereClause }: DeleteStmt, scope: Scope, table: Table): Column[] {
    enter(scope, relation, table);
    traceFrom(usingClause, scope, traceQuery);
    decide(whereClause, scope);
    return [];
  }

  function traceMerge(merge: MergeStmt, scope: Scope, table: Table): Column[] {
    traceFrom(merge.sourceRelation && [merge.sourceRelation], scope, traceQuery);
    const source = [...scope.from];
    enter(scope, merge.relation, table);
    decide(merge.joinCondition, scope);
    return nodesIn(merge.mergeWhenClauses, 'MergeWhenClause').flatMap((clause) => {
      const { matchKind, commandType, condition, targetList, values = [] } = clause;
      // A row without a match has only its own side's columns.
      const sides = {
        MERGE_WHEN_MATCHED: scope.from,
        MERGE_WHEN_NOT_MATCHED_BY_TARGET: source,
        MERGE_WHEN_NOT_MATCHED_BY_SOURCE: [rowsOfTable(table)],
      };
      const within = { ...scope, from: sides[matchKind ?? 'MERGE_WHEN_MATCHED'] };
      decide(condition, within);
      if (commandType !== 'CMD_INSERT') return traceAssignments(targetList, within);
      const columns = values.map((value) => ({ name: '', trace: traceExpression(value, within, traceQuery) }));
      return placed({ columns, whole: CONSTANT }, targetList, table, scope);
    });
  }

  /** The list after SET, where `(a, b) = (…)` takes a row or a query apart. */
  function traceAssignments(list: Node[] | undefined, scope: Scope): Column[] {
    return targetsIn(list).map(({ name = '', val: value }) => {
      if (!value || !('MultiAssignRef' in value)) return { name, trace: traceExpression(value, scope, traceQuery) };
      const { source, colno = 1 } = value.MultiAssignRef;
      if (source && 'SubLink' in source)
        return { name, trace: columnAt(traceQuery(source.SubLink.subselect, scope), colno - 1) };
      const values = source && 'RowExpr' in source ? (source.RowExpr.args ?? []) : [];
      const row = traceTargets(
        values.map((val) => ({ ResTarget: { val } })),
        scope,
        traceQuery,
      );
      return { name, trace: columnAt(row, colno - 1) };
    });
  }

  function decide(condition: Node | undefined, scope: Scope): void {
    scope.reading.deciding.push(traceExpression(condition, scope, traceQuery));
  }

  return traceQuery;
}

/** Makes the table that is changed visible. No CTE can stand in for it. */
function enter(scope: Scope, relation: RangeVar | undefined, table: Table): void {
  const rows = rowsOfTable(table);
  scope.aliases.set(relation?.alias?.aliasname ?? table.name, rows);
  scope.from.push(rows);
}

/** Gives inserted values the names of the listed columns, or else of the table's first ones. */
function placed(rows: Rows, list: Node[] | undefined, table: Table, { reading }: Scope): Column[] {
  const listed = list && targetsIn(list).map(({ name = '' }) => name);
  const names = listed ?? table.columns?.slice(0, rows.other ? undefined : rows.columns.length);
  if (!names) reading.named.push(unknown(`the columns of "${table.name}" are not known`));
  return (names ?? []).map((name, index) => ({ name, trace: columnAt(rows, index) }));
}

function targetsIn(list: Node[] | undefined): ResTarget[] {
  return (list ?? []).flatMap((node) => ('ResTarget' in node ? node.ResTarget : []));
}
