import type { ReactNode } from 'react';
import { kindIn, nameIn, parseRef } from '../../core/catalog/refs.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { useApi } from '../api.js';
import { textIn, titleOfEntity } from '../catalog/EntityLink.js';
import { Graph, type GraphEdge, type GraphNode } from '../flow/Graph.js';
import { entityPath } from '../paths.js';
import { useNames } from '../ui/Name.js';
import { Loaded } from '../ui/States.js';

const MOST_DRAWN = 200;

/** A product's components, what each needs, and what they read from other products. */
export function ComponentDiagram({ product }: { product: string }): ReactNode {
  const filter = `relations.partOf=${parseRef(product) ?? ''}`;
  return (
    <Loaded query={useApi('GET /entities', { filter, limit: MOST_DRAWN }, { every: 10_000 })}>
      {({ items, nextCursor }) =>
        nextCursor ? <p className="muted">It has too many components to draw.</p> : <Diagram components={items} />
      }
    </Loaded>
  );
}

function Diagram({ components }: { components: CatalogEntity[] }): ReactNode {
  const edges = components.flatMap(({ ref, relations }) =>
    relations
      .filter(({ type }) => type === 'dependsOn' || type === 'readsFrom')
      .map(({ type, targetRef }): GraphEdge => ({ from: targetRef, to: ref, isDashed: type === 'readsFrom' })),
  );
  const own = new Set(components.map(({ ref }) => ref));
  const foreign = [...new Set(edges.map(({ from }) => from))].filter((ref) => !own.has(ref));
  const names = useNames(foreign);
  const nodes: GraphNode[] = [
    ...components.map(nodeOf),
    ...foreign.map((ref) => ({
      id: ref,
      title: names.get(ref) ?? nameIn(ref),
      note: kindIn(ref) === 'component' ? 'Of another product' : wordFor(kindIn(ref)),
      // Only what the catalog knows has a page.
      href: names.has(ref) ? entityPath(ref) : undefined,
    })),
  ];
  return <Graph label="Components and what they need" nodes={nodes} edges={edges} />;
}

function nodeOf(entity: CatalogEntity): GraphNode {
  const { ref, kind, spec, state } = entity;
  const type = wordFor(textIn(spec, 'type') ?? kind);
  return {
    id: ref,
    title: titleOfEntity(entity),
    note: state === 'ok' ? type : `${type} · ${state}`,
    tone: state === 'ok' ? 'own' : 'bad',
    href: entityPath(ref),
  };
}
