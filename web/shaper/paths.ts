import { idOfMapping } from '../../core/shaper/model.js';
import type { MappingKey } from '../../core/shaper/schemas.js';
import { withQuery } from '../paths.js';

/** A trait, a type and a mapping may share a name, so each kind of definition has keys of its own. */
export const traitKey = (name: string): string => `trait:${name}`;
export const typeKey = (name: string): string => `type:${name}`;
export const mappingKeyOf = (key: MappingKey): string => `mapping:${idOfMapping(key)}`;

export function definitionPath(chosen: string | undefined): string {
  return withQuery('/shaper/model', { chosen });
}

export function instancePath({ id }: { id: string }): string {
  return `/shaper/instances/${id}`;
}
