import type { ReactNode } from 'react';
import { count } from '../../core/quantities.js';
import { impliedTraitsOf, TARGET_TRAIT } from '../../core/shaper/model.js';
import type { ModelOverview } from '../../core/shaper/schemas.js';
import { Graph, type GraphEdge, type GraphNode } from '../flow/Graph.js';
import { useQueryState } from '../paths.js';
import { Card } from '../ui/Page.js';
import { MappingCard, TraitCard, TypeCard } from './definitionCards.js';
import { mappingKeyOf, traitKey, typeKey } from './paths.js';
import { verbOf } from './words.js';

export function ModelGraph({ model }: { model: ModelOverview }): ReactNode {
  const [{ chosen }, set] = useQueryState();
  const chosenTrait = model.traits.find(({ name }) => traitKey(name) === chosen);
  const chosenType = model.entityTypes.find(({ name }) => typeKey(name) === chosen);
  const chosenMapping = model.mappingDefinitions.find(({ mappingKey }) => mappingKeyOf(mappingKey) === chosen);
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
    return { id: typeKey(name), title: name, note, tone: isDerived ? 'warn' : 'good' };
  });
  return [
    ...model.traits.map(({ name }) => ({ id: traitKey(name), title: name, note: 'trait', tone: 'plain' })),
    ...types,
    ...model.mappingDefinitions.map(({ mappingKey }) => {
      return { id: mappingKeyOf(mappingKey), title: mappingKey.mappingName, note: 'mapping', tone: 'mapping' };
    }),
  ];
}

function edgesOf({ traits, relationships, entityTypes, mappingDefinitions }: ModelOverview): GraphEdge[] {
  const inheritance = (from: string, to: string) => ({ from, to, label: 'inherited by', isDashed: true });
  return [
    ...traits.flatMap(({ name, inheritsFrom }) =>
      inheritsFrom ? inheritance(traitKey(inheritsFrom), traitKey(name)) : [],
    ),
    ...relationships.map((link) => ({
      from: traitKey(link.subject),
      to: traitKey(link.object),
      label: verbOf(link.relationship).toLowerCase(),
    })),
    ...entityTypes.flatMap(({ name, fatherName }) =>
      fatherName ? inheritance(typeKey(fatherName), typeKey(name)) : [],
    ),
    ...entityTypes.flatMap(({ name, traits: own }) =>
      own.map((it) => ({ from: traitKey(it), to: typeKey(name), label: 'trait of', isDashed: true })),
    ),
    ...mappingDefinitions.flatMap(({ mappingKey }) => [
      { from: typeKey(mappingKey.sourceEntityTypeName), to: mappingKeyOf(mappingKey) },
      { from: mappingKeyOf(mappingKey), to: typeKey(mappingKey.targetEntityTypeName) },
    ]),
  ];
}
