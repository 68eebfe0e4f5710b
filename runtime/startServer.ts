import { mkdir, rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { messageOf, SetupError } from '../core/errors.js';
import { faultOfRules } from '../core/identity/admission.js';
import type { Context } from '../services/context.js';
import { type Config, readConfig } from './config/readConfig.js';
import { createLog } from './createLog.js';
import { TOKEN_FILE, URL_FILE } from './dataFolder.js';
import { DEMO_ACCOUNTS } from './demo/accounts.js';
import { addGlossary } from './demo/addGlossary.js';
import { limitHistory } from './demo/limitHistory.js';
import type { Demo } from './demo/startDemo.js';
import { listen } from './listen.js';
import { keptSecret, writePrivate } from './local/privateFiles.js';
import { type Backends, startBackends } from './startBackends.js';
import { startTracing } from './startTracing.js';
import { createTeardown, type Teardown } from './teardown.js';
import { version } from './version.js';

export interface ServerOptions {
  folder: string;
  config?: string;
  host?: string;
  port?: number;
  demo?: boolean;
  only?: 'api' | 'worker';
  onProgress: (message: string) => void;
  onRoute?: (key: string) => void;
}

export interface Server {
  url: string;
  temporalUrl: string | undefined;
  demo: Demo | undefined;
  /** Signs the administrator in, once. There is none if an identity provider is set. */
  signInUrl: string | undefined;
  /** Rejects if a part breaks down for good. It never resolves. */
  failure: Promise<never>;
  stop: () => Promise<void>;
}

/** How long a stop waits for adapters to answer the calls that are in flight. */
const GRACE = 5_000;

// By default V8 optimises Prisma's WebAssembly within the first few queries, which costs each start 70 MB and seconds of
// processor time. With this budget it waits for code that is really hot.
setFlagsFromString('--wasm-tiering-budget=100000000');

/** The one place that wires everything. If a step fails, whatever has started is stopped again. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { folder, only, onProgress } = options;
  const config = await readConfig(options.config);
  if (options.demo && isLoopback(options.host ?? config.server.host)) config.auth.demoAccounts = DEMO_ACCOUNTS;
  if (options.demo) addGlossary(config.graph);
  if (options.demo) limitHistory(config.retention);
  refuseLoneHalf(options, config);
  await mkdir(folder, { recursive: true }).catch((cause: unknown) => {
    throw new SetupError(`Cannot make the data folder: ${messageOf(cause)}`, { fix: 'Choose another with --data.' });
  });
  const { log, hide } = createLog(config.log.level, config.log.format ?? (options.demo ? 'text' : undefined));
  const teardown = createTeardown(log);
  const fault = config.auth.oidc && faultOfRules(config.auth.oidc);
  if (fault) log.error(`${fault.message}. ${fault.fix}`);

  try {
    await startTracing(config.telemetry, teardown);
    // The backends take longest, so the bulk of our code loads while they start.
    const starting = startBackends(config, { folder, log, teardown, onProgress });
    const [backends, { openContext }, { createApi }, { enrollAdminToken }, { createSignInLink }] = await Promise.all([
      starting,
      import('./openContext.js'),
      import('../api/createApi.js'),
      import('../services/identity/tokens.js'),
      import('../services/identity/signIn.js'),
      only !== 'api' && import('../workers/startWorker.js'),
    ]);
    hide(backends.databaseUrl, config.temporal.apiKey);
    const { context, forRequests, taskQueue, ...health } = await openContext(config, backends, {
      folder,
      log,
      teardown,
    });

    const app = createApi(forRequests, {
      version,
      forHealth: context,
      ...health,
      healthOnly: only === 'worker',
      trustedProxies: config.server.trustedProxies,
      onRoute: options.onRoute,
    });
    teardown.add(() => app.close());
    const url = await listen(app, {
      host: options.host ?? config.server.host,
      port: options.port ?? config.server.port,
    });
    if (only !== 'worker') {
      context.settings.ownUrl ||= url;
      const token = await keptSecret(join(folder, TOKEN_FILE));
      await enrollAdminToken(context, `${hostname()}:${folder}`, token);
      await writePrivate(join(folder, URL_FILE), url);
      teardown.add(() => rm(join(folder, URL_FILE), { force: true }));
    }

    const deployDemo = options.demo
      ? await (await import('./demo/startDemo.js')).startDemo(context, { ...backends, folder, teardown })
      : undefined;
    const worker = only === 'api' ? undefined : await work(context, { ...backends, taskQueue, teardown });
    const failure = new Promise<never>((_resolve, reject) => void worker?.ended.catch(reject));
    const offersLink = only !== 'worker' && !config.auth.oidc;
    const signInUrl = offersLink
      ? `${config.auth.publicUrl ?? url}/auth/link?token=${await createSignInLink(context)}`
      : undefined;
    return {
      url,
      signInUrl,
      temporalUrl: backends.temporal.uiUrl,
      demo: await deployDemo?.(),
      failure,
      stop: teardown.run,
    };
  } catch (error) {
    await teardown.run();
    throw error;
  }
}

async function work(
  context: Context,
  { temporal, taskQueue, teardown }: Backends & { taskQueue: string; teardown: Teardown },
) {
  const { startWorker } = await import('../workers/startWorker.js');
  const worker = await startWorker(context, {
    connection: temporal.connection,
    namespace: temporal.namespace,
    taskQueue,
  });
  teardown.add(() => Promise.race([worker.stop(), sleep(GRACE, undefined, { ref: false })]));
  return worker;
}

function refuseLoneHalf({ only, demo }: ServerOptions, { database, temporal }: Config): void {
  if (only && demo) throw new SetupError('--demo needs both the API and a worker', { fix: 'Leave out --only.' });
  if (!only || (database.url && temporal.address)) return;
  throw new SetupError(`--only ${only} needs a PostgreSQL and a Temporal that it can share with the other half`, {
    fix: 'Set DATABASE_URL and TEMPORAL_ADDRESS, or leave out --only.',
  });
}

function isLoopback(host: string): boolean {
  return /^(?:localhost|::1|127\.[\d.]+)$/.test(host);
}
