import { LRUCache } from 'lru-cache';
import { stepsFrom } from '../../core/graphs/stepsFrom.js';
import { ColumnGraph } from '../../core/lineage/ColumnGraph.js';
import type { ProductLineage } from '../../core/lineage/schemas.js';
import type { Mesh } from '../../core/lineage/traceColumns.js';
import type { Prisma } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { queryRows, Text, TextArray, TextOrNull } from '../database/queryRows.js';
import { findEdges } from './edges.js';
import { endsOf } from './renewLineage.js';

/** By digest, so nothing here goes stale. Its size counts characters of JSON. */
const parsed = new LRUCache<string, ProductLineage>({
  maxSize: 64 * 1024 * 1024,
  ttl: 30 * 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
});

/** The lineage of a product, which may be one that is only planned, with that of all products on one side of it. */
export async function loadMesh(
  context: Context,
  start: ProductLineage,
  { environment, direction }: { environment: string; direction: 'upstream' | 'downstream' },
): Promise<Mesh> {
  const shape = { unitId: Text, product: Text, digest: Text, ports: TextArray, reads: TextArray, owner: TextOrNull };
  const rows = await queryRows(context.db, shape)`
    SELECT "unitId"::text, product, digest, ports, reads, replace(owner, ':default/', ':') AS owner
    FROM "LineageDocument" LEFT JOIN "Ownership" USING (product) WHERE environment = ${environment}`;
  const own = endsOf(start);
  const ends = [...rows, { product: start.product, ...own }];
  const holders = new Map(ends.flatMap(({ product, ports }) => [product, ...ports].map((key) => [key, product])));
  const flows = ends.flatMap(({ product, reads }) =>
    reads.map((key): [string, string] => {
      const source = holders.get(key) ?? key;
      return direction === 'upstream' ? [product, source] : [source, product];
    }),
  );
  const reached = stepsFrom([start.product], flows);
  const others = rows.filter(({ product }) => reached.has(product) && product !== start.product);

  const [documents, edges] = await Promise.all([
    loadDocuments(context, others),
    direction === 'downstream' ? findEdges(context, environment, { from: [...reached.keys()] }) : [],
  ]);
  return {
    graph: new ColumnGraph([start, ...documents]),
    owners: new Map(rows.flatMap(({ product, owner }) => (owner === null ? [] : [[product, owner]]))),
    undeclared: edges.filter(({ kinds }) => !kinds.includes('readsFrom')),
  };
}

export async function findLineage(
  context: Context,
  where: Prisma.LineageDocumentWhereInput,
): Promise<ProductLineage | undefined> {
  const row = await context.db.lineageDocument.findFirst({ where, select: { unitId: true, digest: true } });
  return row ? (await loadDocuments(context, [row]))[0] : undefined;
}

/** One that has changed since its row was read comes as it is now. */
export async function loadDocuments(
  { db }: Context,
  rows: { unitId: string; digest: string }[],
): Promise<ProductLineage[]> {
  const known = rows.map(({ digest }) => parsed.get(digest));
  const missing = rows.filter((_, index) => !known[index]).map(({ unitId }) => unitId);
  const select = { digest: true, document: true };
  const read =
    missing.length > 0 ? await db.lineageDocument.findMany({ where: { unitId: { in: missing } }, select }) : [];
  const fresh = read.map(({ digest, document }) => {
    const lineage = JSON.parse(document) as ProductLineage;
    parsed.set(digest, lineage, { size: document.length });
    return lineage;
  });
  return [...known.flatMap((lineage) => lineage ?? []), ...fresh].sort((a, b) => (a.product < b.product ? -1 : 1));
}
