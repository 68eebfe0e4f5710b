/** Lineage between the columns of ports, in PROV. A product's own tables are seen through. */
import { ColumnGraph, type ColumnNode } from '../lineage/ColumnGraph.js';
import { describeUnknown } from '../lineage/names.js';
import { WHOLE } from '../lineage/protocol.js';
import type { ProductLineage } from '../lineage/schemas.js';
import { unknownBefore } from '../lineage/traceColumns.js';
import { walk } from '../lineage/walk.js';
import { datasetOf } from './describeProduct.js';
import { iri, literal, segment, type Term, triplesOf } from './triples.js';

export function describeLineage(lineage: ProductLineage): string[] {
  const graph = new ColumnGraph([lineage]);
  const ports = lineage.relations.filter(({ kind }) => kind === 'port');
  return ports.flatMap(({ id, columns }) =>
    columns.flatMap(({ name }) => {
      const start = graph.nodeOf({ relation: id, column: name });
      const isOwn = (node: ColumnNode) => node === start || node.relation.kind === 'table';
      const reached = walk([start], (node) => (isOwn(node) ? graph.sourcesOf(node) : [])).map(({ node }) => node);
      const inner = [start, ...reached.filter(isOwn)];
      const sources = reached.filter((node) => !isOwn(node)).map(iriOf);
      return triplesOf(iriOf(start), {
        [name === WHOLE ? 'prov:wasInfluencedBy' : 'prov:wasDerivedFrom']: sources,
        'mw:unknownLineage': [...new Set(unknownBefore(inner, inner).map(describeUnknown))].map((it) => literal(it)),
      });
    }),
  );
}

function iriOf({ relation, column }: ColumnNode): Term {
  const dataset = datasetOf({ key: relation.id });
  return iri(column.name === WHOLE ? dataset : `${dataset}/${segment(column.name)}`);
}
