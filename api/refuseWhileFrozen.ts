import type { FastifyInstance, FastifyReply } from 'fastify';
import { codeOf, UnavailableError } from '../core/errors.js';
import { DATABASE_FAULTS } from '../services/database/faults.js';
import { PROBES } from './observeRequests.js';

const LOOK_EVERY = 1_000;

/** A frozen database keeps none of its own time limits, so a request that lasts asks whether it still answers. */
export function refuseWhileFrozen(app: FastifyInstance, isFrozen: () => Promise<boolean>): void {
  app.addHook('onRequest', ({ routeOptions }, reply, done) => {
    if (!PROBES.includes(routeOptions.url ?? '')) {
      const timer = setInterval(() => void isFrozen().then((isIt) => isIt && refuseForSilence(reply)), LOOK_EVERY);
      reply.raw.once('close', () => clearInterval(timer));
    }
    done();
  });
}

/** Answers in the handler's place, unless another answer is on its way. */
export function refuseForSilence(reply: FastifyReply): void {
  if (reply.sent || reply.raw.headersSent) return;
  const { detail, fix } = DATABASE_FAULTS.silent;
  const isRead = reply.request.method === 'GET';
  const doubt = isRead ? '' : ' This request may then still take effect, so look before you repeat it.';
  try {
    void reply.send(new UnavailableError(detail, { fix: fix + doubt }));
  } catch (error) {
    // Only by this does Fastify tell that the hooks of an earlier error are running.
    if (codeOf(error) !== 'FST_ERR_SEND_INSIDE_ONERR') throw error;
  }
}
