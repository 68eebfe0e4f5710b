import pg from 'pg';
import { type Handler, type RunningAdapter, serveAdapter, type ServeOptions } from '../adapters-sdk/index.js';
import { OPENTOFU_ADAPTER_ID, startOpenTofu } from '../adapters/opentofu/index.js';
import {
  DEFAULT_SETTINGS,
  guardAllPorts,
  POSTGRES_ADAPTER_ID,
  POSTGRES_GUARDIAN_ID,
  postgresHandlers,
  type Settings,
  startGuardian,
} from '../adapters/postgres/index.js';
import { S3_ADAPTER_ID, s3Handlers, SHORTEST_KEY_SECONDS, type TokenService } from '../adapters/s3/index.js';
import { parseServiceUrl } from '../clients/http/addressRules.js';
import { findProgram } from '../clients/programs/findProgram.js';
import { messageOf, SetupError } from '../core/errors.js';
import { readModuleList } from './config/readModuleList.js';

export type ShippedAdapter = RunningAdapter & { id: string };

export interface PostgresOptions extends ServeOptions {
  databaseUrl: string;
  platformUrl?: string;
  /** In seconds. */
  workloadTime?: number;
  lockTime?: number;
  countTime?: number;
  writer?: string[];
  logins?: boolean;
  publicAddress?: { host: string; port: number };
  publicSslmode?: string;
  dbt?: string;
  dbtUser?: number;
  dbtDeps?: boolean;
  mask?: Settings['masks'];
}

export interface OpenTofuOptions extends ServeOptions {
  databaseUrl: string;
  modules: string;
}

export interface S3Options extends ServeOptions {
  endpoint: string;
  region: string;
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  userPrincipal?: string;
  groupPrincipal?: string;
  stsEndpoint?: string;
  stsRole?: string;
  /** In seconds. */
  stsTime?: number;
}

const warn = (message: string) => process.stderr.write(`${message}\n`);

export async function servePostgres(options: PostgresOptions): Promise<ShippedAdapter> {
  const { databaseUrl, workloadTime, lockTime, countTime, writer: writers = [] } = options;
  await checkDatabase(databaseUrl);
  await guardAllPorts(databaseUrl, warn);
  const settings = {
    workloadSeconds: workloadTime ?? DEFAULT_SETTINGS.workloadSeconds,
    lockSeconds: lockTime ?? DEFAULT_SETTINGS.lockSeconds,
    countSeconds: countTime ?? DEFAULT_SETTINGS.countSeconds,
    writers,
    logins: options.logins ?? DEFAULT_SETTINGS.logins,
    publicAddress: options.publicAddress,
    publicSslMode: options.publicSslmode,
    masks: options.mask ?? [],
    dbt: { program: options.dbt, user: options.dbtUser, mayDownload: options.dbtDeps },
  };
  return serve(POSTGRES_ADAPTER_ID, { handlers: postgresHandlers(databaseUrl, settings) }, options);
}

export async function serveGuardian(options: PostgresOptions): Promise<ShippedAdapter> {
  const { databaseUrl, platformUrl } = options;
  await checkDatabase(databaseUrl);
  return serve(POSTGRES_GUARDIAN_ID, startGuardian(databaseUrl, { platformUrl, warn }), options);
}

export async function serveOpenTofu(options: OpenTofuOptions): Promise<ShippedAdapter> {
  const { databaseUrl } = options;
  const modules = await readModuleList(options.modules);
  await checkDatabase(databaseUrl);
  const program = await findProgram('tofu', { onProgress: warn });
  const started = await startOpenTofu({ program, databaseUrl, modules }).catch((cause: unknown) => {
    const fix = `Check the modules in ${options.modules}, the database user's rights, and that ${program} is 1.11 or later.`;
    throw new SetupError(messageOf(cause), { cause, fix });
  });
  return serve(OPENTOFU_ADAPTER_ID, started, options);
}

export function serveS3(options: S3Options): Promise<ShippedAdapter> {
  const { endpoint, region, accessKeyId, secretAccessKey, sessionToken, userPrincipal, groupPrincipal } = options;
  parseServiceUrl(endpoint);
  const principals = { user: userPrincipal, group: groupPrincipal };
  const tokens = tokenServiceOf(options);
  const handlers = s3Handlers({ endpoint, region, accessKeyId, secretAccessKey, sessionToken, principals, tokens });
  return serve(S3_ADAPTER_ID, { handlers }, options);
}

function tokenServiceOf({ stsEndpoint: endpoint, stsRole: role, stsTime }: S3Options): TokenService | undefined {
  if (endpoint === undefined && role === undefined && stsTime === undefined) return undefined;
  if (endpoint === undefined || role === undefined) {
    throw new SetupError('Temporary keys need a token service and a role', {
      fix: 'Give both --sts-endpoint and --sts-role.',
    });
  }
  const seconds = stsTime ?? SHORTEST_KEY_SECONDS;
  if (seconds < SHORTEST_KEY_SECONDS) {
    throw new SetupError('A token service issues no key for less than 15 minutes', { fix: 'Raise --sts-time.' });
  }
  parseServiceUrl(endpoint);
  return { endpoint, role, seconds };
}

async function serve(
  id: string,
  { handlers, stop }: { handlers: Handler[]; stop?: () => Promise<void> },
  options: ServeOptions,
): Promise<ShippedAdapter> {
  const adapter = await serveAdapter(handlers, options).catch(async (cause: unknown) => {
    await stop?.();
    throw new SetupError(`Cannot serve the adapter: ${messageOf(cause)}`, {
      cause,
      fix: 'Check --port, --host and --token.',
    });
  });
  return { id, url: adapter.url, close: () => adapter.close().then(stop) };
}

async function checkDatabase(url: string): Promise<void> {
  try {
    const client = new pg.Client({ connectionString: new URL(url).href, connectionTimeoutMillis: 10_000 });
    await client.on('error', () => undefined).connect();
    await client.end();
  } catch (cause) {
    const fix = 'Give --database-url as postgresql://USER:PASSWORD@HOST:PORT/DATABASE.';
    throw new SetupError(`Cannot connect to the database: ${messageOf(cause)}`, { cause, fix });
  }
}
