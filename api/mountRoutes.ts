import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ForbiddenError, InputError, UnauthenticatedError } from '../core/errors.js';
import { type Actor, authorizeSomewhere, DeniedError } from '../core/identity/rights.js';
import type { Context } from '../services/context.js';
import { appendEvent } from '../services/events/events.js';
import { rowIdFor } from '../services/idempotency.js';
import { limitRate } from '../services/identity/limitRate.js';
import { actorOf } from './auth/actorOf.js';
import { callerOf } from './callerOf.js';
import { checked, parametersOf } from './checkRequest.js';
import type { Pacer } from './createPacer.js';
import { Download, type Route } from './route.js';

const LONGEST_KEY = 255;
/** Who is calling a route that needs nothing. */
const STRANGER: Actor = { ref: 'anonymous', grants: [] };

/**
 * Serves routes behind their rules. Before a body is read, the caller must hold the route's permission somewhere; the
 * use case then checks it for the very product.
 */
export function mountRoutes(app: FastifyInstance, context: Context, routes: readonly Route[]): void {
  const { limits } = context.settings;
  const pace = app.getDecorator<Pacer>('pace');
  app.decorateRequest('actor');
  app.addHook('onError', async (request, _reply, error) => {
    const actor = request.getDecorator<Actor | undefined>('actor');
    if (!actor || !(error instanceof ForbiddenError || error instanceof UnauthenticatedError)) return;
    const subject = `${request.method} ${request.url.replace(/\?.*/s, '')}`;
    const data = { reason: error.message, ...(error instanceof DeniedError && error.scope) };
    await appendEvent(context, { type: 'request.denied', actor: actor.ref, subject, outcome: 'denied', data });
  });

  for (const route of routes) {
    const { needs } = route;
    app.route({
      method: route.method,
      url: route.path,
      bodyLimit: needs === 'nothing' ? 16_384 : undefined,
      async onRequest(request) {
        const guest = request.headers.authorization === undefined ? route.guest?.(context) : undefined;
        const actor = needs === 'nothing' ? STRANGER : (guest ?? (await actorOf(context, request)));
        request.setDecorator('actor', actor);
        if (needs !== 'nothing' && needs !== 'sign-in') authorizeSomewhere(actor, needs);
        if (route.costly)
          await (needs === 'nothing'
            ? limitRate(context, 'signInsPerMinute', request.ip)
            : limitRate(context, 'costlyPerMinute', actor.ref));
      },
      async handler(request, reply) {
        const actor = request.getDecorator<Actor>('actor');
        const input = route.input ? checked(route.input, parametersOf(request, route.input), limits) : {};
        const body = route.body && checked(route.body, request.body ?? {}, limits);
        const intent = {
          actor: actor.ref,
          key: idempotencyKeyOf(request),
          request: [route.key, { ...(input as object), wait: undefined }, body],
        };
        const caller = callerOf(actor, reply, route.onlyReads ?? route.method === 'GET');
        const result = await pace(caller, async () => {
          const rowId = route.startsWork ? await rowIdFor(context, intent) : '';
          return route.handle({ context, actor, input, body, rowId, request, reply });
        });

        reply.code(route.status ?? 200);
        if (result instanceof Download) {
          if (result.name) reply.header('content-disposition', `attachment; filename="${quotable(result.name)}"`);
          const { type, parts } = result;
          const isWhole = typeof parts === 'string' || Buffer.isBuffer(parts);
          return reply.type(type).send(isWhole ? parts : Readable.from(parts));
        }
        return result === undefined
          ? reply.send()
          : reply.type(route.type ?? 'application/json').send(JSON.stringify(result));
      },
    });
  }
}

/** A file's name may be anybody's text. A header carries plain ASCII only, and a quote would end the name. */
function quotable(name: string): string {
  return name.replaceAll(/[^ -~]|["\\]/gu, '_');
}

function idempotencyKeyOf({ headers }: FastifyRequest): string | undefined {
  const key = headers['idempotency-key']?.toString();
  if (key === undefined || key.length <= LONGEST_KEY) return key || undefined;
  throw new InputError(`An Idempotency-Key has at most ${LONGEST_KEY} characters`, { fix: 'Use a UUID.' });
}
