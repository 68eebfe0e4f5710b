import type { ReactNode } from 'react';
import { kindIn, nameIn } from '../../core/catalog/refs.js';
import type { CatalogEntity } from '../../core/catalog/schemas.js';
import { wordFor } from '../../core/wordFor.js';
import { Graph } from '../flow/Graph.js';
import { entityPath } from '../paths.js';
import { useNames } from '../ui/Name.js';
import { titleOfEntity } from './EntityLink.js';

const MOST_DRAWN = 30;

/** These lead to what an entity rests on, which is drawn to its left. */
const UPSTREAM = ['partOf', 'ownedBy', 'dependsOn', 'readsFrom', 'instanceOf', 'memberOf', 'childOf'];

/** An entity among its neighbours. With too many of them, a table serves better. */
export function RelationGraph({ entity }: { entity: CatalogEntity }): ReactNode {
  const { ref } = entity;
  const relations = entity.relations.length > MOST_DRAWN ? [] : entity.relations.filter((it) => it.targetRef !== ref);
  const neighbours = [...new Set(relations.map(({ targetRef }) => targetRef))];
  const names = useNames(neighbours);
  if (relations.length === 0) return null;

  // A neighbour with several relations is drawn by its first.
  const typeOf = (id: string) => relations.find(({ targetRef }) => targetRef === id)?.type ?? '';
  const nodes = neighbours.map((id) => ({
    id,
    title: names.get(id) ?? nameIn(id),
    note: wordFor(typeOf(id)),
    href: entityPath(id),
  }));
  const edges = neighbours.map((id) => (UPSTREAM.includes(typeOf(id)) ? { from: id, to: ref } : { from: ref, to: id }));
  const own = { id: ref, title: titleOfEntity(entity), note: wordFor(kindIn(ref)), tone: 'own' };
  return <Graph label="Its neighbours" nodes={[own, ...nodes]} edges={edges} />;
}
