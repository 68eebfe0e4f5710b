/** Keeps each product's lineage in line with what is deployed. */
import { sha256 } from '../../clients/sha256.js';
import { platform } from '../../core/identity/rights.js';
import { composeLineage } from '../../core/lineage/composeLineage.js';
import type { ProductLineage } from '../../core/lineage/schemas.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { loadDescriptor } from '../deployed/descriptors.js';
import { lockUnit, refOf, type UnitRow } from '../deployed/units.js';
import { appendEvent } from '../events/events.js';
import { FROM_ADAPTER, loadReports } from './reports.js';

/** What an event has shown lapses unless it is seen again. */
const OBSERVED_FOR = 90 * 24 * 3600 * 1000;

/** Call it under the unit's lock. */
export async function renewLineage(context: Context, { id: unitId, environment, liveHash }: UnitRow): Promise<void> {
  const { db } = context;
  if (liveHash === null) {
    await db.lineageReport.deleteMany({ where: { unitId } });
    await db.lineageDocument.deleteMany({ where: { unitId } });
    return;
  }
  const { descriptor, parts } = await loadDescriptor(context, liveHash);
  const reports = await loadReports(context, unitId);
  await db.$executeRaw`DELETE FROM "LineageReport" WHERE "unitId" = ${unitId}::uuid AND key <> ALL(${[...parts.keys()]}::text[])`;
  const lineage = composeLineage(
    descriptor,
    reports.filter(({ key }) => parts.has(key)),
  );
  const document = JSON.stringify(lineage);
  const data = {
    environment,
    product: lineage.product,
    liveHash,
    ...endsOf(lineage),
    document,
    digest: sha256(document),
  };
  await db.lineageDocument.upsert({
    where: { unitId },
    create: { unitId, ...data },
    update: data,
    select: { unitId: true },
  });
}

/** For a change that no deployment announces. Call it in a transaction. */
export async function announceLineage(context: Context, unit: UnitRow, actor: string): Promise<void> {
  await renewLineage(context, unit);
  await appendEvent(context, { type: 'lineage.changed', actor, subject: unit.product.key, data: refOf(unit) });
}

/** Describes what an earlier release has deployed, and forgets what events no longer show. */
export async function sweepLineage(context: Context): Promise<void> {
  const lapsed = { origin: { not: FROM_ADAPTER }, seenAt: { lt: new Date(Date.now() - OBSERVED_FOR) } };
  const behind = await queryRows(context.db, { id: Text })`
    SELECT id::text FROM "DeploymentUnit" u LEFT JOIN "LineageDocument" d ON d."unitId" = id WHERE u."liveHash" IS DISTINCT FROM d."liveHash"
    UNION SELECT "unitId"::text FROM "LineageReport" WHERE origin <> '' AND "seenAt" < ${lapsed.seenAt.lt}`;
  for (const { id: unitId } of behind) {
    await context.atomically(async (context) => {
      const unit = await lockUnit(context, unitId);
      await context.db.lineageReport.deleteMany({ where: { unitId, ...lapsed } });
      await announceLineage(context, unit, platform.ref);
    });
  }
}

/** Where a product's lineage meets that of others. */
export function endsOf({ product, relations, gaps }: ProductLineage): { ports: string[]; reads: string[] } {
  const ports = new Set(relations.filter(({ kind }) => kind === 'port').map(({ id }) => id));
  const linked = relations.flatMap(({ columns }) =>
    columns.flatMap(({ from }) => from.map(({ relation }) => relation)),
  );
  const named = new Set([...linked, ...gaps.flatMap(({ reads }) => reads)]);
  return { ports: [...ports], reads: [...named].filter((id) => !ports.has(id) && !id.startsWith(`${product}/`)) };
}
