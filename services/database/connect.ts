import { PrismaPg } from '@prisma/adapter-pg';
import pLimit from 'p-limit';
import pg from 'pg';
import { forAllCallers } from '../../clients/currentCaller.js';
import { sha256 } from '../../clients/sha256.js';
import { Prisma, PrismaClient } from '../../prisma/client/client.js';
import { CONNECTION, endWhenFrozenFor, SESSION } from './session.js';
import { shareOutPool } from './shareOutPool.js';

export type Database = Prisma.TransactionClient;
/** Outside any transaction, so that it can begin one. */
export type DatabasePool = PrismaClient;

/**
 * A query that starts with this is planned once per connection. That suits a frequent lookup by key, and not a query
 * whose best plan depends on its values.
 */
export const PREPARED: Prisma.Sql = Prisma.raw('/* prepared */');

function statementNameGenerator({ sql }: { sql: string }): string {
  return sql.trimStart().startsWith(PREPARED.text) ? sha256(sql).slice(0, 32) : '';
}

/** In a transaction, Prisma asks for a row's relations all at once, and `pg` wants one query at a time. */
export class PatientClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    // Given to the pool, the timeout would also limit the wait for a free connection.
    super({ ...CONNECTION, connectionString: config?.connectionString });
    // Pool and Prisma each listen only part of the time. A lost connection also fails its next query.
    this.on('error', () => undefined);
    const query = this.query.bind(this) as (...args: unknown[]) => unknown;
    const inTurn = pLimit(1);
    const patient = (...args: unknown[]) =>
      typeof args.at(-1) === 'function' ? query(...args) : inTurn(() => query(...args));
    this.query = patient as typeof this.query;
  }
}

interface Options {
  /** The one that holds our tables. */
  schema: string;
  poolSize: number;
  frozenTime?: number;
}

export function connect(url: string, options: Options): PrismaClient {
  return clientOn(openPool(url, options), options);
}

/** Requests have connections of their own, so that they can take none from workers or from the health routes. */
export function connectForRequests(url: string, options: Options & { statementTime: number }): PrismaClient {
  const { statementTime } = options;
  const db = clientOn(shareOutPool(openPool(url, options, statementTime), statementTime), options);
  // Prisma joins the lookups by key that come together into one statement, whoever has asked for them.
  const joined = <Args>({ args, query }: { args: Args; query: (args: Args) => Promise<unknown> }) =>
    forAllCallers(async () => await query(args));
  const extended = db.$extends({ query: { $allModels: { findUnique: joined, findUniqueOrThrow: joined } } });
  return extended as unknown as PrismaClient;
}

function openPool(url: string, { poolSize, frozenTime }: Options, statementTime?: number): pg.Pool {
  const settings = [
    SESSION,
    frozenTime && endWhenFrozenFor(frozenTime),
    statementTime && `SET statement_timeout = ${Math.ceil(statementTime)}`,
  ];
  const onConnect = (client: pg.ClientBase): unknown => client.query(settings.filter(Boolean).join('; '));
  const config = { connectionString: url, max: poolSize, Client: PatientClient, onConnect };
  return new pg.Pool(config);
}

function clientOn(pool: pg.Pool, { schema }: Options): PrismaClient {
  const adapter = new PrismaPg(pool, { schema, statementNameGenerator, disposeExternalPool: true });
  // Any other format takes a stack trace at every query.
  return new PrismaClient({ adapter, errorFormat: 'minimal' });
}
