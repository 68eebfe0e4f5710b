import type { ReactNode } from 'react';
import { count } from '../../core/quantities.js';
import { idOfMapping, impliedTraitsOf, TARGET_TRAIT } from '../../core/shaper/model.js';
import type { ModelOverview } from '../../core/shaper/schemas.js';
import { Graph, type GraphEdge, type GraphNode } from '../flow/Graph.js';
import { useQueryState } from '../paths.js';
import { Card } from '../ui/Page.js';
import { MappingCard, TraitCard, TypeCard } from './definitionCards.js';

/** A trait, a type and a mapping may share a name, so each kind of node has ids of its own. */
const trait = (name: string) => `trait:${name}`;
const type = (name: string) => `type:${name}`;
const mapping = (id: string) => `mapping:${id}`;

export function ModelGraph({ model }: { model: ModelOverview }): ReactNode {
  const [{ chosen }, set] = useQueryState();
  const chosenTrait = model.traits.find(({ name }) => trait(name) === chosen);
  const chosenType = model.entityTypes.find(({ name }) => type(name) === chosen);
  const chosenMapping = model.mappingDefinitions.find(({ mappingKey }) => mapping(idOfMapping(mappingKey)) === chosen);
  return (
    <div className="shaper-model">
      <Card>
        <Graph
          label="Traits, types and mappings"
          direction="TB"
          nodes={nodesOf(model)}
          edges={edgesOf(model)}
          chosen={chosen}
          onChoose={(id) => set({ chosen: id })}
        />
      </Card>
      {chosenTrait && <TraitCard model={model} trait={chosenTrait} />}
      {chosenType && <TypeCard model={model} type={chosenType} />}
      {chosenMapping && <MappingCard mapping={chosenMapping} />}
    </div>
  );
}

/** The two built-in traits would be tied to nearly every type, so a type's colour stands for them. */
function nodesOf(model: ModelOverview): GraphNode[] {
  const types = model.entityTypes.map(({ name }) => {
    const isDerived = impliedTraitsOf(model, name).has(TARGET_TRAIT);
    const instances = model.counts.find((it) => it.type === name)?.instances ?? 0;
    const note = isDerived ? `type · ${instances} derived` : `type · ${count(instances, 'instance')}`;
    return { id: type(name), title: name, note, tone: isDerived ? 'warn' : 'good' };
  });
  return [
    ...model.traits.map(({ name }) => ({ id: trait(name), title: name, note: 'trait', tone: 'plain' })),
    ...types,
    ...model.mappingDefinitions.map(({ mappingKey }) => {
      return { id: mapping(idOfMapping(mappingKey)), title: mappingKey.mappingName, note: 'mapping', tone: 'mapping' };
    }),
  ];
}

function edgesOf({ traits, relationships, entityTypes, mappingDefinitions }: ModelOverview): GraphEdge[] {
  const inheritance = (from: string, to: string) => ({ from, to, label: 'inherited by', isDashed: true });
  return [
    ...traits.flatMap(({ name, inheritsFrom }) => (inheritsFrom ? inheritance(trait(inheritsFrom), trait(name)) : [])),
    ...relationships.map((link) => ({ from: trait(link.subject), to: trait(link.object), label: link.relationship })),
    ...entityTypes.flatMap(({ name, fatherName }) => (fatherName ? inheritance(type(fatherName), type(name)) : [])),
    ...entityTypes.flatMap(({ name, traits: own }) =>
      own.map((it) => ({ from: trait(it), to: type(name), label: 'trait of', isDashed: true })),
    ),
    ...mappingDefinitions.flatMap(({ mappingKey }) => [
      { from: type(mappingKey.sourceEntityTypeName), to: mapping(idOfMapping(mappingKey)) },
      { from: mapping(idOfMapping(mappingKey)), to: type(mappingKey.targetEntityTypeName) },
    ]),
  ];
}
