import type { FastifyInstance } from 'fastify';
import type { Context } from '../services/context.js';
import { readMetrics } from '../services/operations/readMetrics.js';
import { guestWith } from './auth/guestWith.js';
import { mountRoutes } from './mountRoutes.js';
import { refuseForSilence } from './refuseWhileFrozen.js';
import { Download, route } from './route.js';

export function mountMetrics(app: FastifyInstance, context: Context): void {
  // The check of a token needs the database too.
  app.addHook('onRequest', (_request, reply, done) => {
    const timer = setTimeout(refuseForSilence, 2 * context.settings.limits.healthTime, reply);
    reply.raw.once('close', () => clearTimeout(timer));
    done();
  });
  mountRoutes(app, context, [
    route('GET /metrics', {
      summary: 'Read the metrics, for Prometheus',
      needs: 'operations.monitor',
      guest: guestWith('telemetry', ['operations.monitor']),
      handle: async ({ actor }) =>
        new Download(undefined, 'text/plain; version=0.0.4; charset=utf-8', await readMetrics(context, actor)),
    }),
  ]);
}
