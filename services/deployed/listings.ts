import { NotFoundError } from '../../core/errors.js';
import type { Listing, ListingRef } from '../../core/marketplace/schemas.js';
import { suggest } from '../../core/suggest.js';
import { keyOf, productOfComponent } from '../../core/urn.js';
import type { Listing as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { requireEnvironment } from '../environments.js';

export function listingOf({ unitId, key, externalId, position, parentKey, publishedAt, ...row }: Row): Listing {
  return { id: externalId, ...row, parent: parentKey ?? undefined, publishedAt: publishedAt.toISOString() };
}

/** A listing, and then all that is listed beneath it. */
export async function findListed(context: Context, { id, environment }: ListingRef): Promise<[Row, ...Row[]]> {
  const { db } = context;
  const key = keyOf(id);
  const listing = await db.listing.findFirst({ where: { key, environment } });
  if (!listing) throw await absenceOf(context, { id, environment });
  const later = await db.listing.findMany({
    where: { unitId: listing.unitId, position: { gt: listing.position } },
    orderBy: { position: 'asc' },
  });
  const inside = new Set([key]);
  return [listing, ...later.filter((row) => inside.has(row.parentKey ?? '') && inside.add(row.key))];
}

async function absenceOf(context: Context, { id, environment }: ListingRef): Promise<Error> {
  requireEnvironment(context, environment);
  const near = await context.db.listing.findMany({
    where: { product: keyOf(productOfComponent(id) ?? id) },
    take: 500,
  });
  const elsewhere = near.filter(({ key }) => key === keyOf(id)).map((row) => row.environment);
  const meant = suggest(
    id,
    near.map(({ externalId }) => externalId),
  );
  return new NotFoundError(`The marketplace has no "${id}" in ${environment}`, {
    fix:
      elsewhere.length > 0
        ? `It is deployed in ${elsewhere.join(', ')}.`
        : meant
          ? `Did you mean "${meant}"?`
          : 'Only deployed products and their consumable components are listed. Try: meshwright marketplace search',
  });
}
