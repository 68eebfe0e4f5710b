/** The names of the roles through which people read. */
import { digest } from '../names.js';

/** It cannot log in. It holds all that one user or service may read in a database, and each of their logins is its member. */
export function personRoleOf(database: string, identity: string): string {
  return `mw_person_${hintOf(identity)}_${digest(database, identity.toLowerCase())}`;
}

export function isPersonRole(role: string): boolean {
  return /^mw_person_\w*_[0-9a-f]{16}$/.test(role);
}

export function personLoginOf(database: string, { identity, loginId }: { identity: string; loginId: string }): string {
  return `mw_login_${hintOf(identity)}_${digest(database, identity.toLowerCase(), loginId.toLowerCase())}`;
}

export function isPersonLogin(role: string): boolean {
  return /^mw_login_\w*_[0-9a-f]{16}$/.test(role);
}

/** It may connect to the database. The database's grants are one row, which has no room for each person. */
export function visitorsOf(database: string): string {
  return `mw_${digest(database, 'people')}`;
}

/** Its members see a port's masked columns as they are. `readers` is the role of all who may read that port. */
export function unmaskedRoleOf(readers: string): string {
  return `${readers}_unmasked`;
}

/** Its members see the rows of a port's rules for this name. */
export function ruleRoleOf(readers: string, name: string): string {
  return `${readers}_${digest(name.toLowerCase())}`;
}

/** Enough of a name for a DBA to tell who is connected. */
function hintOf(identity: string): string {
  const name = identity.slice(identity.indexOf(':') + 1).toLowerCase();
  return name.replaceAll(/[^a-z0-9]+/g, '_').slice(0, 30);
}
