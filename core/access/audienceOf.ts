import { type Directory, nameOfIdentity } from '../identity/directory.js';
import type { Audience } from '../reading/protocol.js';

/** Whom these grants of one port let in. Somebody sees it unmasked if any of their grants says so. */
export function audienceOf(grants: readonly { identity: string; unmasked: boolean }[], directory: Directory): Audience {
  const peopleOf = ({ identity }: { identity: string }) => directory.peopleIn(nameOfIdentity(identity));
  const unmaskedGrants = grants.filter(({ unmasked }) => unmasked);
  const seeAll = new Set(unmaskedGrants.flatMap(peopleOf));
  return {
    people: [...new Set(grants.flatMap(peopleOf))]
      .sort()
      .map((identity) => ({ identity, groups: directory.groupsOf(identity), unmasked: seeAll.has(identity) })),
    unmasked: [...new Set(unmaskedGrants.map(({ identity }) => identity))].sort(),
  };
}
