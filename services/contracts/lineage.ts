import { addTo } from '../../core/addTo.js';
import type { Health, Impact, LineageQuery } from '../../core/contracts/schemas.js';
import { NotFoundError } from '../../core/errors.js';
import { stepsFrom } from '../../core/graphs/stepsFrom.js';
import { type Actor, authorize } from '../../core/identity/rights.js';
import { keyOf, isWithin } from '../../core/urn.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextOrNull } from '../database/queryRows.js';
import { requireEnvironment } from '../environments.js';
import { findEdges, productFlows, readersOf } from '../lineage/edges.js';

type Flows = Awaited<ReturnType<typeof productFlows>>;

/** The first step follows the very component. After it, whatever a product reads is taken to feed all of that product. */
export async function getImpact(
  context: Context,
  actor: Actor,
  { id, environment, direction, depth, edges }: LineageQuery,
): Promise<Impact> {
  authorize(actor, 'catalog.read');
  requireEnvironment(context, environment);
  const key = keyOf(id);
  const isUpstream = direction === 'upstream';
  const flows = await productFlows(context, environment);
  const start = await startOf(context, { key, environment, isUpstream }, flows);
  const { product, components } = start;

  const directed = isUpstream ? flows.map(([from, to]) => [to, from] as const) : flows;
  const first = isUpstream
    ? directed.flatMap(([from, to]) => (from === product ? to : []))
    : (await readersOf(context, { product, environment, keys: start.keys })).map(({ targetProduct }) => targetProduct);
  const steps = stepsFrom(first, directed, depth);
  steps.delete(product);

  const all = [product, ...steps.keys()];
  const [known, risky, contracts] = await Promise.all([
    describeProducts(context, environment, all),
    productsAtRisk(context, environment, flows),
    context.db.contract.findMany({ where: { environment, product: { in: all } }, select: { key: true, status: true } }),
  ]);
  const found = edges ? await findEdges(context, environment, { from: all, to: all }) : undefined;
  return {
    components,
    items: [...steps]
      .sort(([a, near], [b, far]) => near - far || (a < b ? -1 : 1))
      .map(([other, distance]) => ({
        id: other,
        name: other,
        ports: [],
        ...known.get(other),
        depth: distance,
        deployed: known.has(other),
        atRisk: risky.has(other),
      })),
    health: Object.fromEntries(contracts.map((contract) => [contract.key, contract.status as Health])),
    edges: found?.map(({ source, sourceProduct, targetProduct, kinds }) => ({
      from: source,
      fromProduct: sourceProduct,
      to: targetProduct,
      kinds,
    })),
  };
}

/** Each product downstream of a contract that is violated or stale, with the ids of those contracts. */
export async function productsAtRisk(
  context: Context,
  environment: string,
  known?: Flows,
): Promise<Map<string, string[]>> {
  const troubled = await context.db.contract.findMany({
    where: { environment, status: { in: ['violated', 'stale'] } },
    orderBy: { key: 'asc' },
  });
  const causes = new Map<string, string[]>();
  if (troubled.length === 0) return causes;
  const flows = known ?? (await productFlows(context, environment));
  const edges = await findEdges(context, environment, { from: troubled.map(({ product }) => product) });
  for (const { key, product, externalId } of troubled) {
    const readers = edges.filter(({ source }) => source === product || isWithin(source, key));
    for (const other of stepsFrom(
      readers.map(({ targetProduct }) => targetProduct),
      flows,
    ).keys())
      addTo(causes, other, externalId);
  }
  return causes;
}

export async function describeProducts(
  { db }: Context,
  environment: string,
  keys: string[],
): Promise<Map<string, { name: string; ports: string[] }>> {
  const rows = await queryRows(db, { product: Text, name: Text, ports: TextOrNull })`
    SELECT product, min("productName") AS name, string_agg(key, E'\n') FILTER (WHERE position > 0) AS ports FROM "Listing"
    WHERE environment = ${environment} AND product IN (SELECT unnest(${keys}::text[])) GROUP BY product`;
  return new Map(rows.map(({ product, name, ports }) => [product, { name, ports: ports?.split('\n').sort() ?? [] }]));
}

/** Without `keys`, the whole product is meant: a workload depends on what it writes, so `dependsOn` cannot tell what it feeds. */
async function startOf(
  { db }: Context,
  { key, environment, isUpstream }: { key: string; environment: string; isUpstream: boolean },
  flows: Flows,
): Promise<{ product: string; components: string[]; keys?: string[] }> {
  const where = { key, status: { not: 'removed' }, unit: { environment } } as const;
  const state = await db.componentState.findFirst({
    where,
    select: { unitId: true, unit: { select: { product: { select: { key: true } } } } },
  });
  const listing = await db.listing.findFirst({ where: { key, environment }, select: { position: true } });
  if (!state || listing?.position === 0) {
    if (listing || flows.some(([from]) => from === key)) return { product: key, components: [] };
    throw new NotFoundError(`"${key}" is not deployed in ${environment}, and nothing there reads it`, {
      fix: "Give a product's or a component's id.",
    });
  }
  const product = state.unit.product.key;
  const inner = await db.flow.findMany({ where: { unitId: state.unitId, sourceProduct: product } });
  const links = inner.map(({ source, target }) =>
    isUpstream ? ([target, source] as const) : ([source, target] as const),
  );
  const keys = [...stepsFrom([key], links).keys()];
  return { product, components: keys.slice(1), keys: listing || keys.length > 1 ? keys : undefined };
}
