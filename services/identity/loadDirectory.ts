import { type Directory, directoryOf, refOfIdentity } from '../../core/identity/directory.js';
import { shortRef } from '../../core/identity/names.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/**
 * The memberships of the people whom these identities stand for, and of nobody else: from the catalog, written at either
 * end, from SCIM, and from the claims of each last sign-in.
 */
export async function loadDirectory({ db }: Context, identities: readonly string[]): Promise<Directory> {
  const refs = [...new Set(identities)].flatMap((identity) => refOfIdentity(identity) ?? []);
  const memberships = await queryRows(db, { member: Text, group: Text })`
    WITH RECURSIVE membership (member, "group") AS (
      SELECT source COLLATE "C", target COLLATE "C" FROM "Relation" WHERE type IN ('memberOf', 'childOf')
      UNION ALL SELECT target, source FROM "Relation" WHERE type IN ('hasMember', 'parentOf')
      UNION ALL SELECT unnest(members), ref FROM "Team"
      UNION ALL SELECT ref, unnest("claimGroups") FROM "Account"
    ), beneath (ref) AS (
      SELECT unnest(${refs}::text[]) COLLATE "C"
      UNION SELECT member FROM membership JOIN beneath ON "group" = ref AND starts_with(ref, 'group:')
    )
    SELECT replace(member, ':default/', ':') AS member, replace("group", ':default/', ':') AS "group" FROM (
      SELECT * FROM membership WHERE starts_with(member, 'group:')
      UNION ALL SELECT * FROM membership WHERE member IN (SELECT ref FROM beneath)
    ) relevant WHERE starts_with("group", 'group:')`;
  const deactivated = await db.account.findMany({ where: { active: false }, select: { ref: true } });
  return directoryOf(
    memberships,
    deactivated.map(({ ref }) => shortRef(ref)),
  );
}
