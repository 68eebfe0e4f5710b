/** What the catalog's views need to know of an entity. */
import { type Entity, specOf, titleOf, TYPE_KINDS } from '../catalog/entity.js';
import { kindHintOf, type Landscape, resourceTypeIdOf } from '../catalog/landscape.js';
import { kindIn, urnOf } from '../catalog/refs.js';
import type { Relation } from '../catalog/schemas.js';
import { tagNamesOf } from '../contracts/contractOf.js';
import { type Mapping, textOf, valueAt } from '../yaml/data.js';
import { type Audience, audienceOf } from './lookUp.js';

/** A type is looked up by its own id, and an entity that has no type by its `spec.type` or its kind. */
export function audienceOfEntity(entity: Entity, landscape: Landscape): Audience {
  const type = TYPE_KINDS.includes(entity.kind) ? entity : landscape.typeOf(entity);
  return audienceOf({
    typeId: (type && resourceTypeIdOf(type)) ?? kindHintOf(entity) ?? entity.kind,
    templateId: textOf(specOf(entity, 'mesh.useCaseTemplateId') ?? specOf(entity, 'useCaseTemplateId')),
  });
}

export function typeData(type: Entity, relations: Relation[], landscape: Landscape): Mapping {
  const { document: entity, kind, name } = type;
  const tags = [valueAt(entity, 'metadata', 'tags'), specOf(type, 'tags'), specOf(type, 'mesh.tags')];
  const taxonomy = kind === 'taxonomy' ? type : landscape.taxonomyOf(type);
  return {
    entity,
    tags: [...new Set(tags.flatMap((list) => tagNamesOf({ tags: list })))],
    urn: urnOf(kind, name),
    taxonomyLabel: taxonomy && titleOf(taxonomy),
    taxonomies: relations.filter(({ targetRef }) => kindIn(targetRef) === 'taxonomy'),
  };
}
