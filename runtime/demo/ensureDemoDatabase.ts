import pg from 'pg';
import { scramVerifierOf } from '../../adapters/postgres/index.js';
import { messageOf, SetupError } from '../../core/errors.js';

export const DEMO_READER = 'user:demo';
/** It has the same password, and reads nothing until it has asked. */
const DEMO_CONSUMER = 'user:analyst';

const { escapeIdentifier: quote, escapeLiteral: literal } = pg;

/** Makes the demo's database beside the platform's, and a login for the identity that reads the demo's ports. */
export async function ensureDemoDatabase(
  platformUrl: string,
  password: string,
): Promise<{ adminUrl: string; readerUrl: string }> {
  const client = new pg.Client(platformUrl).on('error', () => undefined);
  const platform = client.database ?? '';
  const database = platform === 'postgres' ? 'meshwright_demo' : `${platform.slice(0, 50)}_demo`;
  const lacks = async (sql: string, name: string) => (await client.query(sql, [name])).rowCount === 0;

  await client.connect();
  try {
    if (await lacks('SELECT FROM pg_database WHERE datname = $1', database))
      await client.query(`CREATE DATABASE ${quote(database)}`);
    for (const role of [DEMO_READER, DEMO_CONSUMER]) {
      const isNew = await lacks('SELECT FROM pg_roles WHERE rolname = $1', role);
      await client.query(
        `${isNew ? 'CREATE' : 'ALTER'} ROLE ${quote(role)} LOGIN PASSWORD ${literal(scramVerifierOf(password))}`,
      );
    }
  } catch (cause) {
    throw new SetupError(`Cannot make the demo's database: ${messageOf(cause)}`, {
      cause,
      fix: 'Use a database user with CREATEDB and CREATEROLE, or leave out --demo.',
    });
  } finally {
    await client.end();
  }

  const url = new URL(platformUrl);
  url.pathname = `/${encodeURIComponent(database)}`;
  const adminUrl = url.href;
  Object.assign(url, { username: DEMO_READER, password, search: '' });
  return { adminUrl, readerUrl: url.href };
}

/** So that a newcomer can insert a bad order, and take it out again. If the table is gone, there is nothing to do. */
export async function letDemoWrite(adminUrl: string, environment: string): Promise<void> {
  const client = new pg.Client(adminUrl).on('error', () => undefined);
  const table = `${quote(`sales_orders_1_${environment}`)}.orders`;
  await client.connect();
  try {
    const { rowCount } = await client.query('SELECT WHERE to_regclass($1) IS NOT NULL', [table]);
    if (rowCount) await client.query(`GRANT INSERT, DELETE, SELECT (id) ON ${table} TO ${quote(DEMO_READER)}`);
  } finally {
    await client.end();
  }
}
