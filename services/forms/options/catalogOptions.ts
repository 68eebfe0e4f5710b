import { type Entity, entityOf, titleOf } from '../../../core/catalog/entity.js';
import { type Filter, parsePredicate } from '../../../core/catalog/filter.js';
import type { Landscape } from '../../../core/catalog/landscape.js';
import { linksOf } from '../../../core/catalog/links.js';
import type { CatalogEntity } from '../../../core/catalog/schemas.js';
import { refKey, spelledRef, spelledUrn } from '../../../core/forms/pickers/references.js';
import type { CatalogSource, Option, OptionFilter } from '../../../core/forms/schemas.js';
import { answerAt, textFrom } from '../../../core/forms/values.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Page } from '../../../core/schemas.js';
import type { Mapping } from '../../../core/yaml/data.js';
import { findUsableParents } from '../../catalog/mayAdd.js';
import { queryEntities } from '../../catalog/query/queryEntities.js';
import { surroundingsOf } from '../../catalog/store/rows.js';
import type { Context } from '../../context.js';
import { colleaguesOf } from './peopleOptions.js';

export async function catalogOptions(
  context: Context,
  actor: Actor,
  { where, as, ownGroups, readableBy, usable }: CatalogSource,
  { among, ...query }: OptionFilter,
): Promise<Page<Option>> {
  const filters: Filter[] = [parsePredicate(where)];
  if (among) filters.push({ refs: among.flatMap((value) => refKey(value) ?? []) });
  if (ownGroups) filters.push({ refs: await colleaguesOf(context, actor) });
  const parents = usable && (await findUsableParents(context, actor));
  if (parents) filters.push({ refs: parents });
  if (readableBy) {
    const types = typesReadBy(await surroundingsOf(context, []), readableBy);
    filters.push({ any: types.map(({ ref }) => ({ key: 'relations.instanceof', value: ref })) });
  }
  const { items, nextCursor } = await queryEntities(context, actor, { ...query, filter: { all: filters } });
  return { items: items.map((entity) => optionOf(entity, as)), nextCursor };
}

export function typesReadBy(landscape: Landscape, typeRef: string): Entity[] {
  const type = landscape.find(typeRef);
  const links = type ? linksOf(type).filter((link) => link.type === 'readsFrom') : [];
  return links.flatMap(({ target }) => landscape.find(target) ?? []);
}

/** Its row is the entity, with the short names that the columns of a search use. */
function optionOf(entity: CatalogEntity, as: CatalogSource['as']): Option {
  const { kind, metadata, spec, ref } = entity;
  const label = titleOf(entityOf({ kind, metadata, spec } as Mapping));
  const description = textFrom(metadata.description) ?? textFrom(answerAt(spec, 'mesh.description'));
  const value = (as === 'urn' ? spelledUrn(entity) : spelledRef(entity)) ?? ref;
  return { value, label, hint: metadata.name, row: { name: label, description, kind, metadata, spec } };
}
