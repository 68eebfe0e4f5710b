import { audienceOf } from '../../core/access/audienceOf.js';
import type { Context } from '../context.js';
import { Bool, queryRows, Text, TextArray, TextOrNull } from '../database/queryRows.js';
import { touchAcls } from '../grants/rows.js';
import { loadDirectory } from '../identity/loadDirectory.js';
import { digestOf } from './recordAudience.js';
import { findTeams } from './teamGrants.js';

/**
 * Has each port looked at whose people or whose team have changed. It compares states and follows no events, so it does
 * not matter whether SCIM, a sign-in or Git has made the change, nor whether anybody announced it.
 */
export async function followDirectory(context: Context): Promise<void> {
  const teams = await findTeams(context);
  const acls = await loadAcls(context);
  if (teams.size + acls.length === 0) return;

  const directory = await loadDirectory(context);
  const withOtherPeople = acls.filter(({ isBusy, identities, unmasked, audience }) => {
    const grants = identities.map((identity) => ({ identity, unmasked: unmasked.includes(identity) }));
    return !isBusy && digestOf(audienceOf(grants, directory)) !== audience;
  });
  const granted = new Map(acls.map(({ id, team }) => [id, team.toSorted()]));
  const withOtherTeam = [...new Set([...teams.keys(), ...granted.keys()])].filter(
    (id) => String(teams.get(id) ?? []) !== String(granted.get(id) ?? []),
  );

  for (const id of new Set([...withOtherPeople.map((acl) => acl.id), ...withOtherTeam])) {
    await context.atomically(async (context) => {
      await context.db.acl.createMany({ data: { id }, skipDuplicates: true });
      await touchAcls(context, [id]);
    });
  }
}

/** One is busy while its adapter is yet to hear of people. That call will carry those of its own moment. */
function loadAcls({ db }: Context) {
  const columns = {
    id: Text,
    audience: TextOrNull,
    isBusy: Bool,
    identities: TextArray,
    unmasked: TextArray,
    team: TextArray,
  };
  return queryRows(db, columns)`
    SELECT a.id::text, a.audience,
      'people' = ANY(s.additions) AND (a."inDoubt" OR bool_or(g.status <> 'active')) AS "isBusy",
      coalesce(array_agg(g.identity) FILTER (WHERE g.status = 'active'), '{}') AS identities,
      coalesce(array_agg(g.identity) FILTER (WHERE g.status = 'active' AND g.unmasked), '{}') AS unmasked,
      coalesce(array_agg(g.identity) FILTER (WHERE g.status <> 'revoking' AND g.source = 'team'), '{}') AS team
    FROM "Acl" a JOIN "ComponentState" s ON s.id = a.id AND s."provisionedHash" IS NOT NULL
    JOIN "Grant" g ON g."aclId" = a.id AND g.status IN ('granting', 'active', 'revoking')
    GROUP BY a.id, s.additions`;
}
