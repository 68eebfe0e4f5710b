import { sha256 } from '../../clients/sha256.js';
import { type Actor, isAllowed } from '../../core/identity/rights.js';
import { datasetsIn, type Place, readFacet } from '../../core/lineage/facets.js';
import type { Lineage } from '../../core/lineage/protocol.js';
import { relationOfDataset } from '../../core/lineage/relationOfDataset.js';
import { keyOf } from '../../core/urn.js';
import { type Data, isMapping, valueAt } from '../../core/yaml/data.js';
import type { DatasetName } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { lockUnit } from '../deployed/units.js';
import { loadDocuments } from './loadMesh.js';
import { announceLineage } from './renewLineage.js';
import { storeReport } from './reports.js';

interface Named {
  namespace: string;
  name: string;
}

interface Event {
  job?: Named;
  outputs?: Named[] | null;
}

/** Takes the `columnLineage` facets of an OpenLineage event, for those outputs whose product the sender may report on. */
export async function observeColumns(context: Context, actor: Actor, event: Event, environment: string): Promise<void> {
  const { db } = context;
  const outputs = (event.outputs ?? []).flatMap((output) => {
    const facet = valueAt(output as unknown as Data, 'facets', 'columnLineage');
    return isMapping(facet) ? { output, facet } : [];
  });
  if (outputs.length === 0) return;
  const mentioned = [
    ...outputs.flatMap(({ output, facet }) => [output, ...datasetsIn(facet)]),
    ...(event.job ? [event.job] : []),
  ];
  const known = await db.datasetName.findMany({ where: { environment, name: { in: mentioned.flatMap(namesOf) } } });
  const matching = (dataset: Named) => namesOf(dataset).flatMap((name) => known.filter((it) => it.name === name));
  const where = { unitId: { in: known.map(({ unitId }) => unitId) } };
  const documents = await loadDocuments(
    context,
    await db.lineageDocument.findMany({ where, select: { unitId: true, digest: true } }),
  );

  /** Another product's tables are its own business. */
  function placeOf(dataset: Named, product: string): Place | undefined {
    const places = matching(dataset).flatMap((match): Place[] => {
      const lineage = documents.find((it) => it.product === match.product);
      if (!lineage || match.key === match.product) return [];
      const { id, name, kind } = relationOfDataset(lineage, match.key, dataset.name);
      return kind === 'port' ? [{ port: id }] : match.product === product ? [{ table: name }] : [];
    });
    return places[0];
  }

  for (const { output, facet } of outputs) {
    const target = matching(output).find(({ product }) => isAllowed(actor, 'lineage.report', { product, environment }));
    const place = target && placeOf(output, target.product);
    if (!target || !place) continue;
    const relation = { ...place, ...readFacet(facet, (dataset) => placeOf(dataset, target.product)) };
    const maker =
      event.job && matching(event.job).find(({ unitId, key }) => unitId === target.unitId && key !== target.product);
    const origin = sha256(JSON.stringify([event.job && namesOf(event.job), namesOf(output)]));
    await record(context, actor, { ...(maker ?? target), origin, lineage: { relations: [relation] } });
  }
}

function namesOf({ namespace, name }: Named): string[] {
  return [`${namespace}/${name}`, name].map(keyOf);
}

/** A job says the same with each run, and that changes nothing but the date. */
async function record(
  context: Context,
  actor: Actor,
  { unitId, key, origin, lineage }: Pick<DatasetName, 'unitId' | 'key'> & { origin: string; lineage: Lineage },
): Promise<void> {
  const where = { unitId, key, origin, lineage: JSON.stringify(lineage) };
  if ((await context.db.lineageReport.updateMany({ where, data: { seenAt: new Date() } })).count > 0) return;
  await context.atomically(async (context) => {
    const unit = await lockUnit(context, unitId);
    await storeReport(context, { unitId, key, origin, lineage });
    await announceLineage(context, unit, actor.ref);
  });
}
