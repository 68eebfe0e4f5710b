import { NotFoundError } from '../../core/errors.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { foldName } from '../../core/lineage/names.js';
import { WHOLE } from '../../core/lineage/protocol.js';
import type { ColumnQuery, ColumnRef, ColumnTrace, ProductLineage, Relation } from '../../core/lineage/schemas.js';
import { traceColumns } from '../../core/lineage/traceColumns.js';
import { keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';
import { findLineage, loadMesh } from './loadMesh.js';

const COLUMNS_BY_DEFAULT = 1000;
const NAMES_SUGGESTED = 30;

/** `id` is that of the product, or of one of its ports. */
export async function getProductLineage(
  context: Context,
  actor: Actor,
  { environment, id }: Pick<ColumnQuery, 'environment' | 'id'>,
): Promise<ProductLineage> {
  authorize(actor, 'catalog.read');
  requireEnvironment(context, environment);
  const key = keyOf(id);
  const lineage = await findLineage(context, { environment, OR: [{ product: key }, { ports: { has: key } }] });
  if (lineage) return lineage;
  throw new NotFoundError(`No product or port "${id}" is deployed in ${environment}`, {
    fix: "Give a port's id. For a table, give its product's id and the table's name.",
  });
}

export async function getColumnTrace(context: Context, actor: Actor, query: ColumnQuery): Promise<ColumnTrace> {
  const { environment, direction = 'downstream', depth, limit = COLUMNS_BY_DEFAULT } = query;
  // A table's id is its product's, a slash and its name.
  const [, id = query.id, table = query.table] = /^(urn:dmb:dp:[^/]+)\/(.+)$/is.exec(query.id) ?? [];
  const lineage = await getProductLineage(context, actor, { environment, id });
  const columns = columnsAskedFor(lineage, { ...query, id, table });
  const mesh = await loadMesh(context, lineage, { environment, direction });
  const starts = columns.map((column) => mesh.graph.nodeOf(column, lineage));
  return traceColumns(mesh, starts, { direction, depth, limit });
}

function columnsAskedFor(lineage: ProductLineage, query: ColumnQuery): ColumnRef[] {
  const { column } = query;
  const relations = relationsAskedFor(lineage, query);
  const all = relations.flatMap(({ id, columns }) =>
    [...new Set([...columns.map(({ name }) => name), WHOLE])].map((name) => ({ relation: id, column: name })),
  );
  const asked = all.filter((it) => column === undefined || foldName(it.column) === foldName(column));
  if (asked.length > 0 || column === undefined) return asked;
  // Of a port without a contract or a report, no column is known, and so none can be ruled out.
  const [only, another] = relations;
  if (only && !another && only.columns.length === 0) return [{ relation: only.id, column }];
  const names = all.map((it) => it.column).filter((name) => name !== WHOLE);
  throw new NotFoundError(`"${query.table ?? query.id}" has no column "${column}"`, { fix: choiceOf(names) });
}

function relationsAskedFor({ product, relations }: ProductLineage, { id, table }: ColumnQuery): Relation[] {
  if (table === undefined)
    return relations.filter((it) => (keyOf(id) === product ? it.kind === 'port' : it.id === keyOf(id)));
  const named = relations.filter(({ name }) => name === table);
  const found = named.find(({ kind }) => kind === 'table') ?? named[0];
  if (found) return [found];
  const fix = choiceOf(relations.map(({ name }) => name));
  throw new NotFoundError(`No table or port "${table}" of "${product}" is known`, { fix });
}

function choiceOf(names: string[]): string | undefined {
  const all = [...new Set(names)];
  const more = all.length > NAMES_SUGGESTED ? ', …' : '';
  return all.length > 0 ? `Choose one of: ${all.slice(0, NAMES_SUGGESTED).join(', ')}${more}` : undefined;
}
