/** Puts the parts of a FROM into a scope. */
import type { Alias, JoinExpr, Node, RangeFunction, RangeVar } from 'libpg-query';
import { fieldsIn, nodesIn, partsOf } from '../sql/parse.js';
import { beside, columnNamed, renamed, type Rows, rowsOfTable, type Scope } from './scope.js';
import { computed, CONSTANT, either, type Trace, unknown } from './trace.js';
import { traceExpression, type TraceQuery } from './traceExpression.js';

const GIVES_ONE_COLUMN =
  /^(?:unnest|generate_(?:series|subscripts)|regexp_\w+|string_to_table|jsonb?_(?:object_keys|path_query))$/;

export function traceFrom(items: Node[] | undefined, scope: Scope, traceQuery: TraceQuery): void {
  const trace = (tree: unknown) => traceExpression(tree, scope, traceQuery);

  function traceItem(node: Node | undefined): Rows {
    if (!node) return beside([]);
    if ('RangeVar' in node) return traceTable(node.RangeVar);
    if ('JoinExpr' in node) return traceJoin(node.JoinExpr);
    if ('RangeFunction' in node) return traceFunctions(node.RangeFunction);
    if ('RangeTableSample' in node) return traceItem(node.RangeTableSample.relation);
    if ('RangeSubselect' in node) {
      const { subquery, lateral, alias } = node.RangeSubselect;
      return named(traceQuery(subquery, lateral ? scope : { ...scope, aliases: new Map(), from: [] }), alias);
    }
    // XMLTABLE and JSON_TABLE take one document apart.
    const columns = [...fieldsIn(nodesIn(node, 'RangeTableFuncCol'), 'colname'), ...jsonColumnsIn(node)] as string[];
    const alias =
      'JsonTable' in node ? node.JsonTable.alias : 'RangeTableFunc' in node ? node.RangeTableFunc.alias : {};
    return named(rowsMadeOf(columns, computed([trace(node)])), alias);
  }

  function named(rows: Rows, alias: Alias | undefined, ownName?: string): Rows {
    const result = renamed(rows, alias?.colnames);
    const name = alias?.aliasname ?? ownName;
    if (name !== undefined) scope.aliases.set(name, result);
    return result;
  }

  function traceTable({ schemaname, relname = '', alias }: RangeVar): Rows {
    const cte = schemaname === undefined ? scope.ctes.get(relname) : undefined;
    const rows = cte ?? rowsOfTable(scope.reading.catalog.find(schemaname, relname));
    scope.reading.deciding.push(rows.whole);
    return named(rows, alias, relname);
  }

  function traceJoin(join: JoinExpr): Rows {
    const left = traceItem(join.larg);
    scope.from.push(left);
    const right = traceItem(join.rarg);
    scope.from.pop();
    scope.reading.deciding.push(traceExpression(join.quals, { ...scope, from: [left, right] }, traceQuery));

    const shared = join.isNatural
      ? left.columns.map(({ name }) => name).filter((name) => right.columns.some((it) => it.name === name))
      : partsOf(join.usingClause);
    const merged = shared.map((name) => {
      const sides = [left, right].map((it) => columnNamed(it, name) ?? unknown(`the column "${name}" was not found`));
      scope.reading.deciding.push(...sides);
      const shown = join.jointype === 'JOIN_LEFT' ? [0] : join.jointype === 'JOIN_RIGHT' ? [1] : [0, 1];
      return { name, trace: either(sides.filter((_, index) => shown.includes(index))) };
    });
    const both = beside([left, right]);
    if (join.join_using_alias) named({ columns: merged, whole: both.whole }, join.join_using_alias);
    const columns = [...merged, ...both.columns.filter(({ name }) => !shared.includes(name))];
    return named({ ...both, columns }, join.alias);
  }

  function traceFunctions({ functions = [], coldeflist, alias, ordinality }: RangeFunction): Rows {
    const calls = functions.map((it) => ('List' in it ? it.List.items?.[0] : it));
    const names = calls.map((call) =>
      call && 'FuncCall' in call ? partsOf(call.FuncCall.funcname).at(-1) : undefined,
    );
    const stated = nodesIn([coldeflist, functions], 'ColumnDef').map(({ colname = '' }) => colname);
    const parts = calls.flatMap((call, index): Rows[] => {
      const name = names[index] ?? '';
      // With several arrays, unnest gives a column for each.
      const inputs = name === 'unnest' && call && 'FuncCall' in call ? (call.FuncCall.args ?? []) : [call];
      const ownName = (calls.length * inputs.length === 1 ? alias?.aliasname : undefined) ?? name;
      return inputs.map((input) => {
        const made = computed([trace(input)]);
        const columns = stated.length > 0 ? stated : outputsOf(name, ownName);
        const listed = partsOf(alias?.colnames).slice(0, ordinality ? -1 : undefined);
        const isListed = calls.length * inputs.length === 1 && listed.length > (columns?.length ?? 0);
        if (isListed) return rowsMadeOf(listed, made);
        return columns ? rowsMadeOf(columns, made) : { columns: [], other: () => made, whole: CONSTANT };
      });
    });
    const row = trace(calls);
    const counter = ordinality ? [rowsMadeOf(['ordinality'], row)] : [];
    return named({ ...beside([...parts, ...counter]), row }, alias, names[0]);
  }

  for (const item of items ?? []) scope.from.push(traceItem(item));
}

function outputsOf(name: string, ownName: string): string[] | undefined {
  if (/^jsonb?_each/.test(name)) return ['key', 'value'];
  if (/^jsonb?_array_elements/.test(name)) return ['value'];
  return GIVES_ONE_COLUMN.test(name) ? [ownName] : undefined;
}

function jsonColumnsIn(node: Node): string[] {
  return nodesIn(node, 'JsonTableColumn').flatMap(({ name }) => name ?? []);
}

function rowsMadeOf(names: string[], trace: Trace): Rows {
  return { columns: names.map((name) => ({ name, trace })), whole: CONSTANT };
}
