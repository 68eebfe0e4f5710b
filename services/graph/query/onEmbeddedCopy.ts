/**
 * An embedded store runs one query at a time, and cannot pause it. So when a long query is in another caller's way, a
 * second copy is loaded, and the two change places: the long query keeps the one that it has.
 */
import { QueryStoppedError } from '../../../clients/rdf/graphStore.js';
import { messageOf } from '../../../core/errors.js';
import type { Context } from '../../context.js';
import { catchUp } from './catchUp.js';
import type { Copy } from './openGraph.js';

type Answer = (copy: Copy, graphs: string[]) => Promise<string>;

const LONG_QUERY = 250;

const isBusy = ({ inTurn }: Copy) => inTurn.activeCount + inTurn.pendingCount > 0;

export async function onEmbeddedCopy(context: Context, caller: string, answer: Answer): Promise<string> {
  const { graph } = context;
  const place = { caller };
  graph.waiting.add(place);
  const endTurn = await graph.turns.take(caller);
  graph.waiting.delete(place);
  const isSlow = graph.slowCallers.has(caller);
  const copy = isSlow ? graph.spare : graph.main;
  if (isSlow) endTurn();

  try {
    return await copy.inTurn(async () => {
      const graphs = await catchUp(context, copy);
      const stopWatching = isSlow ? undefined : makeWayIfLong(context, caller, endTurn);
      return answer(copy, graphs).finally(stopWatching);
    });
  } catch (error) {
    // A stopped query takes the engine with it. The next caller should not be the one who starts it again.
    if (error instanceof QueryStoppedError && copy === graph.main) void load(context, copy);
    throw error;
  } finally {
    endTurn();
    if (copy === graph.spare) letSpareRest(context);
  }
}

/** Watches the query that runs on the main copy. It gives what to call when that has ended. */
function makeWayIfLong(context: Context, caller: string, endTurn: () => void): () => void {
  const { graph } = context;
  let isInTheWay = true;

  async function makeWay(): Promise<void> {
    if (isBusy(graph.spare) || [...graph.waiting].every((other) => other.caller === caller)) return;
    const isLoaded = await load(context, graph.spare);
    letSpareRest(context);
    if (!isLoaded || !isInTheWay || isBusy(graph.spare)) return;
    isInTheWay = false;
    clearInterval(watch);
    [graph.main, graph.spare] = [graph.spare, graph.main];
    graph.slowCallers.add(caller);
    endTurn();
  }
  const watch = setInterval(() => void makeWay(), LONG_QUERY);
  return () => {
    isInTheWay = false;
    clearInterval(watch);
  };
}

async function load(context: Context, copy: Copy): Promise<boolean> {
  try {
    await copy.inTurn(() => catchUp(context, copy));
    return true;
  } catch (error) {
    context.log.warn(`The graph will be loaded by the next query: ${messageOf(error)}`);
    return false;
  }
}

function letSpareRest({ graph, settings }: Context): void {
  clearTimeout(graph.rest);
  graph.rest = setTimeout(() => {
    const { spare } = graph;
    if (isBusy(spare)) return;
    graph.slowCallers.clear();
    void spare.inTurn(() => spare.store.forget?.());
  }, 2 * settings.limits.queryTime).unref();
}
