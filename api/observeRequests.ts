import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { requestSeconds } from '../clients/telemetry/metrics.js';
import { requestId } from '../clients/telemetry/requestId.js';
import { markFailed, withinSpan } from '../clients/telemetry/traces.js';
import type { Context } from '../services/context.js';

export const PROBES: string[] = ['/healthz', '/readyz', '/metrics'];

/** A proxy's id is kept, so that its log and ours can be joined. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}

/** Gives each request a span, a metric and a line in the log. They name its route, since a URL may hold a secret. */
export function observeRequests(app: FastifyInstance, { log, settings }: Context): void {
  const level = settings.telemetry.logRequests ? 'info' : 'debug';
  app.addHook('onRequest', ({ id, method, headers, routeOptions }, reply, done) => {
    const route = routeOptions.url ?? 'other';
    reply.header('x-request-id', id);
    if (PROBES.includes(route)) {
      done();
      return;
    }

    const attributes = { 'http.request.method': method, 'http.route': route };
    withinSpan(`${method} ${route}`, { kind: 'SERVER', attributes, parent: headers }, (span) => {
      const stopTimer = requestSeconds.startTimer({ method, route });
      reply.raw.once('close', () => {
        const status = reply.raw.statusCode;
        const milliseconds = Math.round(stopTimer({ status }) * 1000);
        if (status >= 500) markFailed(span);
        span.setAttribute('http.response.status_code', status).end();
        requestId.run(id, () => log[level]({ method, route, status, milliseconds }, 'A request was answered'));
      });
      requestId.run(id, done);
    });
  });
}
