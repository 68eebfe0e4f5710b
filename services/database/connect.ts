import { PrismaPg } from '@prisma/adapter-pg';
import { type Prisma, PrismaClient } from '../../prisma/client/client.js';

export type Database = Prisma.TransactionClient;

export function connect(url: string, poolSize: number): PrismaClient {
  // The driver adapter reads and writes times as if the session were in UTC.
  const pool = { connectionString: url, max: poolSize, options: '-c TimeZone=UTC' };
  return new PrismaClient({ adapter: new PrismaPg(pool) });
}
