import { callerLeft, currentCaller, forAllCallers } from '../../../clients/currentCaller.js';
import { TooManyRequestsError } from '../../../core/errors.js';
import { negotiate, RDF_TYPES, RESULT_TYPES } from '../../../core/graph/formats.js';
import { type Dataset, readQuery } from '../../../core/graph/readQuery.js';
import type { SparqlResults } from '../../../core/graph/schemas.js';
import { type Actor, authorize } from '../../../core/identity/rights.js';
import type { Context } from '../../context.js';
import { catchUp } from './catchUp.js';
import { onEmbeddedCopy } from './onEmbeddedCopy.js';
import type { Copy } from './openGraph.js';

export interface QueryRequest {
  query: string;
  /** As in an Accept header. */
  accept: string;
  /** It overrules the query's own FROM. */
  dataset?: Dataset;
}

const MOST_WAITING = 200;

/** Answers a read-only query over the graph as it is now. */
export async function runQuery(
  context: Context,
  actor: Actor,
  request: QueryRequest,
): Promise<{ type: string; text: string }> {
  authorize(actor, 'catalog.read');
  const { main, open } = context.graph;
  const caller = currentCaller.getStore();
  const name = caller?.name ?? actor.ref;
  const query = readQuery(request.query);
  const type = negotiate(request.accept, Object.values(query.gives === 'graph' ? RDF_TYPES : RESULT_TYPES));
  const sent = open.get(name) ?? 0;
  if (sent >= MOST_WAITING) throw new TooManyRequestsError(`${MOST_WAITING} queries of yours are waiting`, 5);

  async function answer({ store }: Copy, graphs: string[]): Promise<string> {
    if (caller?.left?.aborted) throw callerLeft();
    const asked = request.dataset ?? query.dataset;
    const ours = (names: string[]) => graphs.filter((name) => names.includes(name));
    const dataset = asked && { merged: ours(asked.merged), named: ours(asked.named) };
    return store.answer({ query, type, graphs, dataset });
  }

  open.set(name, sent + 1);
  try {
    // Loading serves all who come after, so it outlasts this caller.
    const text = await forAllCallers(async () =>
      main.store.isShared
        ? answer(main, await main.inTurn(() => catchUp(context, main)))
        : onEmbeddedCopy(context, name, answer),
    );
    return { type, text };
  } finally {
    const left = (open.get(name) ?? 1) - 1;
    if (left === 0) open.delete(name);
    else open.set(name, left);
  }
}

/** The same, as data. */
export async function queryGraph(context: Context, actor: Actor, query: string): Promise<SparqlResults> {
  const { type, text } = await runQuery(context, actor, {
    query,
    accept: `${RESULT_TYPES.json},${RDF_TYPES.ntriples}`,
  });
  return type === RESULT_TYPES.json ? (JSON.parse(text) as SparqlResults) : { head: {}, triples: text };
}
