import { randomBytes } from 'node:crypto';
import type { Credentials, LoginRef } from '../../../adapters-sdk/index.js';
import { despiteRivals } from '../database/connect.js';
import { ensureRole } from '../database/logins.js';
import { scramVerifierOf } from '../database/scramVerifierOf.js';
import type { Workspace } from '../database/workspace.js';
import { type Port, viewOf } from '../describe/port.js';
import { keyOf, literal, pathOf } from '../names.js';
import { readersOf } from '../port/readers.js';
import { identifier } from '../sql/parse.js';
import type { Address } from './addressOf.js';
import { admitPerson } from './admitPerson.js';
import { credentialsOf } from './credentialsOf.js';
import { personLoginOf } from './roles.js';

type Request = LoginRef & Pick<Port, 'component' | 'specific'> & { expiresAt: Date };

const CONNECTIONS = 10;

/**
 * Makes a login of the person's own. Asked again for the same one, it gives that a new password. No product's schema is
 * on its search path, where a function that the producer adds later could stand in for one of PostgreSQL's.
 */
export async function issueLogin(space: Workspace, request: Request, address: Address): Promise<Credentials> {
  const { admin, database, schema } = space;
  const { identity, expiresAt } = request;
  const roles = await admitPerson(admin, identity, readersOf(space, keyOf(request.component)));
  const user = personLoginOf(database, request);
  const password = randomBytes(24).toString('hex');

  await ensureRole(admin, user);
  // As a member of the login, the adapter's user may end its connections and drop what it owns.
  await despiteRivals(() =>
    admin.query(`
      ALTER ROLE ${user} LOGIN CONNECTION LIMIT ${CONNECTIONS} PASSWORD ${literal(scramVerifierOf(password))}
        VALID UNTIL ${literal(expiresAt.toISOString())};
      ALTER ROLE ${user} SET search_path = ${pathOf([])};
      ALTER ROLE ${user} SET default_transaction_read_only = on;
      COMMENT ON ROLE ${user} IS ${literal(identity)};
      GRANT ${user} TO CURRENT_USER;
      GRANT ${roles.join(', ')} TO ${user}`),
  );
  const view = `${identifier(schema)}.${identifier(viewOf(request))}`;
  return credentialsOf(address, { database, user, password, expiresAt, view });
}
