import type { Node } from 'libpg-query';
import { partsOf } from '../sql/parse.js';

const NAMES_OF_NODES: Record<string, string> = { A_ArrayExpr: 'array', CoalesceExpr: 'coalesce', RowExpr: 'row' };

/** The name that PostgreSQL gives a column which has no AS. */
export function columnNameOf(node: Node | undefined): string {
  return firmNameOf(node) ?? weakNameOf(node) ?? '?column?';
}

function firmNameOf(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  if ('ColumnRef' in node) return partsOf(node.ColumnRef.fields).at(-1);
  if ('FuncCall' in node) return partsOf(node.FuncCall.funcname).at(-1);
  if ('TypeCast' in node) return firmNameOf(node.TypeCast.arg);
  if ('CollateClause' in node) return firmNameOf(node.CollateClause.arg);
  if ('CaseExpr' in node) return firmNameOf(node.CaseExpr.defresult);
  if ('MinMaxExpr' in node) return node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest';
  if ('A_Expr' in node) return node.A_Expr.kind === 'AEXPR_NULLIF' ? 'nullif' : undefined;
  if ('SQLValueFunction' in node) return node.SQLValueFunction.op?.replaceAll(/^SVFOP_|_N$/g, '').toLowerCase();
  if ('A_Indirection' in node) {
    const { arg, indirection = [] } = node.A_Indirection;
    return partsOf(indirection.filter((it) => 'String' in it)).at(-1) ?? firmNameOf(arg);
  }
  if ('SubLink' in node) {
    const { subLinkType, subselect } = node.SubLink;
    if (subLinkType === 'EXISTS_SUBLINK') return 'exists';
    if (subLinkType === 'ARRAY_SUBLINK') return 'array';
    const [first] = subselect && 'SelectStmt' in subselect ? (subselect.SelectStmt.targetList ?? []) : [];
    if (subLinkType !== 'EXPR_SUBLINK' || !first || !('ResTarget' in first)) return undefined;
    return first.ResTarget.name ?? columnNameOf(first.ResTarget.val);
  }
  return NAMES_OF_NODES[Object.keys(node)[0] ?? ''];
}

function weakNameOf(node: Node | undefined): string | undefined {
  if (node && 'TypeCast' in node) return partsOf(node.TypeCast.typeName?.names).at(-1);
  return node && 'CaseExpr' in node ? 'case' : undefined;
}
