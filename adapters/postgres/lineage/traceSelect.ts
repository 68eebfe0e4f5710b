import type { Node, SelectStmt, WithClause } from 'libpg-query';
import { nodesIn, partsOf } from '../sql/parse.js';
import { columnNameOf } from './columnNameOf.js';
import { beside, columnAt, findAlias, openScope, renamed, type Rows, type Scope, wholeRowOf } from './scope.js';
import { computed, CONSTANT, either, unknown } from './trace.js';
import { isStar, traceExpression, type TraceQuery } from './traceExpression.js';
import { traceFrom } from './traceFrom.js';

export function traceSelect(select: SelectStmt, outer: Scope, traceQuery: TraceQuery): Rows {
  const scope = openScope(outer.reading, outer);
  traceWith(select.withClause, scope, traceQuery);
  if (select.larg && select.rarg) return traceSetOperation(select, scope, traceQuery);
  if (select.valuesLists) return traceValues(select.valuesLists, scope, traceQuery);

  traceFrom(select.fromClause, scope, traceQuery);
  scope.windows = (select.windowClause ?? []).flatMap((it) => ('WindowDef' in it ? it.WindowDef : []));
  const result = traceTargets(select.targetList, scope, traceQuery);

  // GROUP BY prefers the columns of FROM to those of the result, and ORDER BY the reverse.
  const sorted = (select.sortClause ?? []).map((it) => ('SortBy' in it ? it.SortBy.node : it));
  const keyIn = (from: Rows[]) => (node: Node | undefined) => {
    const position = node && 'A_Const' in node ? node.A_Const.ival?.ival : undefined;
    if (position !== undefined) return columnAt(result, position - 1);
    return traceExpression(node, node && 'ColumnRef' in node ? { ...scope, from } : scope, traceQuery);
  };
  scope.reading.deciding.push(
    traceExpression(
      [select.whereClause, select.havingClause, select.limitCount, select.limitOffset],
      scope,
      traceQuery,
    ),
    ...(select.groupClause ?? []).map(keyIn([...scope.from, { ...result, other: undefined }])),
    ...[...sorted, ...(select.distinctClause ?? [])].map(keyIn([{ ...result, other: undefined }, ...scope.from])),
  );
  return result;
}

/** The list after SELECT or RETURNING. */
export function traceTargets(targets: Node[] | undefined, scope: Scope, traceQuery: TraceQuery): Rows {
  const from = beside(scope.from);
  const parts = (targets ?? []).map((target): Rows => {
    const { name, val: value } = 'ResTarget' in target ? target.ResTarget : {};
    if (value && 'ColumnRef' in value && isStar(value.ColumnRef)) {
      const alias = partsOf(value.ColumnRef.fields).at(-1);
      return alias === undefined ? from : (findAlias(scope, alias) ?? unknownRows(`"${alias}" was not found`));
    }
    const trace = traceExpression(value, scope, traceQuery);
    const isSpread = value && 'A_Indirection' in value && value.A_Indirection.indirection?.some((it) => 'A_Star' in it);
    if (isSpread) return { columns: [], other: () => trace, whole: CONSTANT };
    return { columns: [{ name: name ?? columnNameOf(value), trace }], whole: CONSTANT };
  });
  return { ...beside(parts), whole: from.whole };
}

export function traceWith(clause: WithClause | undefined, scope: Scope, traceQuery: TraceQuery): void {
  for (const node of clause?.ctes ?? []) {
    if (!('CommonTableExpr' in node)) continue;
    const {
      ctename = '',
      ctequery: query,
      aliascolnames,
      search_clause: search,
      cycle_clause: cycle,
    } = node.CommonTableExpr;
    const added = [search?.search_seq_column, cycle?.cycle_mark_column, cycle?.cycle_path_column].flatMap(
      (it) => it ?? [],
    );
    const define = (body: Node | undefined) => {
      const rows = renamed(traceQuery(body, scope), aliascolnames);
      const columns = [...rows.columns, ...added.map((name) => ({ name, trace: wholeRowOf(rows) }))];
      scope.ctes.set(ctename, { ...rows, columns });
      return columns.flatMap(({ trace }) => trace.sources).reduce((sum, { copied }) => sum + (copied ? 1 : 2), 0);
    };
    const start = query && 'SelectStmt' in query ? query.SelectStmt.larg : undefined;
    const isRecursive = clause?.recursive && nodesIn(query, 'RangeVar').some(({ relname }) => relname === ctename);
    if (!isRecursive || !start) {
      define(query);
      continue;
    }
    // Each round carries the sources one step further, until a round adds none.
    let known = define({ SelectStmt: start });
    for (let next = define(query); next > known; next = define(query)) known = next;
  }
}

function traceSetOperation({ op, larg = {}, rarg = {} }: SelectStmt, scope: Scope, traceQuery: TraceQuery): Rows {
  const left = traceSelect(larg, scope, traceQuery);
  const right = traceSelect(rarg, scope, traceQuery);
  if (op !== 'SETOP_UNION') scope.reading.deciding.push(wholeRowOf(left), wholeRowOf(right));
  if (op === 'SETOP_EXCEPT') return left;
  return {
    columns: left.columns.map(({ name, trace }, index) => ({ name, trace: either([trace, columnAt(right, index)]) })),
    other: left.other && ((name) => either([left.other?.(name) ?? CONSTANT, columnAt(right, Infinity)])),
    whole: either([left.whole, right.whole]),
  };
}

function traceValues(lists: Node[], scope: Scope, traceQuery: TraceQuery): Rows {
  const rows = lists.map((list) => ('List' in list ? (list.List.items ?? []) : []));
  const columns = (rows[0] ?? []).map((_, index) => ({
    name: `column${index + 1}`,
    trace: either(rows.map((row) => traceExpression(row[index], scope, traceQuery))),
  }));
  return { columns, whole: CONSTANT };
}

export function unknownRows(reason: string): Rows {
  return { columns: [], other: () => unknown(reason), whole: computed([unknown(reason)]) };
}
