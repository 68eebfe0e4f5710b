import { join } from 'node:path';
import { serveAdapter, serveEngine } from '../../adapters-sdk/index.js';
import {
  POSTGRES_ADAPTER_ID,
  postgresHandlers,
  freshnessMetric,
  guardAllPorts,
  POSTGRES_GUARDIAN_ID,
  startGuardian,
} from '../../adapters/postgres/index.js';
import { messageOf } from '../../core/errors.js';
import { platform } from '../../core/identity/rights.js';
import { type NewAdapter } from '../../core/provisioning/schemas.js';
import type { Context } from '../../services/context.js';
import { connectionTo } from '../../services/provisioning/adapters/connections.js';
import { addAdapter, changeAdapter } from '../../services/provisioning/adapters/registry.js';
import { keptPort } from '../local/keptPort.js';
import { keptSecret } from '../local/privateFiles.js';
import type { Teardown } from '../teardown.js';
import { addTemplates } from './addTemplates.js';
import { type DemoProduct, deployCompany } from './deployCompany.js';
import { DEMO_READER, ensureDemoDatabase, letDemoWrite } from './ensureDemoDatabase.js';
import { governDemo } from './governDemo.js';
import { liveALittle } from './liveALittle.js';
import { staffDemo } from './staffDemo.js';

export type Demo = DemoProduct & {
  /** A command that opens the demo's database, as somebody who may read the product's ports. */
  psql: string;
};

const NAME = 'PostgreSQL (demo)';
const POLICY = { name: 'data-contracts', description: 'The data keeps its contract, as its guardian reports' };
const GUARDIAN = { dataContractGuardian: { policies: [{ resourceType: 'dataproduct', spec: POLICY }] } };

/** Serves the PostgreSQL adapter, and registers it. The function that it returns deploys the company, once a worker runs. */
export async function startDemo(
  context: Context,
  { databaseUrl, folder, teardown }: { databaseUrl: string; folder: string; teardown: Teardown },
): Promise<() => Promise<Demo>> {
  const { adminUrl, readerUrl } = await ensureDemoDatabase(
    databaseUrl,
    await keptSecret(join(folder, 'demo.password')),
  );
  const token = await keptSecret(join(folder, 'demo.token'));
  await guardAllPorts(adminUrl, (message) => context.log.warn(message));
  const adapter = await serveAdapter(postgresHandlers(adminUrl, { writers: [DEMO_READER] }), {
    port: await keptPort(join(folder, 'demo.port')),
    token,
  });
  teardown.add(adapter.close);

  const { environments, ownUrl: platformUrl } = context.settings;
  const guardian = startGuardian(adminUrl, { platformUrl, warn: (message) => context.log.warn(message) });
  teardown.add(guardian.stop);
  const guardians = await serveAdapter(guardian.handlers, {
    port: await keptPort(join(folder, 'demo-guardian.port')),
    token,
  });
  teardown.add(guardians.close);
  for (const environment of environments) {
    await register(context, { id: POSTGRES_ADAPTER_ID, environment, url: adapter.url }, token);
    await register(context, { id: POSTGRES_GUARDIAN_ID, environment, url: guardians.url, properties: GUARDIAN }, token);
  }

  const metric = await serveEngine(freshnessMetric(adminUrl, environments[0] ?? ''), {
    port: await keptPort(join(folder, 'demo-metric.port')),
    token,
  });
  teardown.add(metric.close);
  context.settings.governance.credentials.push({ url: metric.url, headers: { Authorization: `Bearer ${token}` } });

  return async () => {
    const isNew = (await context.db.deployment.count()) === 0;
    const product = await deployCompany(context);
    await addTemplates(context);
    await letDemoWrite(adminUrl, product.environment);
    await governDemo(context, metric.url).catch((error: unknown) =>
      context.log.warn(`The demo has no policies: ${messageOf(error)}`),
    );
    if (isNew) {
      await staffDemo(context);
      await liveALittle(context).catch((error: unknown) =>
        context.log.warn(`The demo has no past: ${messageOf(error)}`),
      );
    }
    return { ...product, psql: `psql ${readerUrl}` };
  };
}

/** An adapter that somebody else has registered under this id is left alone. */
async function register(context: Context, given: NewAdapter, token: string) {
  const { environment, url } = given;
  const headers = { Authorization: `Bearer ${token}` };
  const adapter = { ...given, headers, name: NAME, concurrency: 8 };
  const known = await context.db.techAdapter.findFirst({ where: { templateId: adapter.id, environment } });
  if (!known) return addAdapter(context, platform, adapter);
  const hasMoved = known.url !== url || connectionTo(context, known).headers.Authorization !== headers.Authorization;
  return known.name === NAME && hasMoved ? changeAdapter(context, platform, adapter) : undefined;
}
