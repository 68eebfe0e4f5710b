/** Keeps the listings in line with what is deployed. */
import { type Actor, authorize, platform } from '../../core/identity/rights.js';
import { flowsOf, listingsOf } from '../../core/marketplace/listingsOf.js';
import { vectorOf } from '../../core/marketplace/words.js';
import { Prisma } from '../../prisma/client/client.js';
import { reviewAccess } from '../access/followDeployments.js';
import { surroundingsOf } from '../catalog/store/rows.js';
import type { Context } from '../context.js';
import { trackContracts } from '../contracts/monitor.js';
import { nameDatasets } from '../contracts/nameDatasets.js';
import { toJson } from '../database/json.js';
import { queryRows, Text } from '../database/queryRows.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { lockUnit, refOf, type UnitRow } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { COMPLIANCE } from '../governance/listCompliance.js';
import { withConceptWords } from '../graph/conceptWords.js';

/** Publishes what the unit has live, or withdraws it. Call it under the unit's lock. */
export async function publish(context: Context, unit: UnitRow, actor: string): Promise<void> {
  const { db } = context;
  const { id: unitId, environment, liveHash, listedHash } = unit;
  const descriptor = liveHash === null ? undefined : (await loadDescriptor(context, liveHash)).descriptor;
  await trackContracts(context, unit, { descriptor, isLive: true });
  await nameDatasets(context, unit, descriptor);
  if (liveHash === listedHash) return;
  await db.listing.deleteMany({ where: { unitId } });
  await db.flow.deleteMany({ where: { unitId } });
  await db.deploymentUnit.updateMany({ where: { id: unitId }, data: { listedHash: liveHash } });
  if (descriptor) {
    const listed = await withConceptWords(context, listingsOf(descriptor, await surroundingsOf(context, [])));
    const shared = { unitId, environment, product: descriptor.system.key, productName: descriptor.system.name };
    const rows = listed.map(({ part: { id, key, name, kind = 'dataproduct' }, words, ...rest }, position) => ({
      ...shared,
      ...rest,
      key,
      externalId: id,
      position,
      name,
      type: kind.toLowerCase(),
      domain: '',
      owner: '',
      compliance: '',
      publishedAt: new Date(),
      words: vectorOf(words),
    }));
    const words = [...new Set(listed.flatMap((it) => [...it.words.keys()]))].sort();
    await db.$executeRaw`INSERT INTO "Listing" SELECT * FROM jsonb_populate_recordset(NULL::"Listing", ${JSON.stringify(toJson(rows))}::jsonb)`;
    await db.$executeRaw`INSERT INTO "ListingWord" SELECT unnest(${words}::text[]) ON CONFLICT DO NOTHING`;
    await db.flow.createMany({
      data: flowsOf(descriptor).map((flow) => ({ ...flow, unitId, environment })),
      skipDuplicates: true,
    });
    await refreshListings(context, unitId);
  }
  const type = liveHash === null ? 'product.withdrawn' : 'product.published';
  await appendEvent(context, {
    type,
    actor,
    subject: unit.product.key,
    data: { ...refOf(unit), unitId, descriptorHash: liveHash ?? listedHash },
  });
}

/** Copies each product's domain, owner and compliance, so that a search needs no join. */
export async function refreshListings({ db }: Context, unitId?: string): Promise<void> {
  await db.$executeRaw`
    WITH facts AS (
      SELECT u.id, coalesce(o.domain, '') AS domain, replace(coalesce(o.owner, ''), ':default/', ':') AS owner, c.status
      FROM "DeploymentUnit" u JOIN "Product" p ON p.id = u."productId" LEFT JOIN "Ownership" o ON o.product = p.key
      JOIN "Listing" l ON l."unitId" = u.id AND l.key = p.key, LATERAL (${COMPLIANCE}) c
      WHERE (l.domain, l.owner, l.compliance) <> (coalesce(o.domain, ''), replace(coalesce(o.owner, ''), ':default/', ':'), c.status)
      ${unitId === undefined ? Prisma.empty : Prisma.sql`AND u.id = ${unitId}::uuid`}
      FOR NO KEY UPDATE OF u SKIP LOCKED
    ) UPDATE "Listing" SET domain = facts.domain, owner = facts.owner, compliance = facts.status FROM facts WHERE "unitId" = facts.id`;
}

export async function sweepMarketplace(context: Context, actor = platform): Promise<void> {
  const behind = await queryRows(context.db, { id: Text })`
    SELECT id::text FROM "DeploymentUnit" WHERE "liveHash" IS DISTINCT FROM "listedHash"`;
  for (const { id } of behind) {
    await context.atomically(async (context) => {
      const unit = await lockUnit(context, id);
      await publish(context, unit, actor.ref);
      await reviewAccess(context, unit);
    });
  }
  await refreshListings(context);
}

/** Lists everything anew, as after a change of types. Plugins are told too. */
export async function rebuildMarketplace(context: Context, actor: Actor): Promise<void> {
  authorize(actor, 'catalog.manage');
  await context.db.$executeRaw`UPDATE "DeploymentUnit" SET "listedHash" = NULL WHERE "liveHash" IS NOT NULL`;
  await sweepMarketplace(context, actor);
}
