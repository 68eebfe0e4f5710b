/** Questions about the model. */
import { InputError } from '../errors.js';
import { missing } from './faults.js';
import type { Attribute, EntityType, MappingDefinition, MappingKey, Model, Trait } from './schemas.js';

export const SOURCE_TRAIT = 'MappingSource';
export const TARGET_TRAIT = 'MappingTarget';
export const BUILT_IN_TRAITS: Trait[] = [{ name: SOURCE_TRAIT }, { name: TARGET_TRAIT }];

export const EMPTY_MODEL: Model = { traits: [], relationships: [], entityTypes: [], mappingDefinitions: [] };

export function allTraits({ traits }: Model): Trait[] {
  return [...BUILT_IN_TRAITS, ...traits];
}

export function requireTrait(model: Model, name: string): Trait {
  const trait = allTraits(model).find((it) => it.name === name);
  if (trait) return trait;
  throw missing('trait', name, allTraits(model));
}

export function requireType({ entityTypes }: Model, name: string): EntityType {
  const type = entityTypes.find((it) => it.name === name);
  if (type) return type;
  throw missing('EntityType', name, entityTypes);
}

/** Such as `toS3/FilePort/S3Folder`, which is unique, since no name holds a slash. */
export function idOfMapping({ mappingName, sourceEntityTypeName, targetEntityTypeName }: MappingKey): string {
  return `${mappingName}/${sourceEntityTypeName}/${targetEntityTypeName}`;
}

export function findMapping({ mappingDefinitions }: Model, key: MappingKey): MappingDefinition | undefined {
  const id = idOfMapping(key);
  return mappingDefinitions.find(({ mappingKey }) => idOfMapping(mappingKey) === id);
}

export function requireMapping(model: Model, key: MappingKey): MappingDefinition {
  const mapping = findMapping(model, key);
  if (mapping) return mapping;
  const known = model.mappingDefinitions.map(({ mappingKey }) => ({ name: idOfMapping(mappingKey) }));
  throw missing('mapping', idOfMapping(key), known);
}

export function mappingsFrom({ mappingDefinitions }: Model, typeName: string): MappingDefinition[] {
  return mappingDefinitions.filter(({ mappingKey }) => mappingKey.sourceEntityTypeName === typeName);
}

/** The eldest first, and the type itself last. A father exists before its child, so there is no cycle. */
function lineageOf(model: Model, name: string): EntityType[] {
  const lineage: EntityType[] = [];
  for (let next: string | undefined = name; next !== undefined; next = lineage[0]?.fatherName) {
    lineage.unshift(requireType(model, next));
  }
  return lineage;
}

/** With the inherited ones. An attribute takes the place of a father's with its name. */
export function attributesOf(model: Model, typeName: string): Attribute[] {
  const attributes = lineageOf(model, typeName).flatMap(({ schema }) => schema);
  return [...new Map(attributes.map((attribute) => [attribute.name, attribute])).values()];
}

/** Those that the type and its fathers name. */
export function traitsOf(model: Model, typeName: string): string[] {
  return [...new Set(lineageOf(model, typeName).flatMap(({ traits }) => traits))];
}

/** The type's traits, and all that those inherit from. */
export function impliedTraitsOf(model: Model, typeName: string): Set<string> {
  const implied = new Set(traitsOf(model, typeName));
  for (const name of implied) {
    const { inheritsFrom } = requireTrait(model, name);
    if (inheritsFrom !== undefined) implied.add(inheritsFrom);
  }
  return implied;
}

/** Whether chains of mappings can start at this type. */
export function isRoot(model: Model, typeName: string): boolean {
  const traits = impliedTraitsOf(model, typeName);
  return traits.has(SOURCE_TRAIT) && !traits.has(TARGET_TRAIT);
}

/** The names of the types whose instances people write. */
export function writableTypesOf(model: Model): string[] {
  return model.entityTypes.map(({ name }) => name).filter((name) => !impliedTraitsOf(model, name).has(TARGET_TRAIT));
}

export function refuseTarget(model: Model, typeName: string): void {
  if (!impliedTraitsOf(model, typeName).has(TARGET_TRAIT)) return;
  throw new InputError(`The EntityType ${typeName} is a ${TARGET_TRAIT}: only a mapping can write its instances`, {
    fix: 'Write an instance of the source type, and derive from it.',
  });
}
