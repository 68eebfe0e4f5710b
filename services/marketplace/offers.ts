import { type Actor, authorize } from '../../core/identity/rights.js';
import { publicFields, withoutSecrets } from '../../core/marketplace/listingsOf.js';
import { type Listing, type ListingRef, type Mesh, Offer } from '../../core/marketplace/schemas.js';
import { withMaskedSample } from '../../core/reading/masks.js';
import { keyOf } from '../../core/urn.js';
import type { Mapping } from '../../core/yaml/data.js';
import type { Listing as Row } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { productsAtRisk } from '../contracts/lineage.js';
import { summaryOf } from '../contracts/readContracts.js';
import { queryRows } from '../database/queryRows.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { findListed, listingOf } from '../deployed/listings.js';
import { unitsIn } from '../deployed/units.js';
import { requireEnvironment } from '../environments.js';
import { productFlows, readersOf } from '../lineage/edges.js';
import { catalogEntriesOf } from '../plugins/publications.js';
import { withWarnings } from './withWarnings.js';

/** A listing with all that its page shows. */
export async function getOffer(context: Context, actor: Actor, ref: ListingRef): Promise<Offer> {
  authorize(actor, 'catalog.read');
  const { db } = context;
  const [row, ...parts] = await findListed(context, ref);
  const { unitId, key, environment, product } = row;
  const keys = [row, ...parts].map((it) => it.key);
  const state = await db.componentState.findFirst({ where: { unitId, key }, select: { publicInfo: true } });
  const grants = await db.grant.findMany({
    where: { status: 'active', acl: { state: { unitId, key: { in: keys } } } },
    select: { identity: true },
  });
  const edges = await readersOf(context, { product, environment, keys: row.parentKey === null ? undefined : keys });
  const readers = edges.map(({ targetProduct }) => targetProduct);
  const contracts = await db.contract.findMany({
    where: { unitId, key: { in: [...keys, row.parentKey ?? key] } },
    orderBy: { key: 'asc' },
  });
  const consumers = await db.product.findMany({ where: { key: { in: readers } }, orderBy: { key: 'asc' } });
  const everywhere = await db.listing.findMany({ where: { key }, select: { environment: true } });
  const { _avg: average } = await db.comment.aggregate({
    where: { subject: key, replacedAt: null },
    _avg: { rating: true },
  });
  const [listing = listingOf(row), ...listedParts] = await withWarnings(context, [row, ...parts].map(listingOf));
  const successor = listing.deprecation?.successor;

  return {
    ...listing,
    fields: await fieldsOf(context, listingOf(row)),
    publicInfo: withoutSecrets({
      ...(state?.publicInfo as Mapping | null),
      ...(await catalogEntriesOf(context, row)),
    }) as Mapping,
    parts: listedParts,
    environments: context.settings.environments.filter((name) => everywhere.some((it) => it.environment === name)),
    versions: await versionsOf(context, row),
    consumers: consumers.map(({ externalId, name }) => ({ product: externalId, name })),
    readers: new Set(grants.map(({ identity }) => identity)).size,
    rating: average.rating ?? undefined,
    contracts: contracts.map(summaryOf),
    troubleUpstream: (await productsAtRisk(context, environment)).get(product) ?? [],
    successorIsListed:
      successor === undefined
        ? undefined
        : (await db.listing.count({ where: { key: keyOf(successor), environment } })) > 0,
  };
}

/** A listing's own part of the deployed descriptor. */
export async function fieldsOf(
  context: Context,
  { id, product, environment }: Pick<Listing, 'id' | 'product' | 'environment'>,
): Promise<Mapping> {
  const unit = await context.db.deploymentUnit.findFirst({
    where: unitsIn({ product, environment }),
    select: { id: true, liveHash: true },
  });
  const part = unit?.liveHash ? (await loadDescriptor(context, unit.liveHash)).parts.get(keyOf(id)) : undefined;
  if (!unit || !part) return {};
  const where = { unitId: unit.id, key: part.key };
  const state = await context.db.componentState.findFirst({ where, select: { publicInfo: true } });
  return withMaskedSample(publicFields(part), state?.publicInfo);
}

/** What this product has had here, and what its other major versions have now. */
function versionsOf({ db }: Context, { unitId, product, environment }: Row): Promise<Offer['versions']> {
  return queryRows(db, Offer.properties.versions.items.properties)`
    SELECT product, version, to_char(since, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS since, current FROM (
      SELECT u.id, p."externalId" AS product, n.version, min(d."endedAt") AS since, u."liveHash" IS NOT NULL
        AND max(d.number) = max(max(d.number)) OVER (PARTITION BY u.id) AS current
      FROM "Product" p JOIN "DeploymentUnit" u ON u."productId" = p.id AND u.environment = ${environment}
      JOIN "Deployment" d ON d."unitId" = u.id AND d.status = 'succeeded'
      JOIN "Plan" n ON n.id = d."planId" AND n.version IS NOT NULL AND n.operation <> 'reconcile'
      WHERE regexp_replace(p.key, ':[0-9]+$', '') = ${product.replace(/:\d+$/, '')} GROUP BY u.id, p."externalId", n.version
    ) it WHERE id = ${unitId}::uuid OR current ORDER BY it.since DESC LIMIT 50`;
}

export async function getMesh(context: Context, actor: Actor, environment: string): Promise<Mesh> {
  authorize(actor, 'catalog.read');
  requireEnvironment(context, environment);
  const { db } = context;
  const select = { key: true, name: true, domain: true, compliance: true };
  const products = await db.listing.findMany({ where: { environment, position: 0 }, select, orderBy: { key: 'asc' } });
  const flows = await productFlows(context, environment);
  const risky = await productsAtRisk(context, environment, flows);
  const troubled = await db.contract.findMany({
    where: { environment, status: { in: ['violated', 'stale'] } },
    orderBy: { status: 'asc' },
  });
  const troubles = new Map<string, Mesh['products'][number]['trouble']>([
    ...[...risky.keys()].map((key) => [key, 'at risk'] as const),
    ...troubled.map(({ product, status }) => [product, status as 'violated' | 'stale'] as const),
  ]);
  const listed = new Set(products.map(({ key }) => key));
  return {
    products: products.map(({ key, ...product }) => ({ id: key, ...product, trouble: troubles.get(key) })),
    flows: flows.flatMap(([from, to]) => (listed.has(from) && listed.has(to) ? { from, to } : [])),
  };
}
