import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/** Those among some units that have drifted, by the latest check since their last deployment that could tell. */
export async function findDriftedUnits({ db }: Context, unitIds: string[]): Promise<Set<string>> {
  const rows = await queryRows(db, { id: Text })`
    SELECT u.id::text FROM "DeploymentUnit" u, LATERAL (
      SELECT status FROM "DriftCheck" WHERE "unitId" = u.id AND revision = u.revision AND status IN ('in-sync', 'drifted')
      ORDER BY number DESC LIMIT 1
    ) latest WHERE u.id = ANY(${unitIds}::uuid[]) AND latest.status = 'drifted'`;
  return new Set(rows.map(({ id }) => id));
}
