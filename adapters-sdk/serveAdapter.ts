import { setTimeout as sleep } from 'node:timers/promises';
import type { Handler } from './handler.js';
import { listen, type ListenOptions } from './listen.js';
import { addProtocolRoutes } from './protocolRoutes.js';
import { addReadingRoutes } from './readingRoutes.js';
import { createRuns } from './runs.js';

export interface ServeOptions extends ListenOptions {
  /** Milliseconds that a handler may take before the caller gets a token to poll. By default 2,000. */
  answerWithin?: number;
}

export interface RunningAdapter {
  /** What to register. */
  url: string;
  /** Aborts the handlers that still run, and gives them a moment to end. */
  close: () => Promise<void>;
}

const GRACE = 3_000;

/** Serves the tech adapter protocol with one handler for each kind of component. */
export async function serveAdapter(handlers: readonly Handler[], options: ServeOptions = {}): Promise<RunningAdapter> {
  const { answerWithin = 2_000 } = options;
  const kinds = handlers.map(({ kind }) => kind.toLowerCase());
  const repeated = kinds.find((kind, index) => kinds.indexOf(kind) !== index);
  if (repeated !== undefined) throw new Error(`Two handlers have the kind "${repeated}". Give one several schemas.`);

  const runs = createRuns();
  const server = await listen(options, (scope) => {
    addProtocolRoutes(scope, { handlers, runs, answerWithin });
    addReadingRoutes(scope, handlers, runs);
  });
  return {
    url: server.url,
    async close() {
      await server.close();
      await Promise.race([runs.abortAll(), sleep(GRACE, undefined, { ref: false })]);
    },
  };
}
