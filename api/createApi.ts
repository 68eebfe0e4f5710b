import fastifyCookie from '@fastify/cookie';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { NotFoundError } from '../core/errors.js';
import type { Readiness } from '../core/operations/schemas.js';
import type { Context } from '../services/context.js';
import { acceptGzip } from './acceptGzip.js';
import { mountBrowserSignIn } from './auth/mountBrowserSignIn.js';
import { createPacer } from './createPacer.js';
import { drainOnClose } from './drainOnClose.js';
import { mountMcp } from './mountMcp.js';
import { mountMetrics } from './mountMetrics.js';
import { mountRoutes } from './mountRoutes.js';
import { mountWebApp, sendPage, wantsPage } from './mountWebApp.js';
import { mountOAuth } from './oauth/mountOAuth.js';
import { observeRequests, requestIdOf } from './observeRequests.js';
import { LONGEST_PATH_PART, problemOf } from './problemOf.js';
import { readBody } from './readBody.js';
import { refuseLongHeaders } from './refuseLongHeaders.js';
import { refuseWhileFrozen } from './refuseWhileFrozen.js';
import { mountScim } from './scim/mountScim.js';
import { mountWebhook } from './v1/catalog/mountWebhook.js';
import { openApiDocument } from './v1/openApiDocument.js';
import { routes } from './v1/routes.js';
import { mountKgm } from './witboost/graph/mountKgm.js';
import { mountWitboost } from './witboost/mountWitboost.js';
import { mountShaper, SHAPER_BASE } from './witboost/shaper/mountShaper.js';

export interface ApiOptions {
  version: string;
  /** Its connections are out of the reach of other requests. */
  forHealth: Context;
  probe: () => Promise<Readiness>;
  isDatabaseFrozen: () => Promise<boolean>;
  /** For a process that only works: it serves nothing but its health and its metrics. */
  healthOnly?: boolean;
  /** The addresses of proxies whose X-Forwarded headers are believed. */
  trustedProxies: string[];
  /** Told of each route, as `GET /path`. */
  onRoute?: (key: string) => void;
}

export function createApi(context: Context, options: ApiOptions): FastifyInstance {
  const { version, probe } = options;
  const app = createServer(context, options);
  observeRequests(app, context);
  drainOnClose(app, context);
  refuseWhileFrozen(app, options.isDatabaseFrozen);
  acceptGzip(app);
  app.decorate('pace', createPacer(context.settings.limits));
  app.get('/healthz', () => ({ status: 'ok', version }));
  app.get('/readyz', async (_request, reply) => {
    const readiness = await probe();
    return reply.code(readiness.status === 'ready' ? 200 : 503).send(readiness);
  });

  function mount(fill: (scope: FastifyInstance, context: Context) => void, prefix?: string): void {
    void app.register(
      (scope, _options, done) => {
        fill(scope, context);
        done();
      },
      { prefix },
    );
  }
  void app.register(fastifyCookie);
  mount((scope) => mountMetrics(scope, options.forHealth));
  if (options.healthOnly) return app;

  mountWebApp(app, context.settings);
  app.get('/api/v1/openapi.json', () => openApiDocument(routes, version));
  mount((scope) => mountRoutes(scope, context, routes), '/api/v1');
  mount((scope) => mountMcp(scope, context, version));
  mount(mountScim, '/scim/v2');
  mount(mountShaper, SHAPER_BASE);
  for (const fill of [mountBrowserSignIn, mountOAuth, mountWebhook, mountWitboost, mountKgm]) mount(fill);
  return app;
}

function createServer(
  { log, settings }: Context,
  { trustedProxies, healthOnly, onRoute }: ApiOptions,
): FastifyInstance {
  const loggerInstance: FastifyBaseLogger = log.child({}, { level: 'warn' });
  const app = Fastify({
    loggerInstance,
    genReqId: requestIdOf,
    // Room for a document of the largest size, escaped as JSON.
    bodyLimit: 2 * settings.limits.documentSize + 65_536,
    routerOptions: { maxParamLength: LONGEST_PATH_PART },
    frameworkErrors: sendProblem,
    forceCloseConnections: true,
    trustProxy: trustedProxies.length > 0 && trustedProxies,
  });
  app.addHook('onRoute', ({ method, url }) => [method].flat().forEach((verb) => onRoute?.(`${verb} ${url}`)));
  app.addContentTypeParser(
    ['application/json', 'application/scim+json'],
    { parseAs: 'string' },
    (_request: FastifyRequest, text: string) => readBody(text, settings.limits),
  );
  refuseLongHeaders(app.server);
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler((request, reply) => {
    if (!healthOnly && wantsPage(request)) return sendPage(reply, settings);
    throw new NotFoundError(`There is no route ${request.method} ${request.url}`, { fix: 'See /api/v1/openapi.json.' });
  });
  return app;
}

function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = problemOf(error, request, reply);
  void reply.code(problem.status).type('application/problem+json').send(problem);
}
