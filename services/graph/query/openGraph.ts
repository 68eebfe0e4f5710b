import pLimit, { type LimitFunction } from 'p-limit';
import { createTurns, type Turns } from '../../../clients/createTurns.js';
import type { HttpClient } from '../../../clients/http/createHttpClient.js';
import { connectExternalStore } from '../../../clients/rdf/connectExternalStore.js';
import type { GraphStore } from '../../../clients/rdf/graphStore.js';
import { openEmbeddedStore } from '../../../clients/rdf/openEmbeddedStore.js';
import type { GraphSettings } from '../../../core/graph/settings.js';
import type { Limits } from '../../../core/limits.js';

/** A store, which holds nothing until its first query. */
export interface Copy {
  store: GraphStore;
  /** Whatever changes the store waits here. */
  inTurn: LimitFunction;
  /** The place in the event log up to which this process has brought the store. */
  position?: bigint;
}

/** This process's way to the graph. */
export interface Graph {
  main: Copy;
  /** A second embedded copy, for long queries. It is empty unless one has lately been in somebody's way. */
  spare: Copy;
  /** Whose queries go to the spare copy, for as long as that is kept. */
  slowCallers: Set<string>;
  /** Empties the spare copy once it has rested. */
  rest?: NodeJS.Timeout;
  /** To the main copy, if it is embedded. */
  turns: Turns;
  /** How many queries each caller has sent that are not answered yet, and those that wait for the main copy. */
  open: Map<string, number>;
  waiting: Set<{ caller: string }>;
  close: () => Promise<void>;
}

export function openGraph({ store }: GraphSettings, http: HttpClient, limits: Limits): Graph {
  const copyIn = (place: GraphStore): Copy => ({ store: place, inTurn: pLimit(1) });
  const graph: Graph = {
    main: copyIn(store ? connectExternalStore(store, http, limits) : openEmbeddedStore(limits)),
    spare: copyIn(openEmbeddedStore(limits)),
    slowCallers: new Set(),
    turns: createTurns(1),
    open: new Map(),
    waiting: new Set(),
    async close() {
      clearTimeout(graph.rest);
      await Promise.all([graph.main.store.close(), graph.spare.store.close()]);
    },
  };
  return graph;
}
