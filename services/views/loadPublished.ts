import { sha256 } from '../../clients/sha256.js';
import { titleOf } from '../../core/catalog/entity.js';
import { NotFoundError } from '../../core/errors.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import type { ListingRef } from '../../core/marketplace/schemas.js';
import { catalogEntriesIn } from '../../core/plugins/catalogEntries.js';
import { keyOf, productOfComponent } from '../../core/urn.js';
import { publish, type Published } from '../../core/views/publication.js';
import type { Data } from '../../core/yaml/data.js';
import { loadEntities } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { listingOf } from '../deployed/listings.js';
import { requireEnvironment } from '../environments.js';
import { withWarnings } from '../marketplace/withWarnings.js';

interface UnitRef {
  product: string;
  environment: string;
}

/** The deployed product that holds a part, whether or not the marketplace lists that part. */
export async function findPublished(
  context: Context,
  actor: Actor,
  { id, environment }: ListingRef,
): Promise<Published> {
  requireEnvironment(context, environment);
  const key = keyOf(id);
  const listing = await context.db.listing.findFirst({ where: { key, environment }, select: { product: true } });
  const product = listing?.product ?? productOfComponent(key) ?? key;
  const [published] = await loadPublished(context, actor, [{ product, environment }]);
  if (published?.parts.has(key)) return published;
  throw new NotFoundError(`The marketplace has no "${id}" in ${environment}`, {
    fix: 'Only what is deployed is there. Try: meshwright marketplace search',
  });
}

/** Those of the products that are deployed, as this reader may see them. The queries do not grow with their number. */
export async function loadPublished(context: Context, actor: Actor, refs: UnitRef[]): Promise<Published[]> {
  const { db, settings } = context;
  const units = await db.deploymentUnit.findMany({
    where: { OR: refs.map(({ product, environment }) => ({ environment, product: { key: product } })) },
    select: { id: true, environment: true, liveHash: true },
  });
  const where = { unitId: { in: units.map(({ id }) => id) } };
  const [rows, states, publications] = await Promise.all([
    db.listing.findMany({ where, orderBy: { position: 'asc' } }),
    db.componentState.findMany({ where, select: { unitId: true, key: true, publicInfo: true } }),
    db.catalogPublication.findMany({
      where,
      select: { unitId: true, publicInfo: true, plugin: { select: { name: true } } },
      orderBy: { id: 'asc' },
    }),
  ]);
  const domainTitles = await titlesOfDomains(
    context,
    rows.map(({ domain }) => domain),
  );
  const listed = await withWarnings(context, rows.map(listingOf));

  const deployed = units.flatMap(({ liveHash, ...unit }) => (liveHash === null ? [] : { ...unit, liveHash }));
  return Promise.all(
    deployed.map(async ({ id, environment, liveHash }) => {
      const { descriptor } = await loadDescriptor(context, liveHash);
      const priority = settings.environments.indexOf(environment);
      const listings = listed
        .filter((it) => it.product === descriptor.system.key && it.environment === environment)
        .map(
          (listing) =>
            [keyOf(listing.id), { listing, number: numberOf(`${environment} ${keyOf(listing.id)}`) }] as const,
        );
      const infos = states
        .filter(({ unitId }) => unitId === id)
        .map(({ key, publicInfo }) => [key, publicInfo as Data] as const);
      return publish({
        descriptor,
        environment: { id: priority + 1, name: environment, priority },
        listings: new Map(listings),
        publicInfo: new Map(infos),
        catalogEntries: catalogEntriesIn(publications.filter(({ unitId }) => unitId === id)),
        domainTitles,
        isInsider: isAllowed(actor, 'deployments.read', { product: descriptor.system.key, environment }),
      });
    }),
  );
}

async function titlesOfDomains(context: Context, names: string[]): Promise<Map<string, string>> {
  const refs = [...new Set(names)].map((name) => keyOf(`domain:default/${name}`));
  const domains = await loadEntities(context, refs);
  return new Map(domains.map((domain) => [keyOf(domain.name), titleOf(domain)]));
}

/** The same for as long as the listing's id is, and small enough to be exact in JSON. */
function numberOf(text: string): number {
  return parseInt(sha256(text).slice(0, 12), 16);
}
