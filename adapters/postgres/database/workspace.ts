/**
 * A product's place in the database: a schema and two roles, neither of which can log in. The owner holds the tables
 * and the views. The runner runs workloads, and may change rows but not those tables.
 */
import { AdapterError, type ComponentRequest } from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextOrNull } from '../../queryRows.js';
import { digest, keyOf, literal, quote, schemaOf } from '../names.js';
import { type Admin, type Db, despiteRivals, withAdmin } from './connect.js';
import { dropStaleLogins, ensureRole, type Login, type LoginOptions, withLogin } from './logins.js';
import { eraseRecords } from './records.js';
import { inTurn } from './turns.js';

export interface Place {
  admin: Db;
  database: string;
  schema: string;
  owner: string;
  runner: string;
}

export interface Workspace extends Place {
  admin: Admin;
  exists: boolean;
  signal: AbortSignal;
}

type Request = Pick<ComponentRequest, 'environment' | 'signal'> & { product: { id: string } };
type User = { component: { id: string } };

/** For changes, which wait for the product's turn. */
export function inWorkspace<Result>(
  url: string,
  request: Request,
  work: (space: Workspace) => Promise<Result>,
): Promise<Result> {
  return inTurn({ url, schema: schemaOf(request), signal: request.signal }, async (admin) => {
    const space = await workspaceOf(admin, request);
    await dropStaleLogins(admin, space.runner, space.runner);
    return work(space);
  });
}

/** For what must not wait for a deployment or a workload: plans, checks, grants and revokes. */
export function besideWorkspace<Result>(
  url: string,
  request: Request,
  work: (space: Workspace) => Promise<Result>,
): Promise<Result> {
  return withAdmin(url, async (admin) => work(await workspaceOf(admin, request)));
}

export function placeOf(admin: Db, database: string, schema: string): Place {
  const runner = runnerOf(database, schema);
  return { admin, database, schema, runner, owner: `${runner}_owner` };
}

export function runnerOf(database: string, schema: string): string {
  return `mw_${digest(database, schema)}`;
}

async function workspaceOf(admin: Admin, request: Request): Promise<Workspace> {
  const place = placeOf(admin, admin.database, schemaOf(request));
  return { ...place, admin, signal: request.signal, exists: await isOwnedBy(place) };
}

/** Workloads log in with the runner's rights, and all else with the owner's. */
export function asProduct<Result>(
  { admin, owner, runner, signal }: Workspace,
  options: Pick<LoginOptions, 'purpose' | 'timeLimit' | 'connections'>,
  work: (login: Login) => Promise<Result>,
): Promise<Result> {
  const role = options.purpose === 'work' || options.purpose === 'run' ? runner : owner;
  return withLogin(admin, { ...options, family: runner, roles: [role], actsAs: role, signal }, work);
}

/** Makes the workspace if need be, and notes the component as one of its users. */
export async function enter(space: Workspace, { component }: User): Promise<void> {
  const { admin, schema, owner, runner } = space;
  if (!space.exists) {
    await ensureRole(admin, runner);
    await ensureRole(admin, owner);
    await despiteRivals(() =>
      admin.query(`
        GRANT ${runner} TO ${owner};
        GRANT ${owner} TO CURRENT_USER;
        CREATE SCHEMA ${quote(schema)} AUTHORIZATION ${owner};
        GRANT USAGE, CREATE ON SCHEMA ${quote(schema)} TO ${runner};
        GRANT CONNECT ON DATABASE ${quote(space.database)} TO ${runner}`),
    );
    space.exists = true;
  }
  const users = await usersOf(space);
  if (!users.includes(keyOf(component))) await setUsers(space, [...users, keyOf(component)]);
}

/** For a component that is removed with its data. With the last one, `dropSchema` runs and the roles go. */
export async function leave(space: Workspace, { component }: User, dropSchema: () => Promise<void>): Promise<void> {
  const users = (await usersOf(space)).filter((key) => key !== keyOf(component));
  if (users.length > 0) {
    await eraseRecords(space, keyOf(component));
    return setUsers(space, users);
  }
  await dropSchema();
  await eraseRecords(space);
  const roles = `${space.owner}, ${space.runner}`;
  await despiteRivals(() =>
    space.admin.query(`
      REVOKE ALL ON DATABASE ${quote(space.database)} FROM ${roles};
      DROP OWNED BY ${roles};
      DROP ROLE ${roles}`),
  );
}

/** The keys of the components that have something in the schema. */
export async function usersOf({ admin, schema }: Pick<Place, 'admin' | 'schema'>): Promise<string[]> {
  const sql = "SELECT obj_description(oid, 'pg_namespace') AS note FROM pg_namespace WHERE nspname = $1";
  const note = (await queryRows(admin, { note: TextOrNull }, sql, [schema]))[0]?.note;
  return JSON.parse(note ?? '[]') as string[];
}

async function setUsers({ admin, schema }: Workspace, users: string[]): Promise<void> {
  await admin.query(`COMMENT ON SCHEMA ${quote(schema)} IS ${literal(JSON.stringify(users))}`);
}

async function isOwnedBy({ admin, schema, owner }: Place): Promise<boolean> {
  const sql = 'SELECT pg_get_userbyid(nspowner) AS holder FROM pg_namespace WHERE nspname = $1';
  const [found] = await queryRows(admin, { holder: Text }, sql, [schema]);
  if (!found || found.holder === owner) return found !== undefined;
  throw new AdapterError(`The schema "${schema}" exists, and is not this product's`, {
    solutions: ['Rename that schema.'],
  });
}
