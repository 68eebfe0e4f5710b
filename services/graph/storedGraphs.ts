import { Type } from 'typebox';
import type { GraphVersion, StoredGraph } from '../../clients/rdf/graphStore.js';
import { graphOfSource } from '../../core/graph/settings.js';
import type { Context } from '../context.js';
import { Int, queryRows, Text } from '../database/queryRows.js';

const Bytes = Type.Refine(Type.Unsafe<Uint8Array>({}), (value) => value instanceof Uint8Array);
const Chunk = Type.Union([Bytes, Type.Null()]);

/** The graph that each source serves, the largest first. */
export async function servedGraphs({ db }: Context): Promise<(GraphVersion & { key: string })[]> {
  const rows = await db.graphSource.findMany({
    select: { key: true, version: true, triples: true },
    orderBy: { triples: 'desc' },
  });
  return rows.flatMap(({ key, version, triples }) =>
    version ? { key, name: graphOfSource(key), version, triples } : [],
  );
}

/** It is one statement, so it gives one whole version even while that is being replaced. */
export async function loadGraph({ db }: Context, key: string): Promise<StoredGraph | undefined> {
  const rows = await queryRows(db, { version: Text, triples: Int, data: Chunk })`
    SELECT version::text, triples, data FROM "GraphSource" LEFT JOIN "GraphChunk" USING (version)
    WHERE key = ${key} AND version IS NOT NULL ORDER BY number`;
  const [first] = rows;
  const chunks = rows.flatMap(({ data }) => (data ? [data] : []));
  return first && { name: graphOfSource(key), version: first.version, triples: first.triples, chunks };
}

/** Deletes what a source's runs have stored, but for the version that it serves. */
export async function discardUnserved({ db }: Context, sourceId: string): Promise<void> {
  const runs = await queryRows(db, { id: Text })`
    SELECT run.id::text FROM "Ingestion" run JOIN "GraphSource" source ON source.id = run."sourceId"
    WHERE source.id = ${sourceId}::uuid AND run.id IS DISTINCT FROM source.version
    AND EXISTS (SELECT FROM "GraphChunk" WHERE version = run.id)`;
  for (const { id: version } of runs) {
    await db.concept.deleteMany({ where: { version } });
    await db.graphChunk.deleteMany({ where: { version } });
  }
}
