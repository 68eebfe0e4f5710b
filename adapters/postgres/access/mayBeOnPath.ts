import type { Place } from '../database/workspace.js';

const STAND_INS = `
  SELECT FROM pg_namespace n WHERE nspname = $1 AND (
    EXISTS (SELECT FROM pg_operator WHERE oprnamespace = n.oid)
    OR EXISTS (SELECT FROM pg_proc own JOIN pg_proc builtin USING (proname)
      WHERE own.pronamespace = n.oid AND builtin.pronamespace = 'pg_catalog'::regnamespace))`;

/**
 * Whether a reader can have the product's schema on their search path. An operator of the producer's, or a function
 * named like one of PostgreSQL's, would stand in for that in the reader's SQL, and run with the reader's rights.
 */
export async function mayBeOnPath({ admin, schema }: Place): Promise<boolean> {
  return (await admin.query(STAND_INS, [schema])).rowCount === 0;
}
