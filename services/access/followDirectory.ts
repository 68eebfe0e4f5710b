import type { RowOf } from '../../core/checkRows.js';
import type { Context } from '../context.js';
import { Bool, queryRows, Text, TextArray, TextOrNull } from '../database/queryRows.js';
import { touchAcls } from '../grants/rows.js';
import { loadDirectory } from '../identity/loadDirectory.js';
import { markLeavers } from './markLeavers.js';
import { createDigester } from './recordAudience.js';
import { findTeams } from './teamGrants.js';

const AclSummary = {
  id: Text,
  audience: TextOrNull,
  /** Its adapter is yet to hear of people. That call will carry those of its own moment. */
  isBusy: Bool,
  identities: TextArray,
  unmasked: TextArray,
  team: TextArray,
};
type AclSummary = RowOf<typeof AclSummary>;

/**
 * Has each port looked at whose people or whose team have changed. It compares states and follows no events, so it does
 * not matter whether SCIM, a sign-in or Git has made the change, nor whether anybody announced it.
 */
export async function followDirectory(context: Context): Promise<void> {
  const teams = await findTeams(context);
  const acls = await loadAcls(context);
  const granted = new Map(acls.map(({ id, team }) => [id, team.toSorted()]));
  const withOtherTeam = [...new Set([...teams.keys(), ...granted.keys()])].filter(
    (id) => String(teams.get(id) ?? []) !== String(granted.get(id) ?? []),
  );

  for (const id of new Set([...(await findWithOtherPeople(context, acls)), ...withOtherTeam])) {
    await context.atomically(async (context) => {
      await context.db.acl.createMany({ data: { id }, skipDuplicates: true });
      await touchAcls(context, [id]);
    });
  }
}

async function findWithOtherPeople(context: Context, acls: AclSummary[]): Promise<string[]> {
  // One with no active grant has no people to follow. A look at it would only cut short the pause after a failed call.
  const granted = acls.filter(({ identities }) => identities.length > 0);
  const directory = await loadDirectory(
    context,
    granted.flatMap(({ identities }) => identities),
  );
  const digestOf = createDigester(directory);
  const changed = granted.filter(({ identities, unmasked, audience }) => {
    return digestOf(identities.map((identity) => ({ identity, unmasked: unmasked.includes(identity) }))) !== audience;
  });
  const losing = await markLeavers(
    context,
    changed.map(({ id }) => id),
    directory,
  );
  return [...losing, ...changed.flatMap(({ id, isBusy }) => (isBusy ? [] : id))];
}

function loadAcls({ db }: Context): Promise<AclSummary[]> {
  return queryRows(db, AclSummary)`
    SELECT a.id::text, a.audience,
      'people' = ANY(s.additions) AND (a."inDoubt" OR bool_or(g.status <> 'active')) AS "isBusy",
      coalesce(array_agg(g.identity) FILTER (WHERE g.status = 'active'), '{}') AS identities,
      coalesce(array_agg(g.identity) FILTER (WHERE g.status = 'active' AND g.unmasked), '{}') AS unmasked,
      coalesce(array_agg(g.identity) FILTER (WHERE g.status <> 'revoking' AND g.source = 'team'), '{}') AS team
    FROM "Acl" a JOIN "ComponentState" s ON s.id = a.id AND s."provisionedHash" IS NOT NULL
    JOIN "Grant" g ON g."aclId" = a.id AND g.status IN ('granting', 'active', 'revoking')
    GROUP BY a.id, s.additions`;
}
