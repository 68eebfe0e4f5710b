/**
 * A team's SQL runs over a login that is made for one piece of work, and dropped after it. SQL could simply undo a
 * SET ROLE on the adapter's own connection.
 */
import { randomBytes } from 'node:crypto';
import type pg from 'pg';
import { AdapterError } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import { literal, quote } from '../names.js';
import { type Admin, type Db, despiteRivals, open } from './connect.js';
import { scramVerifierOf } from './scramVerifierOf.js';

/** What a login is for: changing the structure, running a workload in a deployment or outside one, or only looking. */
export type Purpose = 'change' | 'work' | 'run' | 'read';

export interface LoginOptions {
  /** The role after which it is named: a product's runner, or that of all rehearsals. */
  family: string;
  purpose: Purpose;
  /** The roles whose rights it has. */
  roles: string[];
  /** The role that it acts as, and that inherits whatever it leaves. Without one, that is dropped. */
  actsAs?: string;
  signal: AbortSignal;
  /** More than one, for a program that connects by itself. */
  connections?: number;
  /** SQL can lift or catch a statement_timeout, so this limit ends the connection. */
  timeLimit?: { seconds: number; error: () => Error };
}

export interface Login {
  db: pg.Client;
  name: string;
  /** With its password. */
  url: string;
  /** Aborts when the work is cancelled or its time is up. */
  signal: AbortSignal;
}

const LOGIN_NAME = /^(mw_[0-9a-f]{16})_(change|work|run|read)_(\d+)_[0-9a-f]{8}$/;

export function readLoginName(role: string): { family: string; purpose: Purpose } | undefined {
  const [, family, purpose] = LOGIN_NAME.exec(role) ?? [];
  return family === undefined ? undefined : { family, purpose: purpose as Purpose };
}

export async function withLogin<Result>(
  admin: Admin,
  options: LoginOptions,
  work: (login: Login) => Promise<Result>,
): Promise<Result> {
  const { family, purpose, roles, actsAs, signal, timeLimit, connections = 1 } = options;
  const seconds = Math.max(3600, timeLimit?.seconds ?? 0);
  const name = `${family}_${purpose}_${admin.pid}_${randomBytes(4).toString('hex')}`;
  const password = randomBytes(24).toString('hex');
  await admin.query(`
    CREATE ROLE ${name} LOGIN CONNECTION LIMIT ${connections} PASSWORD ${literal(scramVerifierOf(password))}
      VALID UNTIL ${literal(new Date(Date.now() + seconds * 1000).toISOString())} IN ROLE ${roles.map(quote).join(', ')};
    GRANT ${name} TO CURRENT_USER;
    ${actsAs === undefined ? '' : `ALTER ROLE ${name} SET role = ${literal(actsAs)}`}`);

  const overdue = timeLimit && AbortSignal.timeout(timeLimit.seconds * 1000);
  const stop = () => void hangUp(admin, name).catch(() => undefined);
  for (const cause of [signal, overdue]) cause?.addEventListener('abort', stop);
  let db: pg.Client | undefined;
  try {
    const url = urlFor(admin, name, password);
    db = await open(url);
    signal.throwIfAborted();
    return await work({ db, name, url, signal: overdue ? AbortSignal.any([signal, overdue]) : signal });
  } catch (error) {
    throw timeLimit && overdue?.aborted ? timeLimit.error() : error;
  } finally {
    for (const cause of [signal, overdue]) cause?.removeEventListener('abort', stop);
    await db?.end();
    await dropLogin(admin, name, actsAs);
  }
}

/** Ends what a killed adapter has left running. A login's name holds the process id of the connection that made it. */
export async function dropStaleLogins(admin: Admin, family: string, heir?: string): Promise<void> {
  const rows = await queryRows(
    admin,
    { name: Text },
    `SELECT rolname AS name FROM pg_roles WHERE starts_with(rolname, $1) AND rolname ~ $2
     AND split_part(rolname, '_', 4) NOT IN (SELECT pid::text FROM pg_stat_activity)`,
    [family, LOGIN_NAME.source],
  );
  for (const { name } of rows) {
    // Another copy of the adapter may be dropping it too.
    await dropLogin(admin, name, heir).catch(async (error: unknown) => {
      if (await roleExists(admin, name)) throw error;
    });
  }
}

/** Whether a deployment is at work on the product right now. */
export async function isAtWork(db: Db, family: string): Promise<boolean> {
  const sql = 'SELECT usename AS name FROM pg_stat_activity WHERE starts_with(usename, $1)';
  const rows = await queryRows(db, { name: Text }, sql, [family]);
  return rows.some(({ name }) => ['change', 'work'].includes(readLoginName(name)?.purpose ?? ''));
}

export async function roleExists(db: Db, role: string): Promise<boolean> {
  return (await db.query('SELECT FROM pg_roles WHERE rolname = $1', [role])).rowCount === 1;
}

export async function ensureRole(admin: Db, role: string): Promise<void> {
  if (await roleExists(admin, role)) return;
  await admin.query(`CREATE ROLE ${quote(role)} NOLOGIN`).catch(async (error: unknown) => {
    if (!(await roleExists(admin, role))) throw error;
  });
}

export function overTime(what: string, seconds: number, solution: string): LoginOptions['timeLimit'] {
  return {
    seconds,
    error: () => new AdapterError(`${what} was stopped after ${seconds} seconds`, { solutions: [solution] }),
  };
}

async function dropLogin(admin: Admin, name: string, heir: string | undefined): Promise<void> {
  await hangUp(admin, name);
  const bequest = heir === undefined ? '' : `REASSIGN OWNED BY ${name} TO ${quote(heir)};`;
  await despiteRivals(() => admin.query(`${bequest} DROP OWNED BY ${name} CASCADE; DROP ROLE ${name}`));
}

export async function hangUp(admin: Admin, name: string): Promise<void> {
  await admin.query('SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = $1', [name]);
}

function urlFor({ url, database }: Admin, user: string, password: string): string {
  const login = new URL(url);
  login.pathname = `/${encodeURIComponent(database)}`;
  login.searchParams.set('user', user);
  login.searchParams.set('password', password);
  return login.href;
}

/** The database's grants are one row that all products share, so it is written only if the role lacks a privilege. */
export async function ensureDatabaseRights(admin: Admin, role: string, privileges: string[]): Promise<void> {
  const sql = 'SELECT FROM unnest($3::text[]) privilege WHERE NOT has_database_privilege($1, $2, privilege)';
  if ((await admin.query(sql, [role, admin.database, privileges])).rowCount === 0) return;
  await despiteRivals(() =>
    admin.query(`GRANT ${privileges.join(', ')} ON DATABASE ${quote(admin.database)} TO ${role}`),
  );
}
