import type { Entity } from '../../../core/catalog/entity.js';
import { resourceTypeIdOf } from '../../../core/catalog/landscape.js';
import { nameIn, productUrnOf } from '../../../core/catalog/refs.js';
import type { ListingSource, Option, OptionFilter } from '../../../core/forms/schemas.js';
import type { Page } from '../../../core/schemas.js';
import { keyOf } from '../../../core/urn.js';
import type { Prisma } from '../../../prisma/client/client.js';
import { surroundingsOf } from '../../catalog/store/rows.js';
import type { Context } from '../../context.js';
import { pageOf, pageSize } from '../../paging.js';
import { typesReadBy } from './catalogOptions.js';

/** The consumables that are deployed, each once, in however many environments it is. */
export async function listingOptions(
  context: Context,
  source: ListingSource,
  query: OptionFilter,
): Promise<Page<Option>> {
  const { domain, system, environment } = source;
  const size = pageSize(context, query);
  const words = query.search?.split(/\s+/).filter(Boolean) ?? [];
  const mentioning = (word: string): Prisma.ListingWhereInput => ({
    OR: ['name', 'key', 'productName'].map((column) => ({ [column]: { contains: word, mode: 'insensitive' } })),
  });
  const groups = await context.db.listing.groupBy({
    by: ['key'],
    _min: { externalId: true, name: true, description: true, productName: true, domain: true, owner: true, type: true },
    where: {
      consumable: true,
      environment,
      key: { gt: query.cursor, in: query.among?.map(keyOf) },
      domain: domain && nameIn(domain),
      product: system && keyOf(productUrnOf(system)),
      AND: [...words.map(mentioning), ...(await typeLimitsOf(context, source))],
    },
    orderBy: { key: 'asc' },
    take: size + 1,
  });
  return pageOf(groups, size, {
    cursor: ({ key }) => key,
    item({ key, _min: { externalId, productName, ...row } }) {
      const value = externalId ?? key;
      return { value, label: row.name ?? value, hint: nameIn(value), row: { ...row, urn: value, system: productName } };
    },
  });
}

async function typeLimitsOf(
  context: Context,
  { types, readableBy }: ListingSource,
): Promise<Prisma.ListingWhereInput[]> {
  if (!types && !readableBy) return [];
  const landscape = await surroundingsOf(context, []);
  const named = types?.flatMap((ref) => landscape.find(ref) ?? []);
  const readable = readableBy === undefined ? undefined : typesReadBy(landscape, readableBy);
  const idsOf = (entities: Entity[]) => entities.flatMap((type) => resourceTypeIdOf(type)?.toLowerCase() ?? []);
  return [named, readable].flatMap((entities) => (entities ? { type: { in: idsOf(entities) } } : []));
}
