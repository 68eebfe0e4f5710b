import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { InputError, messageOf, NotFoundError } from '../core/errors.js';
import type { Context } from '../services/context.js';
import { mountRoutes } from './mountRoutes.js';
import { problemOf } from './problemOf.js';
import { mountWebhook } from './v1/catalog/mountWebhook.js';
import { openApiDocument } from './v1/openApiDocument.js';
import { routes } from './v1/routes.js';
import { mountWitboost } from './witboost/mountWitboost.js';

export interface ApiOptions {
  version: string;
  /** Whether each system that we depend on answers. */
  probe: () => Promise<Record<string, boolean>>;
  /** For a process that only works: it serves nothing but its health. */
  healthOnly?: boolean;
}

export function createApi(context: Context, { version, probe, healthOnly }: ApiOptions): FastifyInstance {
  const loggerInstance: FastifyBaseLogger = context.log.child({}, { level: 'warn' });
  const app = Fastify({
    loggerInstance,
    // Room for a document of the largest size, escaped as JSON.
    bodyLimit: 2 * context.settings.limits.documentSize + 65_536,
    routerOptions: { maxParamLength: 2_000 },
    frameworkErrors: sendProblem,
    forceCloseConnections: true,
  });
  app.addContentTypeParser('application/json', { parseAs: 'string' }, (_request, text, done) => {
    try {
      done(null, text === '' ? undefined : JSON.parse(text.toString()));
    } catch (error) {
      done(new InputError(`The body is not JSON: ${messageOf(error)}`));
    }
  });
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler(({ method, url }) => {
    throw new NotFoundError(`There is no route ${method} ${url}`, { fix: 'See /api/v1/openapi.json.' });
  });

  app.get('/healthz', () => ({ status: 'ok', version }));
  app.get('/readyz', async (_request, reply) => {
    const checks = await probe();
    const isReady = Object.values(checks).every(Boolean);
    return reply.code(isReady ? 200 : 503).send({ status: isReady ? 'ready' : 'unavailable', checks });
  });
  if (healthOnly) return app;

  app.get('/api/v1/openapi.json', () => openApiDocument(routes, version));
  const mount = (fill: (scope: FastifyInstance) => void, prefix?: string) => {
    void app.register(
      (scope, _options, done) => {
        fill(scope);
        done();
      },
      { prefix },
    );
  };
  mount((scope) => mountRoutes(scope, context, routes), '/api/v1');
  mount((scope) => mountWebhook(scope, context));
  mount((scope) => mountWitboost(scope, context));
  return app;
}

function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const problem = problemOf(error, request);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
  void reply.code(problem.status).type('application/problem+json').send(problem);
}
