import type { Consequences } from '../../core/contracts/schemas.js';
import { stepsFrom } from '../../core/graphs/stepsFrom.js';
import { keyOf, isWithin } from '../../core/urn.js';
import type { Context } from '../context.js';
import { productFlows, readersOf } from '../lineage/edges.js';
import { describeProducts } from './lineage.js';

interface Ports {
  product: string;
  environment: string;
  /** Without them, all of the product. */
  keys?: readonly string[];
}

/** Who reads some ports. Those whom an adapter let in by itself are part of the product, and not its consumers. */
export async function affectedBy(context: Context, ports: Ports): Promise<Pick<Consequences, 'products' | 'holders'>> {
  const { environment, keys } = ports;
  if (keys?.length === 0) return { products: [], holders: [] };
  const product = keyOf(ports.product);
  const edges = await readersOf(context, { product, environment, keys });
  const steps = stepsFrom(
    edges.map(({ targetProduct }) => targetProduct),
    edges.length > 0 ? await productFlows(context, environment) : [],
  );
  steps.delete(product);
  const known = steps.size > 0 ? await describeProducts(context, environment, [...steps.keys()]) : undefined;
  const readBy = (id: string) => edges.filter(({ targetProduct }) => targetProduct === id).map(({ source }) => source);

  const grants = await context.db.grant.findMany({
    where: {
      status: { in: ['granting', 'active'] },
      // A product's own team is no consumer of it.
      source: { notIn: ['adapter', 'team'] },
      acl: { state: { unit: { environment, product: { key: product } } } },
    },
    select: { identity: true, acl: { select: { state: { select: { key: true } } } } },
    orderBy: { identity: 'asc' },
  });
  const holders = new Map<string, Set<string>>();
  for (const { identity, acl } of grants) {
    const { key } = acl.state;
    if (keys?.some((it) => isWithin(key, it)) ?? true)
      holders.set(identity, (holders.get(identity) ?? new Set<string>()).add(key));
  }
  return {
    products: [...steps].map(([id, depth]) => ({ id, name: known?.get(id)?.name ?? id, depth, reads: readBy(id) })),
    holders: [...holders].map(([identity, reads]) => ({ identity, reads: [...reads] })),
  };
}
