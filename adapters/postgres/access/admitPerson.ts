/** A person gets their role when they first connect or query, so that a grant to a large group makes no role at all. */
import { AdapterError } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { type Admin, type Db, despiteRivals, inTransaction } from '../database/connect.js';
import { ensureDatabaseRights, ensureRole } from '../database/logins.js';
import { type Entry, finerRolesFor, holdEntry, readEntriesOf } from './audience.js';
import { personRoleOf, visitorsOf } from './roles.js';

/** Returns the roles that a login of theirs needs. Whoever is not among the people of this port is refused. */
export async function admitPerson(admin: Admin, identity: string, readers: string): Promise<string[]> {
  const person = personRoleOf(admin.database, identity);
  const visitors = visitorsOf(admin.database);
  if (!(await readEntriesOf(admin, person)).has(readers)) {
    throw new AdapterError(`${identity} has no access to this port`, { solutions: ['Request access first.'] });
  }
  await ensureRole(admin, visitors);
  await ensureDatabaseRights(admin, visitors, ['CONNECT']);
  await ensureRole(admin, person);

  // Now that the role exists, each update of access sees it. Those that came before are in the entries.
  const entries = await readEntriesOf(admin, person);
  const due = [...entries].flatMap(([port, entry]) => rolesFor(port, entry));
  const lacking = await findLacking(admin, person, due);
  for (const port of entries.keys()) {
    if (lacking.some((role) => role.startsWith(port))) await despiteRivals(() => join(admin, person, port));
  }
  return [person, visitors];
}

/** Holding the entry keeps a revoke from passing between the reading and the grant. The time limits keep that hold short. */
function join(admin: Db, person: string, readers: string): Promise<void> {
  return inTransaction(admin, async () => {
    await admin.query("SET LOCAL lock_timeout = '2s'; SET LOCAL idle_in_transaction_session_timeout = '5s'");
    const entry = await holdEntry(admin, readers, person);
    const lacking = entry ? await findLacking(admin, person, rolesFor(readers, entry)) : [];
    if (lacking.length > 0) await admin.query(`GRANT ${lacking.join(', ')} TO ${person}`);
  });
}

function rolesFor(readers: string, entry: Entry): string[] {
  return [readers, ...finerRolesFor(readers, entry)];
}

/** Those of the roles that exist, and of which the person is no member. */
async function findLacking(db: Db, person: string, roles: string[]): Promise<string[]> {
  const sql = `SELECT rolname AS name FROM pg_roles
    WHERE rolname = ANY($2::name[]) AND NOT pg_has_role($1::name, oid, 'MEMBER') ORDER BY 1`;
  return (await queryRows(db, { name: Text }, sql, [person, roles])).map(({ name }) => name);
}
