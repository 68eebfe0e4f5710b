import type { A_Indirection, ColumnRef, FuncCall, Node, SubLink } from 'libpg-query';
import { partsOf } from '../sql/parse.js';
import { beside, columnNamed, findAlias, resolve, type Rows, type Scope, wholeRowOf } from './scope.js';
import { computed, CONSTANT, type Trace, unknown } from './trace.js';

/** Expressions hold queries and queries hold expressions, so the one is handed to the other. */
export type TraceQuery = (node: Node | undefined, outer: Scope) => Rows;

/** PostgreSQL's own and its extensions', which take a query or a table's name as text. */
const RUNS_QUERIES = /^(?:(?:query|table|cursor|schema|database)_to_xml|dblink|crosstab|connectby$|ts_stat$)/;

/** The columns that a value is made from. `tree` may be any part of a statement, or a list of parts. */
export function traceExpression(tree: unknown, scope: Scope, traceQuery: TraceQuery): Trace {
  function trace(part: unknown): Trace {
    if (typeof part !== 'object' || part === null) return CONSTANT;
    const node = part as Node;
    if ('ColumnRef' in node) return noted(traceName(node.ColumnRef));
    if ('SubLink' in node) return traceSubquery(node.SubLink);
    if ('FuncCall' in node) return traceCall(node.FuncCall);
    if ('A_Indirection' in node) return traceField(node.A_Indirection);
    return computed(Object.values(part).map(trace));
  }

  function noted(found: Trace): Trace {
    scope.reading.named.push(found);
    return found;
  }

  function traceName(ref: ColumnRef): Trace {
    const parts = partsOf(ref.fields);
    if (!isStar(ref)) return resolve(scope, parts);
    const rows = findAlias(scope, parts.at(-1) ?? '');
    return rows ? wholeRowOf(rows) : unknown(`"${parts.join('.')}" was not found`);
  }

  function traceSubquery({ subLinkType, subselect, testexpr }: SubLink): Trace {
    const { deciding } = scope.reading;
    const before = deciding.length;
    const rows = traceQuery(subselect, scope);
    if (subLinkType === 'EXISTS_SUBLINK') return computed([rows.whole, ...deciding.slice(before)]);
    return computed([trace(testexpr), wholeRowOf(rows)]);
  }

  function traceCall({ funcname, agg_star: countsRows, over, ...rest }: FuncCall): Trace {
    const name = partsOf(funcname).at(-1) ?? '';
    const traces = [trace(rest), trace(over), traceWindow(over?.name ?? over?.refname)];
    if (countsRows) traces.push(beside(scope.from).whole);
    if (RUNS_QUERIES.test(name) || scope.reading.catalog.isOpaque(name))
      traces.push(noted(unknown(`the function ${name}() may read tables`)));
    return computed(traces);
  }

  function traceWindow(name: string | undefined): Trace {
    const window = scope.windows.find((it) => it.name === name);
    if (!window) return CONSTANT;
    const earlier = scope.windows.slice(0, scope.windows.indexOf(window)).some((it) => it.name === window.refname);
    return computed([trace(window), earlier ? traceWindow(window.refname) : CONSTANT]);
  }

  /** `(orders).total` is one column, and not the whole row. */
  function traceField({ arg, indirection = [] }: A_Indirection): Trace {
    const [field] = partsOf(indirection.slice(0, 1).filter((it) => 'String' in it));
    const [alias, more] = arg && 'ColumnRef' in arg ? partsOf(arg.ColumnRef.fields) : [];
    const isColumn = beside(scope.from).columns.some(({ name }) => name === alias);
    const row = alias === undefined || more !== undefined || isColumn ? undefined : findAlias(scope, alias);
    const column = row && field !== undefined ? columnNamed(row, field) : undefined;
    return computed([column ? noted(column) : trace(arg), trace(indirection)]);
  }

  return trace(tree);
}

export function isStar({ fields = [] }: ColumnRef): boolean {
  return fields.some((field) => 'A_Star' in field);
}
