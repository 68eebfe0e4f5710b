import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { serveAdapter } from '../../adapters-sdk/index.js';
import { POSTGRES_ADAPTER_ID, postgresHandlers } from '../../adapters/postgres/index.js';
import { platform } from '../../core/identity/rights.js';
import type { Context } from '../../services/context.js';
import { connectionTo } from '../../services/provisioning/adapters/connections.js';
import { addAdapter, changeAdapter } from '../../services/provisioning/adapters/registry.js';
import { requestDeployment } from '../../services/provisioning/deployments/requestDeployment.js';
import { listDeployments } from '../../services/provisioning/deployments/readDeployments.js';
import { createPlan } from '../../services/provisioning/plans/createPlan.js';
import { getUnit } from '../../services/provisioning/units/units.js';
import { updateAcl } from '../../services/provisioning/units/updateAcl.js';
import { keptPort } from '../local/keptPort.js';
import { keptSecret } from '../local/privateFiles.js';
import type { Teardown } from '../teardown.js';
import { DEMO_READER, ensureDemoDatabase } from './ensureDemoDatabase.js';

export interface Demo {
  product: string;
  environment: string;
  status: string;
  /** Its descriptor. */
  file: string;
  /** A command that opens its database, read-only. */
  psql: string;
  query: string | undefined;
}

const NAME = 'PostgreSQL (demo)';
const PRODUCT = 'urn:dmb:dp:sales:orders:1';
const FILE = join(dirname(createRequire(import.meta.url).resolve('meshwright/package.json')), 'examples/orders.yaml');

/** Serves the PostgreSQL adapter, and registers it. The function that it returns deploys the product, once a worker runs. */
export async function startDemo(
  context: Context,
  { databaseUrl, folder, teardown }: { databaseUrl: string; folder: string; teardown: Teardown },
): Promise<() => Promise<Demo>> {
  const { adminUrl, readerUrl } = await ensureDemoDatabase(
    databaseUrl,
    await keptSecret(join(folder, 'demo.password')),
  );
  const token = await keptSecret(join(folder, 'demo.token'));
  const adapter = await serveAdapter(postgresHandlers(adminUrl), {
    port: await keptPort(join(folder, 'demo.port')),
    token,
  });
  teardown.add(adapter.close);

  const { environments } = context.settings;
  for (const environment of environments) await register(context, { environment, url: adapter.url, token });

  return async () => {
    const environment = environments[0] ?? '';
    const ref = { product: PRODUCT, environment };
    if ((await listDeployments(context, platform, { ...ref, limit: 1 })).items.length === 0) {
      const descriptor = (await readFile(FILE, 'utf8')).replace(/^environment: .*/m, `environment: "${environment}"`);
      const planId = randomUUID();
      await createPlan(context, platform, planId, { descriptor, environment, file: FILE });
      await requestDeployment(context, platform, randomUUID(), { planId });
    }
    const { status, components } = await getUnit(context, platform, { ...ref, wait: 30 });
    for (const { id: componentId } of components.filter((it) => it.kind === 'outputport' && it.status === 'deployed')) {
      if (await context.db.event.count({ where: { type: 'acl.updated', subject: componentId } })) continue;
      await updateAcl(context, platform, { componentId, environment, refs: [DEMO_READER] });
    }
    const [query] = components.flatMap(
      ({ publicInfo }) => (publicInfo?.query as { value: string } | undefined)?.value ?? [],
    );
    return { ...ref, status, file: FILE, psql: `psql ${readerUrl}`, query };
  };
}

/** An adapter that somebody else has registered under this id is left alone. */
async function register(
  context: Context,
  { environment, url, token }: Record<'environment' | 'url' | 'token', string>,
) {
  const headers = { Authorization: `Bearer ${token}` };
  const adapter = { id: POSTGRES_ADAPTER_ID, environment, url, headers, name: NAME, concurrency: 8 };
  const known = await context.db.techAdapter.findFirst({ where: { templateId: adapter.id, environment } });
  if (!known) return addAdapter(context, platform, adapter);
  const hasMoved = known.url !== url || connectionTo(context, known).headers.Authorization !== headers.Authorization;
  return known.name === NAME && hasMoved ? changeAdapter(context, platform, adapter) : undefined;
}
