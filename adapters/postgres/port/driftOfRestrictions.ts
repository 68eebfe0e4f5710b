/** How a port's masks, and who is let past them and its row rules, differ from what should be. */
import type { Difference } from '../../../adapters-sdk/index.js';
import { finerRolesOf, membersDue } from '../access/applyAudience.js';
import { readAudience } from '../access/audience.js';
import { isPersonRole, ruleRoleOf } from '../access/roles.js';
import { compareSets } from '../compareSets.js';
import type { Place } from '../database/workspace.js';
import type { Port } from '../describe/port.js';
import { readLive } from '../plan/readLive.js';
import { compareAccess, usesOf } from '../storage/access.js';
import { itemKey } from '../structure/item.js';
import type { PortRecord } from './fit.js';
import { membersOf, readersOf } from './readers.js';
import { KEY_TABLE, needsKey, rolesAskedBy } from './restrictions.js';

type Restricted = Pick<Port, 'key' | 'view' | 'masks' | 'rules'>;

export async function driftOfRestrictions(
  place: Place,
  port: Restricted,
  record: PortRecord | undefined,
): Promise<Difference[]> {
  const key = needsKey(port) ? (await readLive(place, [], [KEY_TABLE])).get(itemKey('table', KEY_TABLE)) : undefined;
  return [
    ...compareMasks(port, record).map(({ column, ...masks }) => ({
      path: ['views', port.view, 'columns', column, 'mask'],
      ...masks,
    })),
    ...(await compareMembers(place, port)),
    ...(key ? compareAccess([], usesOf(key, []), 'the secret of hashed columns') : []),
  ];
}

/** They differ when the operator has tied a mask to a tag, or untied it, since the port was provisioned. */
export function compareMasks(
  { masks }: Pick<Port, 'masks'>,
  record: PortRecord | undefined,
): { column: string; expected: string | undefined; found: string | undefined }[] {
  const deployed = new Map(Object.entries(record?.masks ?? {}));
  return [...new Set([...masks.keys(), ...deployed.keys()])]
    .map((column) => ({ column, expected: masks.get(column)?.mask, found: deployed.get(column) }))
    .filter(({ expected, found }) => expected !== found);
}

async function compareMembers(place: Place, port: Restricted): Promise<Difference[]> {
  const { admin } = place;
  const readers = readersOf(place, port.key);
  const asked = rolesAskedBy(place, port);
  if (asked.length === 0) return [];
  const existing = await finerRolesOf(admin, readers);
  // A person who lacks a membership gets it with their next login or query.
  const recorded = (await readAudience(admin, readers)).map(({ member }) => member).filter((it) => !isPersonRole(it));

  const differences: Difference[] = [];
  for (const role of asked) {
    const rule = port.rules.find((it) => ruleRoleOf(readers, it.for) === role);
    const right = rule ? `reads the rows of ${port.view} for ${rule.for}` : `reads ${port.view} unmasked`;
    const members = existing.includes(role) ? ((await membersOf(admin, role)) ?? []) : [];
    const { missing, unexpected } = compareSets(await membersDue(admin, readers, role), members);
    differences.push(
      ...missing.filter((it) => recorded.includes(it)).map((member) => ({ path: ['grants', member], expected: right })),
      ...unexpected.map((member) => ({ path: ['grants', member], found: right })),
    );
  }
  return differences;
}
