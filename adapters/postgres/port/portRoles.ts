/** What a provisioning does to a port's roles. It is split around the change of the view, so that at no moment more shows. */
import type { Log } from '../../../adapters-sdk/index.js';
import { applyAudience, dropFinerRoles, finerRolesOf } from '../access/applyAudience.js';
import { type Entry, writeAudience } from '../access/audience.js';
import { isPersonRole } from '../access/roles.js';
import { ensureRole } from '../database/logins.js';
import type { Place } from '../database/workspace.js';
import type { Port } from '../describe/port.js';
import { isIdentity } from '../names.js';
import { membersOf, readersOf, runnersOf, setMembers } from './readers.js';
import { rolesAskedBy } from './restrictions.js';

interface Change {
  port: Port;
  environment: string | undefined;
  log: Log;
}

const isOfProduct = (member: string) => !isIdentity(member) && !isPersonRole(member);

/** The roles that the new view asks for get their members, and products that may no longer read go. */
export async function prepareRoles(place: Place, { port, environment, log }: Change): Promise<void> {
  const { admin } = place;
  const readers = readersOf(place, port.key);
  for (const role of rolesAskedBy(place, port)) await ensureRole(admin, role);

  if ((await finerRolesOf(admin, readers)).length > 0) {
    const ids = port.specific.readers ?? [];
    const runners = runnersOf(place, { specific: port.specific, environment });
    const entries = runners.map((member, index): Entry => ({
      sort: 'product',
      member,
      names: [ids[index] ?? ''],
      unmasked: false,
    }));
    const staying = async () => ((await membersOf(admin, readers)) ?? []).filter((member) => runners.includes(member));
    await setMembers(admin, readers, { wanted: staying, isOfSort: isOfProduct, log });
    await writeAudience(admin, readers, 'product', entries);
  }
  await applyAudience(admin, readers, log);
}

/** New products are let in, and the roles that only the old view asked for go. */
export async function settleRoles(place: Place, { port, environment, log }: Change): Promise<void> {
  const { admin } = place;
  const readers = readersOf(place, port.key);
  const runners = runnersOf(place, { specific: port.specific, environment });
  await setMembers(admin, readers, { wanted: () => runners, isOfSort: isOfProduct, log });
  const asked = rolesAskedBy(place, port);
  const idle = (await finerRolesOf(admin, readers)).filter((role) => !asked.includes(role));
  await dropFinerRoles(admin, idle, log);
}
