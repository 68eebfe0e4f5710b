import type { PortRef } from '../../core/access/readingSchemas.js';
import { InputError } from '../../core/errors.js';
import { keyOf } from '../../core/urn.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { findListed } from '../deployed/listings.js';
import { WITH_UNIT } from '../deployed/units.js';

export type PortRow = Prisma.ComponentStateGetPayload<{ include: typeof WITH_UNIT }>;

/** One deployed component that can be read. */
export async function findPort(context: Context, ref: PortRef): Promise<PortRow> {
  const [listing, ...parts] = await findListed(context, ref);
  const where = { unitId: listing.unitId, key: keyOf(ref.id), provisionedHash: { not: null } };
  const port = listing.consumable && (await context.db.componentState.findFirst({ where, include: WITH_UNIT }));
  if (port) return port;
  const ports = parts.filter(({ consumable }) => consumable).map(({ externalId }) => externalId);
  throw new InputError(`"${listing.externalId}" is no port that a tech adapter has deployed`, {
    fix: ports.length > 0 ? `Name one of: ${ports.slice(0, 5).join(', ')}` : undefined,
  });
}
