import { unescape } from 'node:querystring';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { AUTH_METHODS } from '../../core/identity/oauth/clients.js';
import { OAuthError } from '../../core/identity/oauth/OAuthError.js';
import { type Parameters, readParameters } from '../../core/identity/oauth/readParameters.js';
import { resourceAt } from '../../core/identity/oauth/resource.js';
import { ASSISTANT_SCOPES, FIRST_SCOPE } from '../../core/identity/oauth/scopes.js';
import type { Context } from '../../services/context.js';
import { limitRate } from '../../services/identity/limitRate.js';
import { exchange, revokeSecret } from '../../services/identity/oauth/exchange.js';
import { registerClient } from '../../services/identity/oauth/registerClient.js';
import { originOf } from '../auth/actorOf.js';
import { problemOf } from '../problemOf.js';
import { allowOrigins } from './allowOrigins.js';

export const RESOURCE_METADATA = '/.well-known/oauth-protected-resource/mcp';
const ROOT_METADATA = '/.well-known/oauth-protected-resource';
const SERVER_METADATA = '/.well-known/oauth-authorization-server';
const ENDPOINTS = { token: '/oauth/token', register: '/oauth/register', revoke: '/oauth/revoke' };
const small = { bodyLimit: 16_384 };

/** The authorization server for MCP's clients. Its `/oauth/authorize` is a page of the web app. */
export function mountOAuth(app: FastifyInstance, context: Context): void {
  allowOrigins(app, context, [RESOURCE_METADATA, ROOT_METADATA, SERVER_METADATA, ...Object.values(ENDPOINTS)]);
  app.addContentTypeParser('application/x-www-form-urlencoded', { parseAs: 'string' }, (_request, text, done) =>
    done(null, text),
  );
  app.setErrorHandler((error, request, reply) => {
    const { status, detail } = problemOf(error, request, reply);
    const general = status >= 500 ? 'server_error' : 'invalid_request';
    const code = error instanceof OAuthError ? error.code : general;
    if (code === 'invalid_client') reply.header('www-authenticate', 'Basic realm="meshwright"');
    return reply.code(code === 'invalid_client' ? 401 : status).send({ error: code, error_description: detail });
  });

  for (const path of [RESOURCE_METADATA, ROOT_METADATA])
    app.get(path, (request) => describeResource(originOf(context, request), context.settings.branding.name));
  app.get(SERVER_METADATA, (request) => describeServer(originOf(context, request)));
  app.post(ENDPOINTS.register, small, async (request, reply) => {
    await limitRate(context, 'signInsPerMinute', request.ip);
    return reply.code(201).send(await registerClient(context, request.body));
  });
  app.post(ENDPOINTS.token, small, (request) => exchange(context, formOf(request), originOf(context, request)));
  app.post(ENDPOINTS.revoke, small, async (request, reply) => {
    await revokeSecret(context, formOf(request));
    return reply.send();
  });
}

/** A client's id and secret may come in the form, or by Basic authentication. */
function formOf({ body, headers }: FastifyRequest): Parameters {
  if (typeof body !== 'string') throw new OAuthError('invalid_request', 'Send application/x-www-form-urlencoded');
  const form = readParameters(body);
  const basic = /^Basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  if (basic === undefined) return form;
  const [id, secret] = Buffer.from(basic, 'base64')
    .toString()
    .split(':')
    .map((part) => unescape(part));
  return { ...form, client_id: id, client_secret: secret };
}

/** RFC 9728. */
function describeResource(origin: string, name: string): object {
  return {
    resource: resourceAt(origin),
    resource_name: name,
    authorization_servers: [origin],
    scopes_supported: FIRST_SCOPE,
    bearer_methods_supported: ['header'],
  };
}

/** RFC 8414. */
function describeServer(origin: string): object {
  return {
    issuer: origin,
    authorization_endpoint: `${origin}/oauth/authorize`,
    token_endpoint: origin + ENDPOINTS.token,
    registration_endpoint: origin + ENDPOINTS.register,
    revocation_endpoint: origin + ENDPOINTS.revoke,
    scopes_supported: ASSISTANT_SCOPES,
    response_types_supported: ['code'],
    response_modes_supported: ['query'],
    grant_types_supported: ['authorization_code', 'refresh_token'],
    code_challenge_methods_supported: ['S256'],
    token_endpoint_auth_methods_supported: AUTH_METHODS,
    revocation_endpoint_auth_methods_supported: AUTH_METHODS,
    client_id_metadata_document_supported: true,
    authorization_response_iss_parameter_supported: true,
  };
}
