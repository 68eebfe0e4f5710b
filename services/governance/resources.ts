import { LRUCache } from 'lru-cache';
import { listResources } from '../../clients/policyEngine/remote.js';
import { readOneYamlAside } from '../../clients/yaml/readYamlAside.js';
import { type Descriptor, descriptorOf } from '../../core/descriptors/descriptor.js';
import { InputError } from '../../core/errors.js';
import { type Resource, resourceOf } from '../../core/governance/perimeter.js';
import type { Rule } from '../../core/governance/schemas.js';
import { refusalOf } from '../../core/provisioning/refusalOf.js';
import { isMapping } from '../../core/yaml/data.js';
import type { Prisma } from '../../prisma/client/client.js';
import { describeProduct, findProduct } from '../catalog/products.js';
import type { Context } from '../context.js';
import { loadDescriptor, loadDescriptors } from '../deployed/descriptors.js';
import { unitsIn } from '../deployed/units.js';
import { remoteAt } from './judge.js';

const UNITS_AT_ONCE = 250;

/** Reading YAML takes longer than remembered rulings do, and callers send the same text again and again. */
const lately = new LRUCache<string, Descriptor>({
  maxSize: 2 ** 21,
  sizeCalculation: (_descriptor, text) => text.length,
});

export function environmentsOf({ settings }: Context, rule: Rule): string[] {
  return rule.environments.length > 0 ? rule.environments : settings.environments;
}

/** What a rule judges at run time, in portions. */
export function resourcesFor(context: Context, rule: Rule, environment: string): AsyncGenerator<Resource[]> {
  return rule.resolver ? resolvedResources(context, rule, environment) : deployedResources(context, { environment });
}

/** What is deployed, in portions. */
export async function* deployedResources(
  context: Context,
  where: Prisma.DeploymentUnitWhereInput,
): AsyncGenerator<Resource[]> {
  for (let after: string | undefined; ;) {
    const units = await context.db.deploymentUnit.findMany({
      where: { AND: [where, { liveHash: { not: null }, id: { gt: after } }] },
      select: { id: true, environment: true, liveHash: true },
      orderBy: { id: 'asc' },
      take: UNITS_AT_ONCE,
    });
    if (units.length === 0) return;
    const stored = await loadDescriptors(
      context,
      units.flatMap(({ liveHash }) => liveHash ?? []),
    );
    yield units.flatMap(({ environment, liveHash }) => {
      const live = stored.get(liveHash ?? '');
      return live ? { ...resourceOf(live.descriptor, environment), text: live.text } : [];
    });
    after = units.at(-1)?.id;
  }
}

export async function deployedResource(
  context: Context,
  product: string,
  environment: string,
): Promise<Resource | undefined> {
  const unit = await context.db.deploymentUnit.findFirst({
    where: unitsIn({ product, environment }),
    select: { liveHash: true },
  });
  const live = unit?.liveHash ? await loadDescriptor(context, unit.liveHash) : undefined;
  return live && { ...resourceOf(live.descriptor, environment), text: live.text };
}

/** What the next deployment from the catalog would be. */
export async function catalogResource(
  context: Context,
  name: string,
  environment: string,
): Promise<Resource | undefined> {
  const product = await findProduct(context, name);
  const { descriptor } = product ? await describeProduct(context, product, { environment }) : {};
  return descriptor && resourceOf(descriptor, environment);
}

/** What a rule's perimeter resolver lists, in portions. Content that is no mapping stands under `content`. */
async function* resolvedResources(
  context: Context,
  { resolver = '', resourceType }: Rule,
  environment: string,
): AsyncGenerator<Resource[]> {
  for await (const listed of listResources(remoteAt(context, resolver), { environment, resourceType })) {
    yield Promise.all(
      listed.map(async ({ id, content }) => {
        const value = (await readOneYamlAside(content, { limits: context.settings.limits })).document?.value;
        const resource = resourceOf(descriptorOf(isMapping(value) ? value : { content }), environment);
        return { ...resource, id, type: resourceType ?? resource.type, text: content };
      }),
    );
  }
}

export async function resourceInText(
  { settings: { limits } }: Context,
  text: string,
  environment: string,
): Promise<Resource> {
  const known = lately.get(text);
  if (known) return { ...resourceOf(known, environment), text };
  const { document, findings } = await readOneYamlAside(text, { limits });
  if (!document) throw refusalOf(findings, 'The descriptor');
  if (!isMapping(document.value))
    throw new InputError('A descriptor is a mapping', { fix: 'Write it as "key: value" lines.' });
  const descriptor = descriptorOf(document.value);
  lately.set(text, descriptor);
  return { ...resourceOf(descriptor, environment), text };
}
