import type { Actor } from '../../core/identity/rights.js';
import type { ProductionTrend, TrendQuery } from '../../core/trends/schemas.js';
import { type Steps, stepsSince } from '../../core/trends/steps.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text } from '../database/queryRows.js';
import { unitsOpenTo } from '../deployed/unitsOpenTo.js';
import { findLatePorts } from './findLatePorts.js';

/** Of the products whose deployments the actor may see. */
export async function getProductionTrend(context: Context, actor: Actor, query: TrendQuery): Promise<ProductionTrend> {
  const { db } = context;
  const where = unitsOpenTo(actor, 'deployments.read', {});
  const unitIds = (await db.deploymentUnit.findMany({ where, select: { id: true } })).map(({ id }) => id);
  const first = await db.deployment.findFirst({ orderBy: { number: 'asc' }, select: { createdAt: true } });
  const steps = stepsSince(first?.createdAt ?? new Date(), new Date(), query.utcOffset);

  const runs = Prisma.sql`
    SELECT r."endedAt", r.status FROM "Run" r JOIN "Workload" w ON w.id = r."workloadId" WHERE "unitId" = ANY(${unitIds}::uuid[])`;
  const deployments = Prisma.sql`SELECT "endedAt", status::text FROM "Deployment" WHERE "unitId" = ANY(${unitIds}::uuid[])`;
  return {
    since: steps.since.toISOString(),
    runs: await countOutcomes(context, runs, steps),
    deployments: await countOutcomes(context, deployments, steps),
    failing: await findFailing(context, unitIds),
    late: await findLatePorts(context, unitIds),
  };
}

async function countOutcomes({ db }: Context, ends: Prisma.Sql, { since, length, count }: Steps) {
  const rows = await queryRows(db, { step: Int, succeeded: Int, failed: Int })`
    SELECT floor(extract(epoch FROM "endedAt" - ${since}::timestamptz) * 1000 / ${length}::int)::int AS step,
      count(*) FILTER (WHERE status = 'succeeded')::int AS succeeded,
      count(*) FILTER (WHERE status IN ('failed', 'withheld', 'unknown', 'refused'))::int AS failed
    FROM (${ends}) it WHERE "endedAt" >= ${since} GROUP BY 1`;
  return Array.from({ length: count }, (_, index) => {
    const { succeeded = 0, failed = 0 } = rows.find(({ step }) => step === index) ?? {};
    return { at: new Date(since.getTime() + index * length).toISOString(), succeeded, failed };
  });
}

function findFailing({ db }: Context, unitIds: string[]): Promise<ProductionTrend['failing']> {
  return queryRows(db, { workload: Text, name: Text, product: Text, environment: Text, runId: Text, status: Text })`
    SELECT w."externalId" AS workload, name, product, environment, r.id::text AS "runId", status FROM "Workload" w, LATERAL (
      SELECT id, status FROM "Run" WHERE "workloadId" = w.id AND "backfillId" IS NULL
      AND status IN ('succeeded', 'failed', 'withheld', 'unknown') ORDER BY number DESC LIMIT 1
    ) r WHERE deployed AND "unitId" = ANY(${unitIds}::uuid[]) AND status <> 'succeeded' ORDER BY 1, 4`;
}
