import { InputError, messageOf } from '../../core/errors.js';
import type { Place } from '../../core/findings.js';
import { limitedTo, type Query, undeclaredPrefixOf } from '../../core/graph/readQuery.js';
import { PLATFORM_GRAPH } from '../../core/graph/settings.js';
import { PREFIXES } from '../../core/graph/triples.js';
import type { Limits } from '../../core/limits.js';
import { shorten } from '../../core/redact.js';
import { openThread, type Thread } from '../openThread.js';
import { type GraphStore, type GraphVersion, QueryStoppedError, tooManyRows, tooSlow } from './graphStore.js';
import type { Engine } from './threads/engine.js';

/** oxigraph never frees a removed triple. After so many, or before a graph of this size changes, it starts afresh. */
const MANY_TRIPLES = 200_000;
const WATCH_MEMORY_EVERY = 100;
const BYTES_PER_TRIPLE = 600;

/** What another copy loads while a query runs is not that query's memory. */
let allowedForLoads = 0;

/** oxigraph in a thread of this process, which starts when it is first needed. It takes one call at a time. */
export function openEmbeddedStore(limits: Limits): GraphStore {
  const held = new Map<string, GraphVersion>();
  let thread: Thread<Engine> | undefined;
  let garbage = 0;
  let isClosed = false;

  function engine(): Thread<Engine> {
    if (isClosed) throw new Error('The graph is closed');
    return (thread ??= openThread<Engine>('rdf/threads/engine', { givesWay: true }));
  }

  async function forget(): Promise<void> {
    await thread?.stop();
    thread = undefined;
    garbage = 0;
    held.clear();
  }

  /** A change that fails half-way leaves a store that nobody knows. */
  async function change<Result>(call: Promise<Result>): Promise<Result> {
    return call.catch(async (cause: unknown) => {
      await forget();
      throw new Error('The graph could not be loaded', { cause });
    });
  }

  async function dropGraph(name: string): Promise<void> {
    if (!held.has(name)) return;
    await change(engine().call('drop', name));
    garbage += held.get(name)?.triples ?? 0;
    held.delete(name);
  }

  return {
    isShared: false,
    async versions(wanted) {
      const had = largeVersionsOf([...held.values()]);
      const wants = largeVersionsOf(wanted);
      if (thread?.hasEnded() || garbage > MANY_TRIPLES || had !== wants) await forget();
      return new Map([...held].map(([name, { version }]) => [name, version]));
    },
    async putGraph({ chunks, ...graph }) {
      await dropGraph(graph.name);
      const isApart = held.size === 0 && graph.triples > MANY_TRIPLES;
      allowedForLoads += graph.triples * BYTES_PER_TRIPLE;
      await change(engine().call('load', { name: graph.name, chunks, isApart }));
      held.set(graph.name, graph);
    },
    dropGraph,
    forget,
    pieceKeys: () => engine().call('pieceKeys'),
    async setPieces(pieces) {
      garbage += await change(engine().call('setPieces', pieces));
    },
    markPlatform() {
      held.set(PLATFORM_GRAPH, { name: PLATFORM_GRAPH, version: 'live', triples: 0 });
      return Promise.resolve();
    },
    async answer({ query, type, dataset }) {
      const { queryRows: mostRows } = limits;
      const request = { text: limitedTo(query, mostRows + 1), type, dataset, mostRows };
      const result = await withinLimits(engine(), limits, async (running) => {
        try {
          return await running.call('query', request);
        } catch (error) {
          throw await explained(error, { running, query });
        }
      });
      if (result === undefined) throw tooManyRows(mostRows);
      return result;
    },
    async close() {
      isClosed = true;
      await forget();
    },
  };
}

function largeVersionsOf(graphs: GraphVersion[]): string {
  return graphs
    .flatMap(({ version, triples }) => (triples > MANY_TRIPLES ? version : []))
    .sort()
    .join();
}

/** A query cannot be interrupted, so the whole thread is stopped. Its memory shows only in that of the process. */
async function withinLimits<Result>(
  thread: Thread<Engine>,
  { queryTime, queryMemorySize }: Limits,
  work: (thread: Thread<Engine>) => Promise<Result>,
): Promise<Result> {
  const mostMemory = process.memoryUsage.rss() - allowedForLoads + queryMemorySize;
  const deadline = setTimeout(() => void thread.stop(tooSlow(queryTime)), queryTime);
  const watch = setInterval(() => {
    if (process.memoryUsage.rss() - allowedForLoads <= mostMemory) return;
    const message = 'The query was stopped for the memory that it took (limits.queryMemorySize)';
    void thread.stop(new QueryStoppedError(message, { fix: 'Narrow it before it sorts or groups.' }));
  }, WATCH_MEMORY_EVERY);
  try {
    return await work(thread);
  } finally {
    clearTimeout(deadline);
    clearInterval(watch);
  }
}

async function explained(
  error: unknown,
  { running, query }: { running: Thread<Engine>; query: Query },
): Promise<Error> {
  if (error instanceof QueryStoppedError) return error;
  if (running.hasEnded()) {
    return new QueryStoppedError('The query is too large for the engine', { cause: error, fix: 'Simplify it.' });
  }
  const undeclared = undeclaredPrefixOf(query);
  if (undeclared) {
    const { prefix, place } = undeclared;
    const known = Object.entries(PREFIXES).find(([name]) => name === prefix)?.[1];
    const fix = `Begin it with: PREFIX ${prefix}: <${known ?? '…'}>`;
    return invalid(`The query does not declare the prefix "${prefix}:"`, fix, place);
  }
  // The place must be one in the text as it was written, without the limit that we have added.
  const original = await running.call('check', query.text).catch((fault: unknown) => fault);
  const reason = messageOf(original ?? error)
    .replace(/^error at (\d+):(\d+)/, 'at line $1, column $2')
    .replaceAll(/\s+/g, ' ')
    // A real reason may hide in the list of what the parser expected.
    .replace(/expected one of .*?\b([A-Z][a-z]+ \w+ [^,]+).*/, '$1');
  const [, line, column] = /^at line (\d+), column (\d+)/.exec(reason) ?? [];
  const place = line === undefined ? undefined : { line: Number(line), column: Number(column) };
  return invalid(`The query is not valid: ${shorten(reason, 160)}`, 'Write it in SPARQL 1.1.', place);
}

/** With a place, an editor can mark it. */
function invalid(message: string, fix: string, place: Place | undefined): InputError {
  const findings = place && [{ severity: 'error' as const, code: 'graph.invalid-query', message, fix, ...place }];
  return new InputError(message, { fix, findings });
}
