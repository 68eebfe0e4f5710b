import type { ColumnGraph, ColumnNode, Edge } from './ColumnGraph.js';
import { WHOLE } from './protocol.js';
import { walk } from './walk.js';

export interface TagSettings {
  /** The tags that mark a column as personal. */
  personalTags: string[];
  /** Those by which an owner says that a column is not, whatever it is made from. */
  clearedTags: string[];
}

export interface UntaggedColumn {
  node: ColumnNode;
  /** The nearest personal column that it is made from. */
  source: ColumnNode;
  /** That column, or one that shows it unchanged, and the tag that it has. */
  tagged: ColumnNode;
  tag: string;
}

/** The columns of a product's ports whose values come from a personal column, and that do not say so. */
export function findUntaggedColumns(graph: ColumnGraph, product: string, settings: TagSettings): UntaggedColumn[] {
  const isCleared = ({ column }: ColumnNode) => findTag(column.tags, settings.clearedTags) !== undefined;
  const tagOf = (node: ColumnNode) => (isCleared(node) ? undefined : findTag(node.column.tags, settings.personalTags));
  const personal = graph.products
    .flatMap(({ relations }) => relations)
    .flatMap(({ id, columns }) =>
      columns.filter(({ tags }) => tags).map(({ name }) => graph.nodeOf({ relation: id, column: name })),
    )
    .filter(tagOf);
  const originals = walk(personal, (copy) =>
    graph
      .sourcesOf(copy)
      .filter(({ node, link }) => link.how === 'copied' && node.relation.kind === 'table' && !isCleared(node)),
  );
  const taggedAs = new Map(originals.map(({ node, start }) => [node, start]));
  const passesOn = ({ node }: Edge) => node.column.name !== WHOLE && !isCleared(node);

  return walk([...personal, ...taggedAs.keys()], (from) => graph.readersOf(from).filter(passesOn))
    .filter(({ node }) => node.product === product && node.relation.kind === 'port')
    .map(({ node, start: source }) => {
      const tagged = taggedAs.get(source) ?? source;
      return { node, source, tagged, tag: tagOf(tagged) ?? '' };
    });
}

/** `PII` also stands for `pii` and for `PII.Sensitive`. */
export function findTag(tags: string[] | undefined, wanted: string[]): string | undefined {
  return tags?.find((tag) => wanted.some((it) => `${tag}.`.toLowerCase().startsWith(`${it}.`.toLowerCase())));
}
