/** What adapters and events have said of each component's columns. */
import type { Report } from '../../core/lineage/composeLineage.js';
import type { Lineage } from '../../core/lineage/protocol.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

export const FROM_ADAPTER = '';

interface NewReport extends Report {
  unitId: string;
  origin: string;
  descriptorHash?: string;
}

export async function storeReport(
  { db }: Context,
  { unitId, key, origin, descriptorHash, lineage }: NewReport,
): Promise<void> {
  const data = { descriptorHash, lineage: JSON.stringify(lineage), seenAt: new Date() };
  await db.lineageReport.upsert({
    where: { unitId_key_origin: { unitId, key, origin } },
    create: { unitId, key, origin, ...data },
    update: data,
    select: { key: true },
  });
}

/** Those that are still about what is deployed, the adapters' first. */
export async function loadReports({ db }: Context, unitId: string): Promise<(Report & { origin: string })[]> {
  const rows = await queryRows(db, { key: Text, origin: Text, lineage: Text })`
    SELECT key, origin, lineage FROM "LineageReport" r LEFT JOIN "ComponentState" s USING ("unitId", key)
    WHERE "unitId" = ${unitId}::uuid AND (origin <> '' OR r."descriptorHash" = s."provisionedHash") ORDER BY origin, key`;
  return rows.map((row) => ({ ...row, lineage: JSON.parse(row.lineage) as Lineage }));
}
