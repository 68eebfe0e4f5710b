import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Client, createClient, type Send } from '../api-client/createClient.js';
import { readDescriptorAside } from '../clients/yaml/readDescriptorAside.js';
import { ForbiddenError, UnauthenticatedError } from '../core/errors.js';
import { resourceAt } from '../core/identity/oauth/resource.js';
import { FIRST_SCOPE } from '../core/identity/oauth/scopes.js';
import { type Actor, grantsOf } from '../core/identity/rights.js';
import { type Data, textOf, valueAt } from '../core/yaml/data.js';
import { scopesFor } from '../mcp/scopesFor.js';
import type { Context } from '../services/context.js';
import { actorFor } from '../services/identity/actorFor.js';
import { bearerIn } from '../services/identity/authenticate.js';
import { issueJwt } from '../services/identity/jwts.js';
import { authenticateAssistant } from '../services/identity/oauth/authenticateAssistant.js';
import { originOf } from './auth/actorOf.js';
import { callerOf } from './callerOf.js';
import type { Pacer } from './createPacer.js';
import { allowOrigins } from './oauth/allowOrigins.js';
import { RESOURCE_METADATA } from './oauth/mountOAuth.js';
import { problemOf } from './problemOf.js';

/**
 * MCP over streamable HTTP. It keeps no session, so any process can answer any request. It takes a bearer token and
 * never a cookie.
 */
export function mountMcp(app: FastifyInstance, context: Context, version: string): void {
  const tokenOf = (request: FastifyRequest) => bearerIn(request.headers.authorization);
  const pace = app.getDecorator<Pacer>('pace');
  allowOrigins(app, context, ['/mcp']);
  app.decorateRequest('actor');
  app.setErrorHandler((error, request, reply) => {
    const problem = problemOf(error, request, reply);
    if (error instanceof UnauthenticatedError)
      challenge(context, reply, FIRST_SCOPE, tokenOf(request) === undefined ? undefined : 'invalid_token');
    return reply.code(problem.status).type('application/problem+json').send(problem);
  });

  async function onRequest(request: FastifyRequest): Promise<void> {
    const resource = resourceAt(originOf(context, request));
    request.setDecorator('actor', await authenticateAssistant(context, tokenOf(request), resource));
  }

  /** OAuth's token is for this route alone. The tools use a JWT in its place, which never leaves the process. */
  async function connect(request: FastifyRequest, actor: Actor): Promise<Client> {
    const token = actor.credential?.kind === 'assistant' ? await issueJwt(context, actor, {}) : tokenOf(request);
    return createClient({ url: '', token, send: sendWithin(app) });
  }

  app.post('/mcp', { onRequest }, async (request, reply) => {
    const actor = request.getDecorator<Actor>('actor');
    if (actor.credential?.kind === 'assistant') await askForScope(context, actor, reply);
    const [{ createMcpServer }, { answerHttp }] = await Promise.all([
      import('../mcp/createMcpServer.js'),
      import('../mcp/answerHttp.js'),
    ]);
    const readDescriptor: typeof readDescriptorAside = (...input) =>
      pace(callerOf(actor, reply, true), () => readDescriptorAside(...input));
    const createServer = () => createMcpServer(() => connect(request, actor), version, readDescriptor);
    const { response, close } = await pace(callerOf(actor, reply, false), () =>
      answerHttp(createServer, withoutBody(request), request.body ?? null),
    );
    reply.raw.once('close', () => void close());
    return reply.send(response);
  });
  app.route({
    method: ['GET', 'DELETE'],
    url: '/mcp',
    onRequest,
    handler: (_request, reply) => reply.code(405).header('allow', 'POST').send(),
  });
}

/** Sends a client back for more consent, if that would help. If the person lacks the right too, the tool says so. */
async function askForScope(context: Context, { ref, credential }: Actor, reply: FastifyReply): Promise<void> {
  const body = reply.request.body as Data | undefined;
  if (valueAt(body, 'method') !== 'tools/call') return;
  const tool = textOf(valueAt(body, 'params', 'name')) ?? '';
  const held = credential?.scope ?? [];
  const missing = scopesFor(tool).filter((scope) => !held.includes(scope));
  const person = missing.length > 0 ? await actorFor(context, ref) : undefined;
  if (!person || missing.some((scope) => grantsOf(person, scope).length === 0)) return;
  // Clients of earlier revisions ask for just what is named here, and would lose what they have.
  challenge(context, reply, [...held, ...missing], 'insufficient_scope');
  throw new ForbiddenError(`The tool ${tool} needs consent to ${missing.join(' and ')}`, {
    fix: 'Connect again, and allow that.',
  });
}

function challenge(context: Context, reply: FastifyReply, scope: readonly string[], error: string | undefined): void {
  const metadata = originOf(context, reply.request) + RESOURCE_METADATA;
  const parts = [
    `resource_metadata="${metadata}"`,
    `scope="${scope.join(' ')}"`,
    ...(error ? [`error="${error}"`] : []),
  ];
  reply.header('www-authenticate', `Bearer ${parts.join(', ')}`);
}

function withoutBody({ headers }: FastifyRequest): Request {
  const entries = Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://meshwright/mcp', { method: 'POST', headers: entries });
}

/** Hands a request to our own routes, with all their checks, without a connection. */
function sendWithin(app: FastifyInstance): Send {
  return async (url, { method, headers, body }) => {
    const reply = await app.inject({ url, method, headers, body });
    const type = String(reply.headers['content-type']);
    return new Response(reply.body || null, { status: reply.statusCode, headers: { 'content-type': type } });
  };
}
