/** Who may read a port. Each identity is a role, which is made if need be. Logging in to it is for the DBA to arrange. */
import { AdapterError, type Log } from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextArray } from '../../queryRows.js';
import { endSessions } from '../access/endSessions.js';
import { compareSets } from '../compareSets.js';
import { type Db, despiteRivals, inTransaction } from '../database/connect.js';
import { ensureRole } from '../database/logins.js';
import { runnerOf } from '../database/workspace.js';
import type { PortSpecific } from '../describe/port.js';
import { digest, fitName, isIdentity, isProductRole, literal, quote, schemaOf } from '../names.js';

export function refuseUnfit(identities: string[]): void {
  const unfit = identities.filter((name) => !isIdentity(name) || name.includes('\0'));
  if (unfit.length === 0) return;
  throw new AdapterError(`No role can stand for ${unfit.join(', ')}`, {
    solutions: ['Use user:NAME, group:NAME or service:NAME.'],
  });
}

/** Those with access to a port are members of this role, so their access outlives any rebuilding of the view. */
export function readersOf({ runner }: { runner: string }, component: string): string {
  return `${runner}_${digest(component)}`;
}

/** The roles that run the workloads of `specific.readers`. */
export function runnersOf(
  { database }: { database: string },
  { specific, environment }: { specific: PortSpecific; environment: string | undefined },
): string[] {
  return (specific.readers ?? []).map((id) => runnerOf(database, schemaOf({ product: { id }, environment })));
}

/** The role of an identity that is too long for a name has it whole in its comment. */
const WHOLE_NAME = `CASE WHEN m.rolname ~ '^(user|group|service):.*~[0-9a-f]{16}$'
  THEN coalesce(shobj_description(m.oid, 'pg_authid'), m.rolname::text) ELSE m.rolname::text END`;

/** It leaves out the adapter's own user, whom PostgreSQL 16 makes a member of each role that it creates. */
export async function membersOf(db: Db, role: string): Promise<string[] | undefined> {
  const rows = await queryRows(
    db,
    { members: TextArray },
    `SELECT ARRAY(SELECT DISTINCT ${WHOLE_NAME} FROM pg_auth_members JOIN pg_roles m ON m.oid = member
       WHERE roleid = r.oid AND m.rolname <> current_user) AS members
     FROM pg_roles r WHERE rolname = $1`,
    [role],
  );
  return rows[0]?.members;
}

/** The identities that a role is, or has been given. */
export async function identitiesOf(db: Db, role: string): Promise<string[]> {
  const rows = await queryRows(
    db,
    { name: Text },
    `SELECT ${WHOLE_NAME} AS name FROM pg_roles m WHERE rolname = $1
     OR oid IN (SELECT roleid FROM pg_auth_members WHERE pg_get_userbyid(member) = $1) ORDER BY 1`,
    [role],
  );
  return rows.map(({ name }) => name).filter(isIdentity);
}

export function refuseUndeployed(): never {
  throw new AdapterError('The output port is not provisioned', { solutions: ['Deploy it first.'] });
}

interface Membership {
  /** It is asked once the present members are known, so that a person who joins meanwhile is not taken for a stray. */
  wanted: () => string[] | Promise<string[]>;
  isOfSort: (member: string) => boolean;
  log: Log;
}

/** Among the members of one sort, exactly those that are wanted remain. Whoever goes loses their open connections. */
export async function setMembers(admin: Db, role: string, { wanted, isOfSort, log }: Membership): Promise<void> {
  const members = (await membersOf(admin, role)) ?? refuseUndeployed();
  const { missing: granted, unexpected } = compareSets(await wanted(), members);
  const revoked = unexpected.filter(isOfSort);
  if (granted.length + revoked.length === 0) return;

  const roleOf = (member: string) => quote(fitName(member));
  for (const name of granted) {
    await ensureRole(admin, fitName(name));
    if (fitName(name) !== name)
      await despiteRivals(() => admin.query(`COMMENT ON ROLE ${roleOf(name)} IS ${literal(name)}`));
  }
  const statements = [
    ...granted.map((name) => `GRANT ${quote(role)} TO ${roleOf(name)}`),
    ...revoked.map((name) => `REVOKE ${quote(role)} FROM ${roleOf(name)}`),
  ];
  // A repetition would not know who has gone, so connections end before the commit. Those of that moment end after it.
  const former = revoked.filter((name) => !isProductRole(name)).map(fitName);
  const change = () => admin.query(statements.join(';')).then(() => endSessions(admin, role, former));
  await despiteRivals(() => inTransaction(admin, change));
  for (const login of await endSessions(admin, role, former)) {
    log.warn(
      `"${login}" has lost access, but is still connected. To end that, the adapter's user needs pg_signal_backend`,
    );
  }

  // Since PostgreSQL 16, a membership that another role has granted stays, and REVOKE only warns of that.
  const left = revoked.length > 0 ? (await membersOf(admin, role))?.filter((name) => revoked.includes(name)) : [];
  if (!left?.length) return;
  throw new AdapterError(`${left.join(', ')} can still read the port, by a grant that the adapter cannot revoke`, {
    solutions: [`Have whoever granted it run: REVOKE ${quote(role)} FROM ${left.map(roleOf).join(', ')}`],
  });
}
