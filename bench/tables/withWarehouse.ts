import { spawn } from 'node:child_process';
import { once } from 'node:events';
import pg from 'pg';
import { POSTGRES_ADAPTER_ID } from '../../adapters/postgres/index.js';
import { runningPostgres } from '../../runtime/local/startPostgres.js';
import { memberOf } from '../member.js';
import { type Program, startProgram, unlimitedConfig } from '../program.js';

export interface Warehouse {
  /** As an owner of the products. */
  program: Program;
  admin: Program;
  url: string;
  db: pg.Client;
}

/** The real program, and the PostgreSQL adapter as a process of its own, for a second database on the same server. */
export async function withWarehouse(folder: string, work: (warehouse: Warehouse) => Promise<void>): Promise<void> {
  const program = await startProgram(folder, unlimitedConfig(folder));
  const url = new URL((await runningPostgres(folder)) ?? '');
  const platform = new pg.Client(url.href);
  await platform.connect();
  await platform.query('CREATE DATABASE warehouse').finally(() => platform.end());
  url.pathname = 'warehouse';

  const args = ['bin/meshwright.js', 'adapter', 'serve', 'postgres', '--port', '0'];
  const env = { ...process.env, ADAPTER_DATABASE_URL: url.href };
  const adapter = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const db = new pg.Client(url.href);
  try {
    const [output] = (await once(adapter.stdout, 'data')) as unknown[];
    const address = /ready at (\S+)/.exec(String(output))?.[1] ?? '';
    await program.api('POST /adapters', {
      body: { id: POSTGRES_ADAPTER_ID, environment: 'development', url: address },
    });
    await db.connect();
    await work({
      program: await memberOf(program, { domains: ['bench', 'imported'] }),
      admin: program,
      url: url.href,
      db,
    });
  } finally {
    await db.end();
    adapter.kill();
    await program.stop();
  }
}

/** The descriptor of a product whose components are storages, unless they say otherwise. */
export function productOf(name: string, components: Record<string, object>): string {
  return JSON.stringify({
    id: `urn:dmb:dp:bench:${name}:1`,
    name,
    kind: 'dataproduct',
    version: '1.0.0',
    environment: 'development',
    components: Object.entries(components).map(([key, fields]) => ({
      id: `urn:dmb:cmp:bench:${name}:1:${key}`,
      name: key,
      kind: 'storage',
      infrastructureTemplateId: POSTGRES_ADAPTER_ID,
      ...fields,
    })),
  });
}
