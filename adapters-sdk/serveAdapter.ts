import { createHash, timingSafeEqual } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import Fastify, { type FastifyError } from 'fastify';
import { AdapterError } from './AdapterError.js';
import type { Handler } from './handler.js';
import { addProtocolRoutes } from './protocolRoutes.js';
import { errorBody } from './replies.js';
import { createRuns } from './runs.js';

export interface ServeOptions {
  /** By default 8093. With 0, any free one. */
  port?: number;
  /** By default 127.0.0.1. */
  host?: string;
  /** If given, callers must send `Authorization: Bearer TOKEN`. */
  token?: string;
  /** A prefix for all routes, such as `/datamesh.specificprovisioner`. */
  basePath?: string;
  /** Milliseconds that a handler may take before the caller gets a token to poll. By default 2,000. */
  answerWithin?: number;
}

export interface RunningAdapter {
  /** What to register. */
  url: string;
  /** Aborts the handlers that still run, and gives them a moment to end. */
  close: () => Promise<void>;
}

const BODY_LIMIT = 128 * 1024 * 1024;
const GRACE = 3_000;

/** Serves the tech adapter protocol with one handler for each kind of component. */
export async function serveAdapter(handlers: readonly Handler[], options: ServeOptions = {}): Promise<RunningAdapter> {
  const { port = 8093, host = '127.0.0.1', token, basePath = '', answerWithin = 2_000 } = options;
  const kinds = handlers.map(({ kind }) => kind.toLowerCase());
  const repeated = kinds.find((kind, index) => kinds.indexOf(kind) !== index);
  if (repeated !== undefined) throw new Error(`Two handlers have the kind "${repeated}". Give one several schemas.`);
  if (token === '') throw new Error('The token is empty. Give a secret, or leave it out.');

  const runs = createRuns();
  const prefix = `/${basePath}`.replaceAll(/\/+/g, '/').replace(/\/$/, '');
  const app = Fastify({ bodyLimit: BODY_LIMIT, forceCloseConnections: true });
  app.removeContentTypeParser('text/plain');
  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const isRefusal = error instanceof AdapterError || (error.statusCode ?? 500) < 500;
    return reply.code(isRefusal ? 400 : 500).send(errorBody(error));
  });
  app.get(`${prefix}/healthz`, () => ({ status: 'ok' }));
  await app.register(
    (protocol, _options, done) => {
      protocol.addHook('onRequest', async ({ headers }, reply) => {
        if (token === undefined || isSame(headers.authorization ?? '', `Bearer ${token}`)) return;
        const solutions = ['Register it with --header "Authorization: Bearer TOKEN".'];
        return reply.code(401).send(errorBody(new AdapterError('This adapter needs its token', { solutions })));
      });
      addProtocolRoutes(protocol, { handlers, runs, answerWithin });
      done();
    },
    { prefix },
  );

  await app.listen({ host, port });
  const address = `${host.includes(':') ? `[${host}]` : host}:${(app.server.address() as AddressInfo).port}`;
  return {
    url: `http://${address}${prefix}`,
    async close() {
      await app.close();
      await Promise.race([runs.abortAll(), sleep(GRACE, undefined, { ref: false })]);
    },
  };
}

function isSame(given: string, expected: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}
