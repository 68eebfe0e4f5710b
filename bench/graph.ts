import { readFileSync } from 'node:fs';
import { serveSource, skosConcept } from '../adapters-sdk/index.js';
import { withPrefixes } from '../core/graph/examples.js';
import { measure, report, seconds } from './measure.js';
import { memberOf } from './member.js';
import { WORDS } from './products.js';
import { memoryOf, type Program, startProgram, unlimitedConfig } from './program.js';

/** Each has five triples, and ten narrower concepts. */
const CONCEPTS = 200_000;
const ENDLESS = 'SELECT (COUNT(*) AS ?pairs) { ?a ?b ?c . ?d ?e ?f }';

const iriOf = (index: number) => `https://example.com/concepts/${index}`;

function* concepts() {
  for (let index = 0; index < CONCEPTS; index++) {
    const word = WORDS[index % WORDS.length] ?? '';
    yield skosConcept({
      iri: iriOf(index),
      label: `${word} ${index}`,
      definition: `What the company means by ${word}, in the sense numbered ${index}`,
      broader: [iriOf(Math.floor((index - 1) / 10))],
      scheme: 'https://example.com/concepts',
    });
  }
}

export async function benchGraph(folder: string): Promise<void> {
  let isFull = false;
  const source = await serveSource(
    { nodes: () => (isFull ? concepts() : Promise.reject(new Error('Not yet'))) },
    { port: 0 },
  );
  const settings = { kgm: { sources: [{ id: 'large', baseUrl: source.url }] }, limits: { queryTime: '5s' } };
  const program = await startProgram(folder, unlimitedConfig(folder, settings));
  try {
    await ingest(program);
    report('memory with the graph unused', '- MB', [memoryOf(program)]);
    isFull = true;
    await measure('a million triples, from the request to the first answer', { target: '60 s', runs: 1 }, () =>
      seconds(async () => {
        const triples = await ingest(program);
        if (triples !== 5 * CONCEPTS) throw new Error(`It has read ${String(triples)} triples`);
        await threeHops(program, 1);
      }),
    );
    await benchQueries(await memberOf(program));
    report('a million triples: peak memory, with PostgreSQL and Temporal', '1600 MB', [peakMemoryOf(program)]);
  } finally {
    await program.stop();
    await source.close();
  }
}

async function benchQueries(program: Program): Promise<void> {
  const { api } = program;
  let index = 1;
  await measure('three hops over a million triples, 1,000 rows', { target: '100 ms', runs: 41 }, async () => {
    return 1000 * (await seconds(() => threeHops(program, index++)));
  });
  await measure('search among 200,000 concepts', { target: '- ms', runs: 41 }, async () => {
    const search = WORDS[index++ % WORDS.length];
    return 1000 * (await seconds(() => api('GET /graph/concepts', { search, limit: 20 })));
  });

  const stopped = api('POST /graph/query', { body: { query: ENDLESS } }).catch((error: unknown) => error);
  await measure('another route, while a query runs', { target: '- ms', runs: 21 }, async () => {
    return 1000 * (await seconds(() => api('GET /graph/sources', {})));
  });
  if (!String(await stopped).includes('limits.queryTime')) throw new Error('The query was not stopped for its time');
  await measure('back after a stopped query', { target: '20 s', runs: 1 }, () => seconds(() => threeHops(program, 1)));
}

/** The server's own peak, and what its children hold at the end. */
function peakMemoryOf(program: Program): number {
  const megabytes = (file: string, field: string) =>
    Number(new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readFileSync(`/proc/${program.pid}/${file}`, 'utf8'))?.[1]) /
    1024;
  return megabytes('status', 'VmHWM') + memoryOf(program) - megabytes('smaps_rollup', 'Pss');
}

async function ingest({ api }: Program): Promise<number | undefined> {
  let run = await api('POST /graph/sources/:id/ingestions', { id: 'large' });
  while (!run.endedAt) run = await api('GET /graph/ingestions/:id', { id: run.id, wait: 60 });
  return run.triples;
}

async function threeHops({ api }: Program, index: number): Promise<void> {
  const query = withPrefixes(`SELECT ?third ?label {
    ?first skos:broader <${iriOf(index)}> . ?second skos:broader ?first . ?third skos:broader ?second ; skos:prefLabel ?label
  }`);
  const rows = (await api('POST /graph/query', { body: { query } })).results?.bindings.length;
  if (rows !== 1000) throw new Error(`It has ${String(rows)} rows`);
}
