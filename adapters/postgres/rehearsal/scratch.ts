/**
 * A schema for trying things out, in a transaction that never commits. Its login has no right on anything of a
 * product's, so whoever may plan can neither read nor change live rows through it.
 */
import { dropStaleLogins, ensureDatabaseRights, ensureRole, overTime, withLogin } from '../database/logins.js';
import { type Session, sessionOf } from '../database/session.js';
import type { Workspace } from '../database/workspace.js';
import { digest } from '../names.js';

export interface Scratch extends Session {
  /** A second schema, for empty stand-ins of other products' ports. */
  upstream: string;
  /** It stands in for the role that runs workloads. */
  runner: string;
  /** Undoes all settings, such as those that a workload has changed. */
  reset: () => Promise<void>;
}

const LONGEST_REHEARSAL = 240;

export function rehearserOf(database: string): string {
  return `mw_${digest(database, 'rehearsals')}`;
}

export async function withScratch<Result>(
  space: Workspace,
  homes: string[],
  work: (scratch: Scratch) => Promise<Result>,
): Promise<Result> {
  const { admin, database, signal } = space;
  const runner = rehearserOf(database);
  await ensureRole(admin, runner);
  await ensureDatabaseRights(admin, runner, ['CONNECT', 'TEMPORARY']);
  await dropStaleLogins(admin, runner);

  const timeLimit = overTime('The rehearsal', LONGEST_REHEARSAL, 'Look for SQL that is slow even on empty tables.');
  return withLogin(
    admin,
    { family: runner, purpose: 'read', roles: [runner], signal, timeLimit },
    async ({ db, name }) => {
      const upstream = `${name}_up`;
      await admin.query(`CREATE SCHEMA ${name} AUTHORIZATION ${name}; CREATE SCHEMA ${upstream} AUTHORIZATION ${name}`);
      const session = sessionOf(db, { schema: name, homes, alias: space.schema });
      const reset = async () => {
        await db.query(
          "RESET ROLE; RESET ALL; SET check_function_bodies = off; SET lock_timeout = '2s'; SET jit = off",
        );
        await db.query('SET plan_cache_mode = force_generic_plan');
        await session.usePath();
      };
      await db.query('BEGIN');
      await reset();
      return work({ ...session, upstream, runner, reset });
    },
  );
}
