import type { Dataset } from '../../core/runs/datasets.js';
import { type Output, writeEvent } from '../../core/runs/writeEvent.js';
import type { Workload } from '../../prisma/client/client.js';
import type { Context } from '../context.js';
import { post } from '../events/post.js';
import { columnLineageFacetOf } from '../lineage/columnLineageFacetOf.js';
import { presentRun } from './readRuns.js';

export interface RunMoment {
  runId: string;
  moment: 'start' | 'end';
}

/** Tells an OpenLineage backend of a run's start or end. One that never began, or has been tried anew since, has none. */
export async function sendEvent(
  context: Context,
  backend: { url: string; headers: Record<string, string> },
  { runId, moment }: RunMoment,
): Promise<void> {
  const row = await context.db.run.findUnique({ where: { id: runId }, include: { workload: true } });
  if (!row?.startedAt || (moment === 'end' && !row.endedAt)) return;
  const producer = context.settings.ownUrl || 'urn:meshwright';
  const event = writeEvent(presentRun(context, row), moment, {
    producer,
    ...(await datasetsAround(context, row.workload, producer)),
  });
  await post(context, { ...backend, text: JSON.stringify(event) });
}

/** It reads what it follows or reads from, and writes its storages and its ports. */
async function datasetsAround(
  context: Context,
  workload: Workload,
  producer: string,
): Promise<{ inputs: Dataset[]; outputs: Output[] }> {
  const { db } = context;
  const { unitId, environment, key, after, refreshes } = workload;
  const flows = await db.flow.findMany({ where: { unitId, target: key } });
  const sourcesBy = (type: string) => flows.filter((flow) => flow.type === type).map(({ source }) => source);
  const where = {
    unitId,
    key: { in: sourcesBy('dependsOn') },
    kind: { equals: 'storage', mode: 'insensitive' },
  } as const;
  const storages = (await db.componentState.findMany({ where, select: { key: true } })).map((state) => state.key);
  const read = [...new Set([...after, ...sourcesBy('readsFrom')])];
  const written = [...storages, ...refreshes];

  const names = await db.datasetName.findMany({
    where: { environment, key: { in: [...read, ...written] }, namespace: { not: null } },
    orderBy: { name: 'asc' },
  });
  // A component whose adapter names no dataset goes by its id.
  const datasetsOf = (key: string): Dataset[] => {
    const own = names
      .filter((it) => it.key === key)
      .map((it) => ({ namespace: it.namespace ?? '', name: it.dataset ?? '' }));
    return own.length > 0 ? own : [{ namespace: environment, name: key }];
  };
  const outputs: Output[] = [];
  for (const key of written) {
    for (const dataset of datasetsOf(key)) {
      const columnLineage = await columnLineageFacetOf(context, { environment, key, dataset: dataset.name, producer });
      outputs.push({ ...dataset, columnLineage });
    }
  }
  return { inputs: read.flatMap(datasetsOf), outputs };
}
