import { type Directory, directoryOf } from '../../core/identity/directory.js';
import { shortRef } from '../../core/identity/names.js';
import type { Context } from '../context.js';
import { queryRows, Text } from '../database/queryRows.js';

/** Every membership: from the catalog, written at either end, from SCIM, and from the claims of each last sign-in. */
export async function loadDirectory({ db }: Context): Promise<Directory> {
  const memberships = await queryRows(db, { member: Text, group: Text })`
    SELECT replace(member, ':default/', ':') AS member, replace("group", ':default/', ':') AS "group" FROM (
      SELECT source COLLATE "C", target COLLATE "C" FROM "Relation" WHERE type IN ('memberOf', 'childOf')
      UNION SELECT target, source FROM "Relation" WHERE type IN ('hasMember', 'parentOf')
      UNION SELECT unnest(members), ref FROM "Team"
      UNION SELECT ref, unnest("claimGroups") FROM "Account"
    ) membership (member, "group") WHERE starts_with("group", 'group:')`;
  const deactivated = await db.account.findMany({ where: { active: false }, select: { ref: true } });
  return directoryOf(
    memberships,
    deactivated.map(({ ref }) => shortRef(ref)),
  );
}
