import type { FastifyInstance } from 'fastify';
import { UnavailableError } from '../core/errors.js';
import { DATABASE_FAULTS } from '../services/database/faults.js';
import { PROBES } from './observeRequests.js';

const LOOK_EVERY = 1_000;

/** A frozen database keeps none of its own time limits, so a request that lasts asks whether it still answers. */
export function refuseWhileFrozen(app: FastifyInstance, isFrozen: () => Promise<boolean>): void {
  app.addHook('onRequest', ({ method, routeOptions }, reply, done) => {
    async function look(): Promise<void> {
      if (!(await isFrozen()) || reply.sent || reply.raw.headersSent) return;
      const { detail, fix } = DATABASE_FAULTS.silent;
      const doubt = method === 'GET' ? '' : ' This request may then still take effect, so look before you repeat it.';
      void reply.send(new UnavailableError(detail, { fix: fix + doubt }));
    }
    if (!PROBES.includes(routeOptions.url ?? '')) {
      const timer = setInterval(() => void look(), LOOK_EVERY);
      reply.raw.once('close', () => clearInterval(timer));
    }
    done();
  });
}
