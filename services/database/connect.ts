import { PrismaPg } from '@prisma/adapter-pg';
import { Prisma, PrismaClient } from '../../prisma/client/client.js';
import { sha256 } from '../secrets/sha256.js';

export type Database = Prisma.TransactionClient;

/**
 * A query that starts with this is planned once per connection. That suits a frequent lookup by key, and not a query
 * whose best plan depends on its values.
 */
export const PREPARED = Prisma.raw('/* prepared */');

function statementNameGenerator({ sql }: { sql: string }): string {
  return sql.trimStart().startsWith(PREPARED.text) ? sha256(sql).slice(0, 32) : '';
}

export function connect(url: string, poolSize: number): PrismaClient {
  // The driver adapter reads and writes times as if the session were in UTC.
  const pool = { connectionString: url, max: poolSize, options: '-c TimeZone=UTC' };
  return new PrismaClient({ adapter: new PrismaPg(pool, { statementNameGenerator }) });
}
