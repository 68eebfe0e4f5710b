import { type ColumnLineageFacet, writeFacet } from '../../core/lineage/facets.js';
import { relationOfDataset } from '../../core/lineage/relationOfDataset.js';
import type { Context } from '../context.js';
import { findLineage } from './loadMesh.js';

interface Subject {
  environment: string;
  /** That of a deployed port, or of the storage that has the table. */
  key: string;
  /** For a table, the name of its dataset. */
  dataset?: string;
  /** The URI that OpenLineage events give as their `producer`. */
  producer: string;
}

/** OpenLineage's `columnLineage` facet of a port or a table. There is none if no source of it is known. */
export async function columnLineageFacetOf(
  context: Context,
  { environment, key, dataset = '', producer }: Subject,
): Promise<ColumnLineageFacet | undefined> {
  const { db } = context;
  const own = await db.datasetName.findFirst({ where: { environment, key }, select: { unitId: true } });
  const lineage = own ? await findLineage(context, own) : undefined;
  const relation = lineage?.relations.find(({ id }) => id === relationOfDataset(lineage, key, dataset).id);
  const sources = [...new Set(relation?.columns.flatMap(({ from }) => from.map((link) => link.relation)))];
  if (!own || !lineage || !relation || sources.length === 0) return undefined;

  const rows = await db.datasetName.findMany({
    where: { environment, dataset: { not: null }, OR: [own, { key: { in: sources } }] },
  });
  const datasets = new Map(
    rows.map((row) => [
      row.unitId === own.unitId ? relationOfDataset(lineage, row.key, row.dataset ?? '').id : row.key,
      { namespace: row.namespace ?? environment, name: row.dataset ?? row.key },
    ]),
  );
  return writeFacet(relation, {
    producer,
    datasetOf: (id) => datasets.get(id) ?? { namespace: environment, name: id },
  });
}
