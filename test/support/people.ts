import { createHash, randomBytes } from 'node:crypto';
import { sql } from './backends.js';
import { driverOf } from './platform.js';

/** A driver that acts as `subject`, with a token put straight into the database. Signing in has tests of its own. */
export async function actAs({ url, databaseUrl }, subject = `user:u${randomBytes(4).toString('hex')}`) {
  const token = `wbat-${randomBytes(16).toString('hex')}`;
  const values = [createHash('sha256').update(token).digest('hex'), subject];
  await sql(
    databaseUrl,
    `INSERT INTO "Token" (id, kind, hash, name, subject, "createdBy") VALUES (gen_random_uuid(), 'personal', $1, 'test', $2, $2)`,
    values,
  );
  return { ...driverOf({ url, token }), ref: subject };
}
