import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ForbiddenError } from '../../core/errors.js';
import { isLoopback } from '../../core/identity/oauth/clients.js';
import type { Context } from '../../services/context.js';

/**
 * Refuses the scripts of all web pages but ours and those of `mcp.allowedOrigins`, and answers the latter's preflights
 * for `paths`. A program sends no `Origin`.
 */
export function allowOrigins(app: FastifyInstance, context: Context, paths: string[]): void {
  app.addHook('onRequest', (request, reply, done) => {
    const { origin } = request.headers;
    reply.header('vary', 'origin');
    if (origin !== undefined && !isOwn(context, request, origin)) {
      if (!context.settings.mcp.allowedOrigins.includes(origin))
        throw new ForbiddenError(`Pages of ${origin} may not call this`, { fix: 'Add it to mcp.allowedOrigins.' });
      reply.header('access-control-allow-origin', origin).header('access-control-expose-headers', 'www-authenticate');
    }
    done();
  });
  for (const path of paths) {
    app.options(path, ({ headers }, reply) =>
      reply
        .code(204)
        .header('access-control-allow-methods', 'GET, POST, DELETE')
        .header('access-control-allow-headers', headers['access-control-request-headers'] ?? '')
        .send(),
    );
  }
}

/** Agreeing with `Host` is not enough: a foreign site whose name is made to point here sends its own name in both. */
function isOwn({ settings }: Context, { host }: FastifyRequest, origin: string): boolean {
  const url = URL.parse(origin);
  return origin === settings.ownUrl || (url !== null && isLoopback(url) && url.host === host);
}
