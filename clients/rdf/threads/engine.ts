/**
 * The thread that holds the graph, and answers queries.
 *
 * oxigraph's union of graphs repeats a triple that two of them hold, which would spoil every count. So each graph is
 * also merged into the store's default graph. Only one large graph stays `apart`, to spare the copy: the default graph
 * holds nothing that it holds, and a query reads the two together.
 */
import { gunzipSync } from 'node:zlib';
import { countRows } from '../../../core/graph/countRows.js';
import { RDF_TYPES } from '../../../core/graph/formats.js';
import { diffPieces, type Pieces } from '../../../core/graph/pieces.js';
import type { Dataset } from '../../../core/graph/readQuery.js';
import { PLATFORM_GRAPH } from '../../../core/graph/settings.js';
import { serveCalls } from '../../openThread.js';
import { defaultGraph, namedNode, type Owned, Store } from './oxigraph.js';

/** All that is loaded here has been checked before. */
const TRUSTED = { format: RDF_TYPES.ntriples, no_transaction: true, lenient: true };
const LINES_AT_ONCE = 2_000;

const store = new Store();
const pieces: Pieces = new Map();
let apart: string | undefined;

const engine = {
  load({ name, chunks, isApart }: { name: string; chunks: Uint8Array[]; isApart: boolean }): void {
    // One call takes all chunks, since each call has blank nodes of its own.
    store.load(unzipped(chunks), { ...TRUSTED, to_graph_name: namedNode(name) });
    if (isApart) apart = name;
    else {
      const unlessApart = apart === undefined ? '' : `FILTER NOT EXISTS { GRAPH <${apart}> { ?s ?p ?o } }`;
      store.update(`INSERT { ?s ?p ?o } WHERE { GRAPH <${name}> { ?s ?p ?o } ${unlessApart} }`);
    }
  },

  drop(name: string): void {
    store.update(`
      DELETE { ?s ?p ?o } WHERE {
        GRAPH <${name}> { ?s ?p ?o }
        FILTER NOT EXISTS { GRAPH ?other { ?s ?p ?o } FILTER (?other != <${name}>) }
      };
      DROP SILENT GRAPH <${name}>`);
  },

  pieceKeys: (): string[] => [...pieces.keys()],

  /** Says how many triples it has removed. */
  setPieces(wanted: Pieces): number {
    const { removed, added } = diffPieces(pieces, wanted);
    for (const lines of batchesOf(removed)) {
      store.update(`DELETE DATA { GRAPH <${PLATFORM_GRAPH}> { ${lines.join('\n')} } }`);
      unmerge(lines, 'FILTER NOT EXISTS { GRAPH ?other { ?s ?p ?o } }');
    }
    for (const lines of batchesOf(added)) {
      const text = lines.join('\n');
      store.load(text, { ...TRUSTED, to_graph_name: namedNode(PLATFORM_GRAPH) });
      store.load(text, TRUSTED);
      if (apart !== undefined) unmerge(lines, `FILTER EXISTS { GRAPH <${apart}> { ?s ?p ?o } }`);
    }
    for (const [key, text] of wanted) {
      if (text === '') pieces.delete(key);
      else pieces.set(key, text);
    }
    return removed.length;
  },

  /** Gives nothing if there are more than `mostRows`. */
  query(request: { text: string; type: string; dataset?: Dataset; mostRows: number }): string | undefined {
    const { text, type, dataset, mostRows } = request;
    const isGraph = Object.values(RDF_TYPES).includes(type);
    const format = isGraph ? RDF_TYPES.ntriples : type;
    const result = store.query(text, {
      results_format: format,
      default_graph: dataset?.merged.map(namedNode) ?? [defaultGraph(), ...(apart ? [namedNode(apart)] : [])],
      named_graphs: dataset?.named.map(namedNode),
    }) as string;
    if ((countRows(result, format) ?? 0) > mostRows) return undefined;
    return format === type ? result : converted(result, type);
  },

  /** Throws if the text is no query. */
  check(text: string): void {
    withScratch((scratch) => scratch.query(text));
  },
};

function* unzipped(chunks: Uint8Array[]): Generator<Uint8Array> {
  for (const chunk of chunks) yield gunzipSync(chunk);
}

function* batchesOf(lines: string[]): Generator<string[]> {
  for (let start = 0; start < lines.length; start += LINES_AT_ONCE) yield lines.slice(start, start + LINES_AT_ONCE);
}

function unmerge(lines: string[], condition: string): void {
  const rows = lines.map((line) => `(${line.slice(0, -1)})`).join('\n');
  store.update(`DELETE { ?s ?p ?o } WHERE { VALUES (?s ?p ?o) { ${rows} } ${condition} }`);
}

function converted(triples: string, format: string): string {
  return withScratch((scratch) => {
    scratch.load(triples, TRUSTED);
    return scratch.dump({ format, from_graph_name: defaultGraph() });
  });
}

function withScratch<Result>(work: (scratch: typeof store) => Result): Result {
  const scratch = new Store() as typeof store & Owned;
  try {
    return work(scratch);
  } finally {
    scratch.free();
  }
}

export type Engine = typeof engine;

serveCalls(engine);
