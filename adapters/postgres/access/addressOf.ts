import pg from 'pg';
import type { Dataset } from '../../../adapters-sdk/index.js';
import type { Settings } from '../settings.js';

/** Where people reach the database. */
export interface Address {
  host: string;
  port: number;
  sslMode: string | undefined;
}

export const TECHNOLOGY = 'PostgreSQL';

/** What the settings leave open is as in the adapter's own URL. */
export function addressOf(url: string, { publicAddress, publicSslMode }: Settings): Address {
  const own = new pg.Client(url);
  const isSocket = own.host.startsWith('/');
  // Only the driver for Node knows `no-verify`.
  const ownMode = new URL(url).searchParams.get('sslmode')?.replace('no-verify', 'require');
  return {
    host: publicAddress?.host ?? (isSocket ? 'localhost' : own.host.replaceAll(/^\[|\]$/g, '')),
    port: publicAddress?.port ?? own.port,
    sslMode: publicSslMode ?? ownMode,
  };
}

/** What OpenLineage calls a table or a view. */
export function datasetAt({ host, port }: Address, ...path: [database: string, schema: string, name: string]): Dataset {
  return { namespace: `postgres://${host.includes(':') ? `[${host}]` : host}:${port}`, name: path.join('.') };
}
