/** Makes the members of a port's roles what its audience says. */
import type { AccessRequest, Log } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { type Db, hasCode, inTransaction } from '../database/connect.js';
import type { Place } from '../database/workspace.js';
import { isIdentity, keyOf } from '../names.js';
import { membersOf, readersOf, refuseUndeployed, refuseUnfit, setMembers } from '../port/readers.js';
import {
  entriesOfIdentities,
  entriesOfPeople,
  eraseAudience,
  finerRolesFor,
  readAudience,
  writeAudience,
} from './audience.js';
import { isPersonRole } from './roles.js';

type Update = Pick<AccessRequest, 'component' | 'identities' | 'people' | 'unmasked' | 'log'>;

export async function updateAccess(place: Place, update: Update): Promise<void> {
  const { admin, database } = place;
  const { identities, people, unmasked, log } = update;
  const readers = readersOf(place, keyOf(update.component));
  refuseUnfit(identities);
  if (!(await membersOf(admin, readers))) refuseUndeployed();

  if (people) await writeAudience(admin, readers, 'person', entriesOfPeople(database, people));
  await writeAudience(admin, readers, 'identity', entriesOfIdentities(identities, unmasked, people));
  await runAll([
    () => setMembers(admin, readers, { wanted: () => identities, isOfSort: isIdentity, log }),
    () => applyAudience(admin, readers, log),
  ]);
}

/** Sets the people among a port's readers, and all members of its finer roles. */
export async function applyAudience(admin: Db, readers: string, log: Log): Promise<void> {
  const people = async () => (await readAudience(admin, readers)).map(({ member }) => member).filter(isPersonRole);
  const ofRole = (role: string) => () =>
    setMembers(admin, role, { wanted: () => membersDue(admin, readers, role), isOfSort: () => true, log });
  await runAll([
    () => setMembers(admin, readers, { wanted: people, isOfSort: isPersonRole, log }),
    ...(await finerRolesOf(admin, readers)).map(ofRole),
  ]);
}

/** Who belongs in one of the finer roles. An identity that reads the port and has no entry is known by its own name. */
export async function membersDue(db: Db, readers: string, role: string): Promise<string[]> {
  const entries = await readAudience(db, readers);
  const known = new Set(entries.map(({ member }) => member));
  const others = ((await membersOf(db, readers)) ?? []).filter((member) => isIdentity(member) && !known.has(member));
  return [...entries, ...entriesOfIdentities(others)]
    .filter((entry) => finerRolesFor(readers, entry).includes(role))
    .map(({ member }) => member);
}

/** The roles that a port has for its masks and its row rules. */
export async function finerRolesOf(db: Db, readers: string): Promise<string[]> {
  const sql = 'SELECT rolname AS name FROM pg_roles WHERE starts_with(rolname, $1) ORDER BY 1';
  return (await queryRows(db, { name: Text }, sql, [`${readers}_`])).map(({ name }) => name);
}

/** A reader can keep a role alive, by granting it something. It then stays, and no view asks for it. */
export async function dropFinerRoles(admin: Db, roles: string[], log: Log): Promise<void> {
  for (const role of roles) {
    const drop = () => admin.query(`SET LOCAL lock_timeout = '1s'; DROP ROLE IF EXISTS ${role}`);
    await inTransaction(admin, drop).catch((error: unknown) => {
      if (!hasCode(error, '2BP01', '55P03')) throw error;
      log.warn(`The role ${role} is no longer needed, but stays: ${String(error)}`);
    });
  }
}

/** For a port that is removed. */
export async function dismissAudience(admin: Db, readers: string, log: Log): Promise<void> {
  await eraseAudience(admin, readers);
  await applyAudience(admin, readers, log);
  await dropFinerRoles(admin, await finerRolesOf(admin, readers), log);
}

/** One revoke that fails must not hold up the others. The first failure is thrown at the end. */
async function runAll(changes: (() => Promise<void>)[]): Promise<void> {
  const failures: unknown[] = [];
  for (const change of changes) await change().catch((error: unknown) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}
