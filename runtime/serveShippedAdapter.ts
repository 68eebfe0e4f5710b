import pg from 'pg';
import { type RunningAdapter, serveAdapter, type ServeOptions } from '../adapters-sdk/index.js';
import { POSTGRES_ADAPTER_ID, postgresHandlers } from '../adapters/postgres/index.js';
import { messageOf, SetupError } from '../core/errors.js';

/** Runs the PostgreSQL adapter by itself. */
export async function servePostgres(
  databaseUrl: string,
  options: ServeOptions,
): Promise<RunningAdapter & { id: string }> {
  try {
    const client = new pg.Client({ connectionString: new URL(databaseUrl).href, connectionTimeoutMillis: 10_000 });
    await client.connect();
    await client.end();
  } catch (cause) {
    const fix = 'Give --database-url as postgresql://USER:PASSWORD@HOST:PORT/DATABASE.';
    throw new SetupError(`Cannot connect to the database: ${messageOf(cause)}`, { cause, fix });
  }
  const adapter = await serveAdapter(postgresHandlers(databaseUrl), options).catch((cause: unknown) => {
    throw new SetupError(`Cannot serve the adapter: ${messageOf(cause)}`, {
      cause,
      fix: 'Check --port, --host and --token.',
    });
  });
  return { ...adapter, id: POSTGRES_ADAPTER_ID };
}
