import type { Logger } from 'pino';
import type { Config } from './config/readConfig.js';
import type { TemporalTarget } from './connectJobs.js';
import { lockDataFolder } from './local/lockDataFolder.js';
import { startPostgres } from './local/startPostgres.js';
import { startTemporal } from './local/startTemporal.js';
import type { Teardown } from './teardown.js';

export interface Backends {
  databaseUrl: string;
  temporal: TemporalTarget;
}

interface BackendOptions {
  folder: string;
  log: Logger;
  teardown: Teardown;
  onProgress: (message: string) => void;
}

/** Uses the PostgreSQL and the Temporal that the configuration names, and starts local ones for those that it does not. */
export async function startBackends(
  config: Config,
  { folder, teardown, ...shared }: BackendOptions,
): Promise<Backends> {
  const { url } = config.database;
  const { address, namespace = 'default', uiUrl, apiKey, tls } = config.temporal;
  if (!url || !address) teardown.add(await lockDataFolder(folder));

  async function database(): Promise<string> {
    if (url) return url;
    const local = await startPostgres({ ...shared, folder, program: config.programs.postgres });
    teardown.add(local.stop);
    return local.url;
  }

  async function temporal(): Promise<TemporalTarget> {
    if (address) return { connection: { address, apiKey, tls }, namespace, uiUrl };
    const local = await startTemporal({ ...shared, folder, program: config.programs.temporal });
    teardown.add(local.stop);
    return { connection: { address: local.address }, namespace: local.namespace, uiUrl: uiUrl ?? local.uiUrl };
  }

  // If one fails, the other must still get as far as the teardown.
  const starts = [database(), temporal()] as const;
  await Promise.allSettled(starts);
  return { databaseUrl: await starts[0], temporal: await starts[1] };
}
