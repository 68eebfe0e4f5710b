import { isWithin } from '../urn.js';
import type { ColumnGraph, ColumnNode } from './ColumnGraph.js';
import { describeColumn } from './names.js';
import type { ColumnRef, ColumnTrace, Gap, ProductLineage, Relation, Unknown } from './schemas.js';
import { walk } from './walk.js';

/** What is known of products besides their lineage. */
export interface Mesh {
  graph: ColumnGraph;
  /** By product. */
  owners: Map<string, string>;
  /** Products that take data from another's port, or from all of it, by a grant or as an event has shown. */
  undeclared: { source: string; targetProduct: string }[];
}

interface Options {
  direction: 'upstream' | 'downstream';
  depth?: number | undefined;
  limit: number;
}

const MOST_UNKNOWN = 100;

/** The columns that these feed or are made from, and the places where that cannot be told. */
export function traceColumns(mesh: Mesh, starts: ColumnNode[], { direction, depth, limit }: Options): ColumnTrace {
  const { graph, owners } = mesh;
  const isUpstream = direction === 'upstream';
  const steps = walk(starts, (node) => (isUpstream ? graph.sourcesOf(node) : graph.readersOf(node)), depth);
  const reached = steps.map(({ node }) => node);
  const further = oneForEachRelation(reached);
  const relations = oneForEachRelation([...starts, ...further]);
  const unknown = isUpstream ? unknownBefore([...starts, ...reached], relations) : unknownAfter(mesh, relations);

  return {
    items: steps.slice(0, limit).map(({ node, via, link, depth }) => ({
      ...refOf(node),
      product: node.product,
      owner: owners.get(node.product),
      depth,
      how: link.how,
      by: link.by,
      via: refOf(via),
    })),
    total: steps.length,
    owners: [...new Set(further.flatMap(({ product }) => owners.get(product) ?? []))].sort(),
    unknown: [...new Map(unknown.map((it) => [`${it.component ?? it.product} ${it.reason}`, it])).values()]
      .slice(0, MOST_UNKNOWN)
      .map((it) => ({ ...it, owner: owners.get(it.product) })),
  };
}

function oneForEachRelation(nodes: ColumnNode[]): ColumnNode[] {
  const found = new Map<Relation, ColumnNode>();
  for (const node of nodes) if (!found.has(node.relation)) found.set(node.relation, node);
  return [...found.values()];
}

export function refOf({ relation, column }: ColumnNode): ColumnRef {
  return { relation: relation.id, column: column.name };
}

/** Why these columns may have more sources than they list. `relations` has one of them for each relation. */
export function unknownBefore(columns: ColumnNode[], relations: ColumnNode[]): Unknown[] {
  const ofColumns = columns
    .filter(({ column }) => column.unknown !== undefined)
    .map((node) => ({ product: node.product, reason: `${describeColumn(refOf(node))}: ${node.column.unknown ?? ''}` }));
  const ofRelations = relations.flatMap(({ holder, product, relation }): Unknown[] => {
    if (!holder) return [{ product, component: relation.id, reason: 'It is not deployed' }];
    const isTable = relation.kind === 'table';
    const gaps = holder.gaps.filter(
      (gap) => (gap.component === relation.component && !gap.ofColumns) || (isTable && gap.writesTables),
    );
    if (gaps.length > 0) return gaps.map((gap) => unknownOf(holder, gap));
    const isReported = relation.component !== undefined || relation.columns.length > 0;
    return isReported ? [] : [{ product, reason: `No component has reported how the table ${relation.name} is made` }];
  });
  return [...ofColumns, ...ofRelations];
}

/** Who may read these relations without having said which columns. */
function unknownAfter({ graph, undeclared }: Mesh, relations: ColumnNode[]): Unknown[] {
  const withTables = new Set(
    relations.filter(({ relation }) => relation.kind === 'table').map(({ product }) => product),
  );
  const names = new Set(
    relations.flatMap(({ product, relation: { id, kind, component } }) =>
      kind === 'port' ? [product, ...holdersOf(id)] : (component ?? []),
    ),
  );
  const ofProducts = graph.products.flatMap((holder) =>
    holder.gaps
      .filter(
        ({ reads, readsTables }) =>
          (readsTables && withTables.has(holder.product)) || reads.some((it) => names.has(it)),
      )
      .map((gap) => unknownOf(holder, gap)),
  );
  const ofStrangers = undeclared
    .filter(({ source }) => names.has(source))
    .filter(
      ({ source, targetProduct }) =>
        !explains(
          graph.products.find(({ product }) => product === targetProduct),
          source,
        ),
    )
    .map(({ source, targetProduct }) => ({
      product: targetProduct,
      reason: `It reads ${source}, and has not said which columns`,
    }));
  return [...ofProducts, ...ofStrangers];
}

/** A port, and all that could hold it. */
function holdersOf(key: string): string[] {
  return [key, ...[...key.matchAll(/:/g)].map(({ index }) => key.slice(0, index))];
}

/** Whether a product's lineage says anything of how it reads the source. */
function explains(reader: ProductLineage | undefined, source: string): boolean {
  const isLinked = ({ columns }: Relation) =>
    columns.some(({ from }) => from.some((it) => isWithin(it.relation, source)));
  return (
    reader !== undefined && (reader.relations.some(isLinked) || reader.gaps.some(({ reads }) => reads.includes(source)))
  );
}

function unknownOf({ product }: ProductLineage, { component, reason }: Gap): Unknown {
  return { product, component, reason };
}
