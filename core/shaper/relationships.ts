import { InputError } from '../errors.js';
import type { InstanceLink } from './instance.js';
import { impliedTraitsOf } from './model.js';
import type { Model, TraitLink } from './schemas.js';

export const MAPPED_TO = 'mappedTo';

/** Each relationship, and its name seen from the other end. */
const INVERSES = new Map([
  ['hasPart', 'partOf'],
  ['partOf', 'hasPart'],
  ['dependsOn', 'dependencyOf'],
  ['dependencyOf', 'dependsOn'],
  [MAPPED_TO, undefined],
]);

/** One hop from an instance. */
export interface Hop {
  relationship: string;
  /** Only what this mapping derived. */
  mappingName?: string;
}

export function requireRelationship(name: string): string {
  if (INVERSES.has(name)) return name;
  throw new InputError(`There is no relationship ${name}: use one of ${[...INVERSES.keys()].join(', ')}`);
}

/** Reads a relationship, or `mappedTo#MAPPING`. */
export function readHop(text: string): Hop {
  const prefix = `${MAPPED_TO}#`;
  if (text.startsWith(prefix)) return { relationship: MAPPED_TO, mappingName: text.slice(prefix.length) };
  return { relationship: requireRelationship(text) };
}

export function withInverse(link: InstanceLink): InstanceLink[] {
  const inverse = INVERSES.get(link.relationship);
  return inverse ? [link, { source: link.target, relationship: inverse, target: link.source }] : [link];
}

/** Whether two links say the same, from whichever end. */
export function isSameLink(one: TraitLink, other: TraitLink): boolean {
  if (one.relationship === other.relationship) return one.subject === other.subject && one.object === other.object;
  const isInverse = INVERSES.get(one.relationship) === other.relationship;
  return isInverse && one.subject === other.object && one.object === other.subject;
}

/** Direct links only. */
export function linkedTraits({ relationships }: Model, trait: string, relationship: string): string[] {
  return relationships
    .flatMap((link) => withInverse({ source: link.subject, relationship: link.relationship, target: link.object }))
    .filter((link) => link.source === trait && link.relationship === relationship)
    .map(({ target }) => target);
}

/** Whether instances of two types may be linked so. `source` and `target` name the types. */
export function mayLink(model: Model, { source, relationship, target }: InstanceLink): boolean {
  const wanted = impliedTraitsOf(model, target);
  return [...impliedTraitsOf(model, source)].some((trait) =>
    linkedTraits(model, trait, relationship).some((other) => wanted.has(other)),
  );
}

/** How an instance of a type may be linked, and to which types. */
export function possibleLinksOf(model: Model, source: string): { relationship: string; type: string }[] {
  return [...INVERSES.keys()].flatMap((relationship) =>
    model.entityTypes
      .filter(({ name }) => mayLink(model, { source, relationship, target: name }))
      .map(({ name }) => ({ relationship, type: name })),
  );
}
