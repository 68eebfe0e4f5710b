/** Who takes data from whom: as declared, as granted, and as observed. */
import { isWithin } from '../../core/urn.js';
import { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextArray } from '../database/queryRows.js';

export interface Edge {
  /** The key of a component, of a product or of an outside source. */
  source: string;
  sourceProduct: string;
  targetProduct: string;
  kinds: string[];
}

/** Every edge between two products of an environment. An observation lapses unless it is seen again. */
function edgesIn(environment: string): Prisma.Sql {
  return Prisma.sql`(
    SELECT source, "sourceProduct", "targetProduct", 'readsFrom' AS kind FROM "Flow"
    WHERE environment = ${environment} AND "sourceProduct" <> "targetProduct"
    UNION ALL SELECT source, "sourceProduct", "targetProduct", 'observed' FROM "Observation" o
    WHERE environment = ${environment} AND "seenAt" > now() - interval '90 days'
    AND EXISTS (SELECT FROM "Listing" l WHERE l.key = o."targetProduct" AND l.environment = o.environment)
    UNION ALL SELECT s.key, p.key, consumer, 'grant' FROM "AccessRequest" r JOIN "Grant" g ON g."requestId" = r.id AND g.status = 'active'
    JOIN "ComponentState" s ON s.id = g."aclId" JOIN "DeploymentUnit" u ON u.id = s."unitId" JOIN "Product" p ON p.id = u."productId", unnest(r.consumers) consumer
    WHERE u.environment = ${environment} AND r.consumers <> '{}' AND consumer <> p.key
  )`;
}

export function findEdges(
  { db }: Context,
  environment: string,
  { from, to }: Partial<Record<'from' | 'to', string[]>>,
): Promise<Edge[]> {
  return queryRows(db, { source: Text, sourceProduct: Text, targetProduct: Text, kinds: TextArray })`
    SELECT source, "sourceProduct", "targetProduct", array_agg(DISTINCT kind) AS kinds FROM ${edgesIn(environment)} e
    WHERE ${from ? Prisma.sql`"sourceProduct" = ANY(${from}::text[])` : true} AND ${to ? Prisma.sql`"targetProduct" = ANY(${to}::text[])` : true}
    GROUP BY 1, 2, 3 ORDER BY 1, 3`;
}

export async function productFlows({ db }: Context, environment: string): Promise<[from: string, to: string][]> {
  const [row] = await queryRows(db, { flows: Text })`
    SELECT coalesce(json_agg(json_build_array("sourceProduct", "targetProduct")), '[]')::text AS flows
    FROM (SELECT DISTINCT "sourceProduct", "targetProduct" FROM ${edgesIn(environment)} e) it`;
  return JSON.parse(row?.flows ?? '[]') as [string, string][];
}

/** Of the edges that leave a product, those that read one of these parts, or the product as a whole. */
export async function readersOf(
  context: Context,
  { product, environment, keys }: { product: string; environment: string; keys?: readonly string[] },
): Promise<Edge[]> {
  const edges = await findEdges(context, environment, { from: [product] });
  const isRead = (source: string) =>
    source === product || keys?.some((key) => isWithin(source, key) || isWithin(key, source));
  return keys ? edges.filter(({ source }) => keys.length > 0 && isRead(source)) : edges;
}
