import { Compliance } from '../../core/governance/schemas.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import type { Page, PageQuery } from '../../core/schemas.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { pageOf, pageSize, uuidCursor } from '../paging.js';

/** The counts and the status of the unit `u`, whose product is `p`. Results of the severity `info` do not count against it. */
export const COMPLIANCE = Prisma.sql`
  SELECT *, CASE WHEN failed > 0 THEN 'violating' WHEN errors > 0 THEN 'unknown' WHEN waived > 0 THEN 'waived'
    WHEN passed > 0 THEN 'compliant' ELSE 'unchecked' END AS status
  FROM (
    SELECT count(*) FILTER (WHERE outcome = 'passed')::int AS passed,
      count(*) FILTER (WHERE outcome = 'failed' AND NOT waived)::int AS failed,
      count(*) FILTER (WHERE outcome = 'error' AND NOT waived)::int AS errors,
      count(*) FILTER (WHERE outcome IN ('failed', 'error') AND waived)::int AS waived
    FROM (
      SELECT r.outcome, EXISTS (
        SELECT FROM "Waiver" w WHERE w."policyId" = r."policyId" AND w.product = r.product
        AND coalesce(w.environment, r.environment) = r.environment AND w."revokedAt" IS NULL AND w."expiresAt" > now()
      ) AS waived
      FROM "PolicyResult" r JOIN "Policy" y ON y.id = r."policyId" AND y.status IN ('grace', 'enabled')
      WHERE r.latest AND r.product = p.key AND r.environment = u.environment
      AND (r.outcome = 'passed' OR r.judgement->>'severity' <> 'info')
    ) results
  ) counts`;

/** Each deployed product, by the latest results of the policies in force. */
export async function listCompliance(
  context: Context,
  actor: Actor,
  query: PageQuery & { environment?: string },
): Promise<Page<Compliance>> {
  authorize(actor, 'policies.read');
  const size = pageSize(context, query);
  const after = uuidCursor(query) ?? null;
  const environment = query.environment ?? null;
  const rows = await queryRows(context.db, { id: Text, ...Compliance.properties })`
    SELECT u.id::text, p."externalId" AS product, p.name, coalesce(o.domain, '') AS domain, u.environment, c.*
    FROM "DeploymentUnit" u JOIN "Product" p ON p.id = u."productId" LEFT JOIN "Ownership" o ON o.product = p.key,
    LATERAL (${COMPLIANCE}) c
    WHERE u."liveHash" IS NOT NULL AND u.environment = coalesce(${environment}::text, u.environment)
    AND (${after}::uuid IS NULL OR u.id > ${after}::uuid) ORDER BY u.id LIMIT ${size + 1}`;
  return pageOf(rows, size, { item: ({ id, ...compliance }) => compliance, cursor: ({ id }) => id });
}
