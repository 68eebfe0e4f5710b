import { productOfComponent } from '../urn.js';
import { foldName, relationNameOf } from './names.js';
import type { Column, ColumnRef, Link, ProductLineage, Relation } from './schemas.js';

export interface ColumnNode {
  /** Absent for a port that is not deployed. */
  holder: ProductLineage | undefined;
  product: string;
  relation: Relation;
  column: Column;
  /** The column's name, folded. */
  key: string;
  /** The last walk that has come by. Marking is several times quicker than keeping a set. */
  seenBy: symbol | undefined;
}

/** A link, and the column at its other end. */
export interface Edge {
  node: ColumnNode;
  link: Link;
}

/** By relation, and then by folded name. */
type ByColumn<Value> = Map<string, Map<string, Value>>;

interface Index {
  nodes: ByColumn<ColumnNode>;
  readers: ByColumn<Edge[]>;
}

/** A product's lineage never changes, so each is indexed once, however many graphs it is part of. */
const indexes = new WeakMap<ProductLineage, Index>();

/** The columns of some products, and the links between them. */
export class ColumnGraph {
  private readonly nodes: ByColumn<ColumnNode> = new Map();
  private readonly readers = new Map<string, Map<string, Edge[]>[]>();
  private readonly strangers: ByColumn<ColumnNode> = new Map();

  constructor(readonly products: ProductLineage[]) {
    for (const { nodes, readers } of products.map(indexOf)) {
      for (const [relation, columns] of nodes) this.nodes.set(relation, columns);
      for (const [relation, columns] of readers) entryOf(this.readers, relation, () => []).push(columns);
    }
  }

  /** A column that is read, but that no product has, is made up. `reader` tells whose table it must be. */
  nodeOf({ relation: id, column: name }: ColumnRef, reader?: ProductLineage): ColumnNode {
    const columns = this.nodes.get(id);
    const known = columns?.get(foldName(name));
    if (known) return known;
    const strangers = entryOf(this.strangers, id, () => new Map<string, ColumnNode>());
    return entryOf(strangers, foldName(name), () => {
      const isTable = reader !== undefined && id.startsWith(`${reader.product}/`);
      const holder = isTable ? reader : this.products.find(({ relations }) => relations.some((it) => it.id === id));
      const unlisted: Relation = { id, name: relationNameOf(id), kind: isTable ? 'table' : 'port', columns: [] };
      return {
        holder,
        product: holder?.product ?? productOfComponent(id) ?? id,
        relation: holder?.relations.find((it) => it.id === id) ?? unlisted,
        column: { name, from: [] },
        key: foldName(name),
        seenBy: undefined,
      };
    });
  }

  sourcesOf({ column, holder }: ColumnNode): Edge[] {
    return column.from.map((link) => ({ link, node: this.nodeOf(link, holder) }));
  }

  readersOf({ relation, key }: ColumnNode): Edge[] {
    // This runs for each column of a large impact, and `flatMap` would take most of that time.
    let edges: Edge[] = [];
    for (const columns of this.readers.get(relation.id) ?? []) {
      const own = columns.get(key);
      if (own) edges = edges.length === 0 ? own : edges.concat(own);
    }
    return edges;
  }
}

function indexOf(holder: ProductLineage): Index {
  const known = indexes.get(holder);
  if (known) return known;
  const index: Index = { nodes: new Map(), readers: new Map() };
  for (const relation of holder.relations) {
    const columns = entryOf(index.nodes, relation.id, () => new Map<string, ColumnNode>());
    for (const column of relation.columns) {
      const node = { holder, product: holder.product, relation, column, key: foldName(column.name), seenBy: undefined };
      columns.set(node.key, node);
      for (const link of column.from) {
        const read = entryOf(index.readers, link.relation, () => new Map<string, Edge[]>());
        entryOf(read, foldName(link.column), () => []).push({ node, link });
      }
    }
  }
  indexes.set(holder, index);
  return index;
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => Value): Value {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}
