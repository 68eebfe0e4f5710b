import { isWithin } from '../urn.js';
import type { ColumnGraph, ColumnNode } from './ColumnGraph.js';
import { describeColumn } from './names.js';
import { WHOLE } from './protocol.js';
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
  const reached = [...starts, ...steps.map(({ node }) => node)];
  const relations = [...new Map(reached.map((node) => [node.relation, node])).values()];
  const unknown = isUpstream ? unknownBefore(reached, relations) : unknownAfter(mesh, relations);
  const products = new Set(steps.map(({ node }) => node.product));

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
    owners: [...new Set([...products].flatMap((product) => owners.get(product) ?? []))].sort(),
    unknown: [...new Map(unknown.map((it) => [`${it.component ?? it.product} ${it.reason}`, it])).values()]
      .slice(0, MOST_UNKNOWN)
      .map((it) => ({ ...it, owner: owners.get(it.product) })),
  };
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
    const gaps = holder.gaps.filter((gap) => gap.component === relation.component || (isTable && gap.writesTables));
    if (gaps.length > 0) return gaps.map((gap) => unknownOf(holder, gap));
    const isReported = relation.component !== undefined || relation.columns.length > 0;
    return isReported ? [] : [{ product, reason: `No component has reported how the table ${relation.name} is made` }];
  });
  return [...ofColumns, ...ofRelations];
}

/** Who may read these relations without having said which columns. */
function unknownAfter({ graph, undeclared }: Mesh, relations: ColumnNode[]): Unknown[] {
  const reachedIn = new Map<string, Relation[]>();
  for (const { product, relation } of relations) reachedIn.set(product, [...(reachedIn.get(product) ?? []), relation]);
  const ports = relations.filter(({ relation }) => relation.kind === 'port');
  const names = new Set(ports.flatMap(({ product, relation }) => [product, ...holdersOf(relation.id)]));

  const ofProducts = graph.products.flatMap((holder) => {
    const own = reachedIn.get(holder.product) ?? [];
    const mayRead = ({ component, reads, readsTables }: Gap) =>
      reads.some((it) => names.has(it)) ||
      own.some(
        ({ kind, component: maker }) =>
          (kind === 'table' && readsTables) || (maker !== component && reads.includes(maker ?? '')),
      );
    const gaps = holder.gaps.filter(mayRead).map((gap) => unknownOf(holder, gap));
    return [...gaps, ...(own.length > 0 ? opaqueColumnsOf(holder) : [])];
  });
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

/** A column whose sources are not all known may be made from any of its product's. */
function opaqueColumnsOf({ product, relations }: ProductLineage): Unknown[] {
  return relations.flatMap(({ id, columns }) =>
    columns
      .filter(({ name, unknown }) => unknown !== undefined && name !== WHOLE)
      .map(({ name, unknown = '' }) => ({
        product,
        reason: `${describeColumn({ relation: id, column: name })}: ${unknown}`,
      })),
  );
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
