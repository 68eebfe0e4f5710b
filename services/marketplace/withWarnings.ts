import { worstHealth } from '../../core/contracts/worstHealth.js';
import type { Listing } from '../../core/marketplace/schemas.js';
import { isWithin, keyOf } from '../../core/urn.js';
import type { Context } from '../context.js';
import { deprecationsOf } from '../contracts/deprecations.js';

/** Adds to each listing the state of its contracts and its deprecation, as they are now. */
export async function withWarnings(context: Context, listings: Listing[]): Promise<Listing[]> {
  if (listings.length === 0) return [];
  const [contracts, deprecations] = await Promise.all([
    context.db.contract.findMany({
      where: { product: { in: [...new Set(listings.map(({ product }) => product))] } },
      select: { key: true, product: true, environment: true, status: true },
    }),
    deprecationsOf(
      context,
      listings.map(({ id }) => keyOf(id)),
    ),
  ]);
  return listings.map((listing) => {
    const key = keyOf(listing.id);
    const own = contracts
      .filter(({ product, environment }) => product === listing.product && environment === listing.environment)
      .filter((it) => listing.parent === undefined || it.key === listing.parent || isWithin(it.key, key));
    return { ...listing, contract: worstHealth(own.map(({ status }) => status)), deprecation: deprecations.get(key) };
  });
}
