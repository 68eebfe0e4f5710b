import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int, queryRows } from '../database/queryRows.js';

const FEW_UNITS = 100;

interface Wanted {
  unit: Prisma.DeploymentUnitWhereInput;
  before: number | undefined;
  take: number;
}

/**
 * The filter for a page of plans or deployments, newest first. Those of a few units are looked up unit by unit, since
 * PostgreSQL would walk back through everybody's until it met them.
 */
export async function newestOfUnits(
  { db }: Context,
  table: 'Plan' | 'Deployment',
  { unit, before, take }: Wanted,
): Promise<{ unit?: Prisma.DeploymentUnitWhereInput; number: { lt?: number; in?: number[] } }> {
  const units = await db.deploymentUnit.findMany({ where: unit, select: { id: true }, take: FEW_UNITS + 1 });
  if (units.length > FEW_UNITS) return { unit, number: { lt: before } };
  // With a range in place of =, only the index by unit has this order.
  const rows = await queryRows(db, { number: Int })`
    SELECT number FROM unnest(${units.map(({ id }) => id)}::uuid[]) unit, LATERAL (
      SELECT number FROM ${Prisma.raw(`"${table}"`)} WHERE "unitId" >= unit AND ("unitId", number) < (unit, ${before ?? Number.MAX_SAFE_INTEGER}::bigint)
      ORDER BY "unitId" DESC, number DESC LIMIT ${take}
    ) newest ORDER BY number DESC LIMIT ${take}`;
  return { number: { in: rows.map(({ number }) => number) } };
}
