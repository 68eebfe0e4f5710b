/** The adapter's own tables in the database, which no product's role can reach. */
import { type Db, despiteRivals, hasCode } from './connect.js';

export const OWN_SCHEMAS = ['meshwright', 'meshwright_adapter'];

const TABLES = {
  'meshwright_adapter.turns': 'workspace text PRIMARY KEY, pid int NOT NULL, since timestamptz NOT NULL',
  'meshwright_adapter.records':
    'workspace text, component text, record json, next json, next_transaction xid8, PRIMARY KEY (workspace, component)',
  'meshwright_adapter.audience':
    'member text, port text, sort text NOT NULL, names text[] NOT NULL, unmasked boolean NOT NULL, PRIMARY KEY (member, port)',
  'meshwright_adapter.runs':
    'workspace text, component text, run text, outcome json NOT NULL, pending xid8, at timestamptz NOT NULL, PRIMARY KEY (workspace, component, run)',
  'meshwright.adoptions':
    'home text, name text, workspace text NOT NULL, component text NOT NULL, readers text[] NOT NULL, PRIMARY KEY (home, name)',
  'meshwright.duties':
    'guardian text, contract text, duty jsonb, seconds float, due timestamptz, PRIMARY KEY (guardian, contract)',
};
type Table = keyof typeof TABLES;

/** It needs no right on the schema, which a guardian with a user of its own may have made. */
export async function tableExists(db: Db, table: Table): Promise<boolean> {
  const sql = `SELECT FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = $1 AND relname = $2`;
  return (await db.query(sql, table.split('.'))).rowCount === 1;
}

export async function ensureTable(db: Db, table: Table): Promise<void> {
  if (await tableExists(db, table)) return;
  const [schema] = table.split('.');
  const create = `CREATE SCHEMA IF NOT EXISTS ${schema ?? ''}; CREATE TABLE IF NOT EXISTS ${table} (${TABLES[table]})`;
  await despiteRivals(() => db.query(create)).catch(async (error: unknown) => {
    if (!hasCode(error, '42')) throw error;
    // A rival has made a part of it between the test and the making.
    await despiteRivals(() => db.query(create));
  });
}
