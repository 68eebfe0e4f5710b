import { PrismaPg } from '@prisma/adapter-pg';
import pLimit from 'p-limit';
import pg from 'pg';
import { sha256 } from '../../clients/sha256.js';
import { Prisma, PrismaClient } from '../../prisma/client/client.js';
import { CONNECTION, endWhenFrozenFor, SESSION } from './session.js';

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
class PatientClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    // Given to the pool, the timeout would also limit the wait for a free connection.
    super({ ...CONNECTION, connectionString: config?.connectionString });
    const query = this.query.bind(this) as (...args: unknown[]) => unknown;
    const inTurn = pLimit(1);
    const patient = (...args: unknown[]) =>
      typeof args.at(-1) === 'function' ? query(...args) : inTurn(() => query(...args));
    this.query = patient as typeof this.query;
  }
}

/** `schema` is the one that holds our tables. */
export function connect(
  url: string,
  { schema, poolSize, frozenTime }: { schema: string; poolSize: number; frozenTime?: number },
): PrismaClient {
  const onConnect = (client: pg.ClientBase): unknown =>
    client.query(frozenTime ? `${SESSION}; ${endWhenFrozenFor(frozenTime)}` : SESSION);
  const pool = { connectionString: url, max: poolSize, Client: PatientClient, onConnect };
  // Any other format takes a stack trace at every query.
  return new PrismaClient({ adapter: new PrismaPg(pool, { schema, statementNameGenerator }), errorFormat: 'minimal' });
}
