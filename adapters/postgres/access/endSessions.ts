/** PostgreSQL checks rights when a statement starts, so an open cursor would outlast a revoke. */
import { Bool, queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';

const END = `
  WITH losing AS MATERIALIZED (
    SELECT pid, usename, pg_has_role(usesysid, 'USAGE') OR pg_has_role('pg_signal_backend', 'USAGE') AS "mayEnd"
    FROM pg_stat_activity
    WHERE datname = current_database() AND NOT pg_has_role(usesysid, (SELECT oid FROM pg_roles WHERE rolname = $1), 'MEMBER')
      AND EXISTS (SELECT FROM pg_roles r WHERE rolname = ANY($2::name[]) AND pg_has_role(usesysid, r.oid, 'MEMBER'))
      AND NOT pg_has_role(usesysid, current_user, 'MEMBER'))
  SELECT usename AS login, "mayEnd", CASE WHEN "mayEnd" THEN pg_terminate_backend(pid) END FROM losing`;

/**
 * Ends the connections that had `role` through one of `former`, and have it no more. Returns the logins whose
 * connections the adapter's user may not end.
 */
export async function endSessions(admin: Db, role: string, former: string[]): Promise<string[]> {
  if (former.length === 0) return [];
  const rows = await queryRows(admin, { login: Text, mayEnd: Bool }, END, [role, former]);
  return [...new Set(rows.filter(({ mayEnd }) => !mayEnd).map(({ login }) => login))];
}
