import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { TObject, TSchema } from 'typebox';
import { checkSchema } from '../core/checkSchema.js';
import { InputError } from '../core/errors.js';
import { formatFinding } from '../core/findings.js';
import type { Actor } from '../core/identity/rights.js';
import { wellFormed } from '../core/redact.js';
import type { Context } from '../services/context.js';
import { rowIdFor } from '../services/idempotency.js';
import { authenticate } from '../services/identity/tokens.js';
import type { Route } from './route.js';

const LONGEST_KEY = 255;

/** Serves routes that need a token. It is checked before the body is read. */
export function mountRoutes(app: FastifyInstance, context: Context, routes: readonly Route[]): void {
  app.decorateRequest('actor');
  app.addHook('onRequest', async (request) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    request.setDecorator('actor', await authenticate(context, token));
  });

  for (const route of routes) {
    app.route({
      method: route.method,
      url: route.path,
      async handler(request, reply) {
        const actor = request.getDecorator<Actor>('actor');
        const input = route.input ? checked(route.input, parametersOf(request, route.input)) : {};
        const body = route.body && checked(route.body, request.body ?? {});
        const intent = {
          actor: actor.ref,
          key: idempotencyKeyOf(request),
          request: [route.key, { ...(input as object), wait: undefined }, body],
        };
        const rowId = route.startsWork ? await rowIdFor(context, intent) : '';
        const result = await route.handle({ context, actor, input, body, rowId });
        reply.code(route.status ?? 200);
        return result === undefined ? reply.send() : reply.type('application/json').send(JSON.stringify(result));
      },
    });
  }
}

function checked(schema: TSchema, value: unknown): unknown {
  const result = checkSchema(schema, value);
  if (!result.ok) {
    const { findings } = result;
    throw new InputError(`The request is not valid: ${findings.map(formatFinding).join('; ')}`, { findings });
  }
  // A descriptor's own reader reports such characters, with their line.
  JSON.stringify(result.value, (key, item: unknown) => {
    if (key === 'descriptor' || typeof item !== 'string' || wellFormed(item) === item) return item;
    throw new InputError(`"${key}" holds a NUL or half a surrogate pair`, { fix: 'Send well-formed text.' });
  });
  return result.value;
}

/** A URL holds only text. What the schema wants as a number or a boolean is turned into one, if it looks like one. */
function parametersOf(request: FastifyRequest, { properties }: TObject): Record<string, unknown> {
  const given = { ...(request.query as object), ...(request.params as object) } as Record<string, unknown>;
  const entries = Object.entries(properties).flatMap(([name, schema]): [string, unknown][] => {
    const value = given[name];
    if (typeof value !== 'string') return value === undefined ? [] : [[name, value]];
    const isLiteral =
      ['integer', 'number', 'boolean'].includes((schema as { type: string }).type) &&
      /^(?:true|false|-?\d+(?:\.\d+)?)$/.test(value);
    return [[name, !isLiteral ? value : Number.isNaN(Number(value)) ? value === 'true' : Number(value)]];
  });
  return Object.fromEntries(entries);
}

function idempotencyKeyOf({ headers }: FastifyRequest): string | undefined {
  const key = headers['idempotency-key']?.toString();
  if (key === undefined || key.length <= LONGEST_KEY) return key || undefined;
  throw new InputError(`An Idempotency-Key has at most ${LONGEST_KEY} characters`, { fix: 'Use a UUID.' });
}
