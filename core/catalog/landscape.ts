import { textOf } from '../yaml/data.js';
import { builtInTypes, DEFAULT_DOMAIN_TYPE } from './builtInTypes.js';
import { type Entity, listOf, specOf, TYPE_KINDS } from './entity.js';
import { linkOf } from './links.js';
import { parseRef } from './refs.js';

/** The types, and the entities around those that are being checked. */
export interface Landscape {
  /** Whether what is not found here does not exist. A team's own folder knows only a part of the company. */
  isComplete: boolean;
  find: (ref: string | undefined) => Entity | undefined;
  /** The company's own types first, and then the built-in ones that remain. */
  types: readonly Entity[];
  typeWithId: (kind: string, resourceTypeId: string | undefined) => Entity | undefined;
  /** The type that a domain, system or component names, or else gets by default. */
  typeOf: (entity: Entity) => Entity | undefined;
  taxonomyOf: (type: Entity) => Entity | undefined;
}

export interface LandscapeOptions {
  isComplete: boolean;
  defaultDomainType?: string;
}

/** Of entities with one reference, the first counts. */
export function landscapeOf(entities: Iterable<Entity>, options: LandscapeOptions): Landscape {
  const { isComplete, defaultDomainType = DEFAULT_DOMAIN_TYPE } = options;
  const byRef = new Map<string, Entity>();
  for (const entity of [...entities, ...builtInTypes]) if (!byRef.has(entity.ref)) byRef.set(entity.ref, entity);
  const types = [...byRef.values()].filter(({ kind }) => TYPE_KINDS.includes(kind));

  const find: Landscape['find'] = (ref) => byRef.get(ref ?? '');
  const follow = (entity: Entity | undefined, field: string) => entity && find(linkOf(entity, field)?.target);
  const mainTypes = types.filter((type) => baseRefOf(type) === undefined);
  const typeWithId: Landscape['typeWithId'] = (kind, id) =>
    id === undefined
      ? undefined
      : mainTypes.find((type) => type.kind === kind && resourceTypeIdOf(type)?.toLowerCase() === id.toLowerCase());

  // Whatever names a built-in type means the company's type with that id, if there is one.
  for (const builtIn of types.filter((type) => builtInTypes.includes(type))) {
    byRef.set(builtIn.ref, typeWithId(builtIn.kind, resourceTypeIdOf(builtIn)) ?? builtIn);
  }

  return {
    isComplete,
    find,
    types,
    typeWithId,
    typeOf(entity) {
      const kind = `${entity.kind}type`;
      if (!TYPE_KINDS.includes(kind)) return undefined;
      const byDefault = () => (kind === 'domaintype' ? find(defaultDomainType) : typeWithId(kind, kindHintOf(entity)));
      const type = textOf(specOf(entity, 'instanceOf')) === undefined ? byDefault() : follow(entity, 'instanceOf');
      return type?.kind === kind ? type : undefined;
    },
    taxonomyOf: (type) => follow(type.kind === 'componenttype' ? follow(type, 'partOfSystem') : type, 'belongsTo'),
  };
}

export function resourceTypeIdOf(type: Entity): string | undefined {
  return textOf(specOf(type, 'resourceTypeId'));
}

/** A variant shares the `resourceTypeId` of its base. An entity gets it only by naming it in `spec.instanceOf`. */
export function baseRefOf(type: Entity): string | undefined {
  const text = textOf(specOf(type, 'variantOf'));
  return text && (parseRef(text, { kind: type.kind }) ?? text);
}

/** The type that `type` counts as wherever another type names one: its base, or else itself. */
export function baseOf(type: Entity, { find }: Landscape): Entity {
  return find(baseRefOf(type)) ?? type;
}

export function kindHintOf(entity: Entity): string | undefined {
  return textOf(specOf(entity, 'mesh.kind')) ?? textOf(specOf(entity, 'type'));
}

export function partialEnvironmentsOf(systemType: Entity): string[] {
  return listOf(specOf(systemType, 'partiallyDeployableIn')).flatMap((name) => textOf(name) ?? []);
}
