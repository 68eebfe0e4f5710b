import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.js';
import { platform } from '../../core/identity/rights.js';
import type { Unit } from '../../core/provisioning/schemas.js';
import { updateAcl } from '../../services/access/updateAcl.js';
import { addLocation, awaitSync } from '../../services/catalog/locations.js';
import type { Context } from '../../services/context.js';
import type { UnitRef } from '../../services/deployed/units.js';
import { listDeployments } from '../../services/provisioning/deployments/readDeployments.js';
import { requestDeployment } from '../../services/provisioning/deployments/requestDeployment.js';
import { createPlan } from '../../services/provisioning/plans/createPlan.js';
import { getUnit } from '../../services/provisioning/units/units.js';
import { DEMO_READER } from './ensureDemoDatabase.js';
import { EXAMPLES } from './examples.js';
import { SHAPED_PRODUCT, shapeDemo } from './shapeDemo.js';

/** The product that a newcomer is shown. */
export interface DemoProduct extends UnitRef {
  status: string;
  /** Its folder. */
  file: string;
  query: string | undefined;
}

const COMPANY = join(EXAMPLES, 'company');
const ORDERS = 'urn:dmb:dp:sales:orders:1';
/** Each wave reads from those before it. */
const WAVES = [
  [ORDERS, 'urn:dmb:dp:sales:customers:1'],
  ['urn:dmb:dp:finance:revenue:1', SHAPED_PRODUCT],
  ['urn:dmb:dp:finance:forecast:1'],
];

/** Loads the example company and deploys it. Whatever has been done before, or undone by a user since, is left alone. */
export async function deployCompany(context: Context): Promise<DemoProduct> {
  const environment = context.settings.environments[0] ?? '';
  const isFresh = async (product: string) =>
    (await listDeployments(context, platform, { product, environment, limit: 1 })).items.length === 0;
  if (await isFresh(ORDERS))
    await awaitSync(context, (await addLocation(context, platform, { target: COMPANY })).id, 30);

  const units = new Map<string, Unit>();
  async function bringUp(product: string): Promise<void> {
    if (await isFresh(product)) {
      if (product === SHAPED_PRODUCT) await shapeDemo(context);
      const planId = randomUUID();
      await createPlan(context, platform, planId, { product, environment });
      await requestDeployment(context, platform, randomUUID(), { planId });
    }
    const unit = await getUnit(context, platform, { product, environment, wait: 30 });
    units.set(product, unit);
    await openPorts(context, unit);
  }
  for (const wave of WAVES) {
    const failed = (error: unknown) => context.log.warn(`The demo is incomplete: ${messageOf(error)}`);
    await Promise.all(wave.map((product) => bringUp(product).catch(failed)));
  }

  const { status = 'undeployed', components = [] } = units.get(ORDERS) ?? {};
  const [query] = components.flatMap(
    ({ publicInfo }) => (publicInfo?.query as { value: string } | undefined)?.value ?? [],
  );
  return { product: ORDERS, environment, status, file: join(COMPANY, 'orders'), query };
}

async function openPorts(context: Context, { components, environment }: Unit): Promise<void> {
  for (const { id: componentId } of components.filter(
    ({ kind, status }) => kind === 'outputport' && status === 'deployed',
  )) {
    if (await context.db.event.count({ where: { type: 'acl.updated', subject: componentId } })) continue;
    await updateAcl(context, platform, { componentId, environment, refs: [DEMO_READER] });
  }
}
