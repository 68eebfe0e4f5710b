/** The rule that lets a product's owner and developers read its ports without asking. */
import { shortRef } from '../../core/identity/names.js';
import { platform } from '../../core/identity/rights.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';
import { WANTED } from '../grants/rows.js';
import { beginRevoking } from './revoke.js';

const REASON = "The product's own team";

/**
 * Whom the rule lets into each port, by the id of its state. An identity that the adapter has rejected is tried again
 * after the port's next deployment.
 */
export async function findTeams(
  { db, settings }: Context,
  { id, unitId }: { id?: string; unitId?: string } = {},
): Promise<Map<string, string[]>> {
  const { teamReads = null } = settings.access;
  const rows = await queryRows(db, { id: Text, team: Text })`
    SELECT DISTINCT s.id::text, team FROM "ComponentState" s
    JOIN "Listing" l ON l."unitId" = s."unitId" AND l.key = s.key AND l.consumable
    JOIN "Ownership" o ON o.product = l.product, unnest(ARRAY[o.owner, o.developers]) team
    WHERE s."provisionedHash" IS NOT NULL AND team IS NOT NULL AND ${settings.access.invokeUpdateAcl}
      AND CASE coalesce(${teamReads}, (SELECT 'with-logins' FROM "Installation" WHERE "teamReads"))
        WHEN 'always' THEN true WHEN 'with-logins' THEN 'connect' = ANY(s.additions) END
      AND NOT EXISTS (SELECT FROM "Account" WHERE ref = team AND NOT active)
      AND NOT EXISTS (
        SELECT FROM "Grant" g WHERE g."aclId" = s.id AND g.source = 'team' AND g.status = 'failed'
          AND g.identity = replace(team, ':default/', ':') AND g."endedAt" > s."updatedAt")
      ${id === undefined ? Prisma.empty : Prisma.sql`AND s.id = ${id}::uuid`}
      ${unitId === undefined ? Prisma.empty : Prisma.sql`AND s."unitId" = ${unitId}::uuid`}`;
  const teams = new Map<string, string[]>();
  for (const row of rows) teams.set(row.id, [...(teams.get(row.id) ?? []), shortRef(row.team)].sort());
  return teams;
}

/** Grants to the team of today, and revokes from that of yesterday. Call it under the ACL's lock. */
export async function keepTeamGrants(context: Context, aclId: string): Promise<void> {
  const { db } = context;
  const team = (await findTeams(context, { id: aclId })).get(aclId) ?? [];
  const granted = await db.grant.findMany({ where: { aclId, source: 'team', ...WANTED }, select: { identity: true } });
  const present = granted.map(({ identity }) => identity);

  const former = present.filter((identity) => !team.includes(identity));
  if (former.length > 0) {
    const ending = { by: platform.ref, note: "The rule for a product's own team no longer covers it" };
    await beginRevoking(context, { aclId, source: 'team', identity: { in: former } }, ending);
  }
  const terms = { aclId, source: 'team', status: 'granting' as const, reason: REASON, approvedBy: ['rule:team'] };
  const data = team.filter((identity) => !present.includes(identity)).map((identity) => ({ ...terms, identity }));
  if (data.length > 0) await db.grant.createMany({ data });
}
