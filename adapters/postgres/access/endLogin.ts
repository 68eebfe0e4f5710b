import { setTimeout as sleep } from 'node:timers/promises';
import type { Log, LoginRef } from '../../../adapters-sdk/index.js';
import { type Admin, despiteRivals, hasCode } from '../database/connect.js';
import { hangUp, roleExists } from '../database/logins.js';
import { personLoginOf, personRoleOf } from './roles.js';

const TRIES = 10;
/** What a session causes while it holds a lock, or while it drops its temporary tables on its way out. */
const IN_THE_WAY = ['55P03', '40P01', '2BP01', 'XX000', '42704'];

/** First it takes the login's rights, which nothing that the login does can hold up. Then it drops the role. */
export async function endLogin(admin: Admin, login: LoginRef, log: Log): Promise<void> {
  const name = personLoginOf(admin.database, login);
  const person = personRoleOf(admin.database, login.identity);
  if (!(await roleExists(admin, name))) return;
  await admin.query("SET lock_timeout = '200ms'");

  /** Returns what was still in its way at the last try. */
  async function insist(statement: string): Promise<unknown> {
    for (let tries = 1; ; tries++) {
      try {
        await hangUp(admin, name);
        await despiteRivals(() => admin.query(statement));
        return undefined;
      } catch (error) {
        // Another copy of the adapter may have dropped it.
        if (!(await roleExists(admin, name))) return undefined;
        if (!hasCode(error, ...IN_THE_WAY)) throw error;
        if (tries === TRIES) return error;
        await sleep(10 * tries);
      }
    }
  }

  const revoke = (await roleExists(admin, person)) ? [`REVOKE ${person} FROM ${name}`] : [];
  for (const statement of [...revoke, `GRANT ${name} TO CURRENT_USER; ALTER ROLE ${name} NOLOGIN`]) {
    const cause = await insist(statement);
    if (cause) throw new Error(`The login ${name} could not be ended`, { cause });
  }
  const obstacle = await insist(`DROP OWNED BY ${name} CASCADE; DROP ROLE ${name}`);
  if (obstacle instanceof Error)
    log.warn(`The role ${name} can no longer log in or read, but stays: ${obstacle.message}`);
}
