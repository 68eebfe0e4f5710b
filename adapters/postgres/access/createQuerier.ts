/** Runs a person's SQL, over a login that has their rights and no others. */
import pLimit, { type LimitFunction } from 'p-limit';
import pg from 'pg';
import { AdapterError, type QueryRequest, type QueryResult } from '../../../adapters-sdk/index.js';
import { queryRows, Text } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { dropStaleLogins, withLogin } from '../database/logins.js';
import { besideWorkspace, type Workspace } from '../database/workspace.js';
import { keyOf, pathOf } from '../names.js';
import { readersOf } from '../port/readers.js';
import { admitPerson } from './admitPerson.js';
import { mayBeOnPath } from './mayBeOnPath.js';
import { readWithin } from './readWithin.js';
import { visitorsOf } from './roles.js';

type Request = Omit<QueryRequest, 'specific' | 'template'>;

/** Each query holds two connections, and some must be left for revokes. */
const AT_ONCE = 12;
const AT_ONCE_FOR_ONE = 3;

export function createQuerier(url: string): (request: Request) => Promise<QueryResult> {
  const ofAll = pLimit(AT_ONCE);
  const byPerson = new Map<string, { limit: LimitFunction; queries: number }>();

  return async (request) => {
    const { identity, limits } = request;
    // SQL can lift a statement_timeout, so this limit ends the connection.
    const overdue = AbortSignal.timeout(limits.milliseconds);
    const signal = AbortSignal.any([request.signal, overdue]);
    const run = () => {
      signal.throwIfAborted();
      return besideWorkspace(url, { ...request, signal }, (space) => runQuery(space, request));
    };

    const own = byPerson.get(identity) ?? { limit: pLimit(AT_ONCE_FOR_ONE), queries: 0 };
    byPerson.set(identity, own);
    own.queries++;
    try {
      return await own.limit(() => ofAll(run));
    } catch (cause) {
      if (!overdue.aborted) throw cause;
      const solutions = ['Ask for less, or connect with a login of your own.'];
      throw new AdapterError(`The query was stopped after ${limits.milliseconds / 1000} seconds`, { cause, solutions });
    } finally {
      if (--own.queries === 0) byPerson.delete(identity);
    }
  };
}

async function runQuery(space: Workspace, { identity, component, sql, limits }: Request): Promise<QueryResult> {
  const { admin, database, schema, signal } = space;
  if (sql.includes('\0')) throw new AdapterError('The SQL holds a NUL character', { field: 'sql' });
  const roles = await admitPerson(admin, identity, readersOf(space, keyOf(component)));
  const isOnPath = await mayBeOnPath(space);
  const family = visitorsOf(database);
  await dropStaleLogins(admin, family);

  const { fields, ...values } = await withLogin(admin, { family, purpose: 'read', roles, signal }, async ({ db }) => {
    // Once it has run a query, a transaction cannot be made writable. It is never committed.
    await db.query(`SET search_path = ${pathOf(isOnPath ? [schema] : [])}; SET default_transaction_read_only = on`);
    await db.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = ${limits.milliseconds}; SELECT`);
    return readWithin(db, sql, limits).catch((error: unknown) => {
      throw error instanceof pg.DatabaseError ? mistakeOf(error, sql, isOnPath ? undefined : schema) : error;
    });
  });
  if (!fields) {
    throw new AdapterError('The statement is no query', { field: 'sql', solutions: ['Write one SELECT.'] });
  }
  const types = await namesOfTypes(admin, fields);
  return { columns: fields.map(({ name }, index) => ({ name, type: types[index] ?? 'unknown' })), ...values };
}

/** `schemaOffPath` is the product's schema, if bare names are not looked up there. */
function mistakeOf(cause: pg.DatabaseError, sql: string, schemaOffPath: string | undefined): AdapterError {
  const { message, position, hint, code } = cause;
  const place = position === undefined ? '' : ` (${placeIn(sql, Number(position))})`;
  const solutions = hint === undefined ? [] : [hint];
  if (schemaOffPath && code === '42P01') solutions.push(`Write the view's name in full, as ${schemaOffPath}.NAME.`);
  return new AdapterError(`PostgreSQL says: ${message}${place}`, { cause, solutions, field: 'sql' });
}

/** PostgreSQL counts characters, from 1. */
function placeIn(sql: string, position: number): string {
  const before = Array.from(sql).slice(0, position - 1);
  const line = before.filter((character) => character === '\n').length + 1;
  return `line ${line}, column ${before.length - before.lastIndexOf('\n')}`;
}

async function namesOfTypes(admin: Db, fields: pg.FieldDef[]): Promise<string[]> {
  const sql =
    'SELECT format_type(id, NULL) AS name FROM unnest($1::oid[]) WITH ORDINALITY AS t (id, place) ORDER BY place';
  const rows = await queryRows(admin, { name: Text }, sql, [fields.map(({ dataTypeID }) => dataTypeID)]);
  return rows.map(({ name }) => name);
}
