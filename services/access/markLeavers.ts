import { type Directory, nameOfIdentity } from '../../core/identity/directory.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextArray } from '../database/queryRows.js';

/**
 * Of the ports whose people have changed, it marks those whose adapter still lets in somebody who has left a group, and
 * takes the mark from all others. It gives the ports that are newly marked.
 */
export async function markLeavers({ db }: Context, changed: string[], directory: Directory): Promise<string[]> {
  const groups = await queryRows(db, { id: Text, identity: Text, people: TextArray })`
    SELECT g."aclId"::text AS id, g.identity, array_agg(m.person) AS people
    FROM "Grant" g JOIN "GrantMember" m ON m."grantId" = g.id AND m."endedAt" IS NULL
    JOIN "ComponentState" s ON s.id = g."aclId" AND 'people' = ANY(s.additions)
    WHERE g."aclId" = ANY(${changed}::uuid[]) AND g.status = 'active' GROUP BY g.id`;
  const losing = groups.flatMap(({ id, identity, people }) => {
    const present = new Set(directory.peopleIn(nameOfIdentity(identity)));
    return people.every((person) => present.has(person)) ? [] : id;
  });
  const marks = await queryRows(db, { id: Text })`
    UPDATE "Acl" SET "losesPeople" = NOT "losesPeople" WHERE "losesPeople" <> (id = ANY(${losing}::uuid[]))
    RETURNING id::text`;
  return marks.flatMap(({ id }) => (losing.includes(id) ? id : []));
}
