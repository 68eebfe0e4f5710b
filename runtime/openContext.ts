import type { Logger } from 'pino';
import { createHttpClient } from '../clients/http/createHttpClient.js';
import type { Readiness } from '../core/operations/schemas.js';
import { installBuiltInTypes } from '../services/catalog/store/ownEntities.js';
import type { Context } from '../services/context.js';
import { createContext } from '../services/createContext.js';
import { beginWait } from '../services/currentWait.js';
import { connect, connectForRequests } from '../services/database/connect.js';
import { confirmLeases } from '../services/database/fence.js';
import { createLeases } from '../services/database/leases.js';
import { migrate } from '../services/database/migrate.js';
import { openProbe } from '../services/database/probe.js';
import { refuseSharedSessions } from '../services/database/refuseSharedSessions.js';
import { listenForWakeups } from '../services/events/wakeups.js';
import { openGraph } from '../services/graph/query/openGraph.js';
import { registerSources } from '../services/graph/registerSources.js';
import { watchForFreeze, watchReadiness } from '../services/operations/watchReadiness.js';
import { openCueEngine } from '../sources/governance/openCueEngine.js';
import { gitSettingsOf } from './config/gitSettings.js';
import type { Config } from './config/readConfig.js';
import { connectJobs } from './connectJobs.js';
import { openKeyring } from './keys.js';
import type { Backends } from './startBackends.js';
import type { Teardown } from './teardown.js';

export interface OpenContext {
  context: Context;
  /** The same, with the connections of requests. */
  forRequests: Context;
  taskQueue: string;
  probe: () => Promise<Readiness>;
  isDatabaseFrozen: () => Promise<boolean>;
}

/** Migrates the database, and connects to everything that services need. */
export async function openContext(
  config: Config,
  { databaseUrl, temporal }: Backends,
  { folder, log, teardown }: { folder: string; log: Logger; teardown: Teardown },
): Promise<OpenContext> {
  const { limits, database, outbound, programs } = config;
  await refuseSharedSessions(databaseUrl);
  const { schema } = await migrate(databaseUrl);
  const db = connect(databaseUrl, { schema, poolSize: database.poolSize, frozenTime: limits.frozenTime });
  teardown.add(() => db.$disconnect());
  const { frozenTime, statementTime } = limits;
  const poolSize = database.requestPoolSize ?? database.poolSize;
  const requestDb = connectForRequests(databaseUrl, { schema, poolSize, frozenTime, statementTime });
  teardown.add(() => requestDb.$disconnect());
  const keyring = await openKeyring(db, folder);

  // Installations that share a Temporal namespace must not take each other's work.
  const taskQueue = `meshwright-${(await db.installation.findFirstOrThrow()).id}`;
  const jobs = await connectJobs(temporal, taskQueue, log);
  teardown.add(jobs.close);
  const http = createHttpClient({
    ...outbound,
    bytesInFlight: limits.adapterBytesInFlight,
    waitTime: limits.adapterWaitTime,
    onWait: beginWait,
    beforeCall: confirmLeases,
  });
  teardown.add(http.close);
  const wakeups = listenForWakeups(databaseUrl);
  teardown.add(wakeups.close);

  const graph = openGraph(config.graph, http, limits);
  teardown.add(graph.close);

  const leases = createLeases(db);
  const settings = { ...config, git: gitSettingsOf(config, folder), ownUrl: config.auth.publicUrl ?? '' };
  const cue = openCueEngine(limits, { path: programs.cue, onProgress: (message) => log.info(message) });
  const parts = { jobs, keyring, http, cue, graph, leases, wakeups, log, settings };
  const context = createContext({ ...parts, db });
  await installBuiltInTypes(context);
  await registerSources(context);
  const probe = openProbe(databaseUrl, limits.healthTime);
  teardown.add(probe.close);
  return {
    context,
    forRequests: createContext({ ...parts, db: requestDb }),
    taskQueue,
    probe: watchReadiness(context, { probe, isTemporalUp: jobs.isReachable }),
    isDatabaseFrozen: watchForFreeze(probe),
  };
}
