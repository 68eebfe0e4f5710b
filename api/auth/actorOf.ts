import type { CookieSerializeOptions } from '@fastify/cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { sha256 } from '../../clients/sha256.js';
import { ForbiddenError } from '../../core/errors.js';
import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../../services/context.js';
import { authenticate, bearerIn } from '../../services/identity/authenticate.js';
import type { Session } from '../../services/identity/signIn.js';

/** Cookies know no ports, so instances on one machine need a name each. */
function cookieNameOf({ port }: FastifyRequest): string {
  return port ? `meshwright_session_${port}` : 'meshwright_session';
}

/** A bearer token goes before a session. A browser sends its cookie unasked, so a change also needs the CSRF token. */
export async function actorOf(context: Context, request: FastifyRequest): Promise<Actor> {
  const bearer = bearerIn(request.headers.authorization);
  const actor = await authenticate(context, bearer ?? request.cookies[cookieNameOf(request)]);
  const isSafe = bearer !== undefined || ['GET', 'HEAD'].includes(request.method);
  if (isSafe || sha256(String(request.headers['x-csrf-token'])) === sha256(csrfTokenOf(request) ?? '')) return actor;
  throw new ForbiddenError('The request lacks its CSRF token', { fix: 'Reload the page.' });
}

/** Only the session's own pages can learn it, and it says nothing of the session's secret. */
export function csrfTokenOf(request: FastifyRequest): string | undefined {
  const secret = request.cookies[cookieNameOf(request)];
  return secret && sha256(`csrf ${secret}`);
}

export function originOf({ settings }: Context, request: FastifyRequest): string {
  return settings.auth.publicUrl ?? `${request.protocol}://${request.host}`;
}

export function cookieOptions(context: Context, request: FastifyRequest): CookieSerializeOptions {
  return { httpOnly: true, sameSite: 'lax', secure: originOf(context, request).startsWith('https:'), path: '/' };
}

/** Without a session, it clears the cookie. */
export function setSession(context: Context, reply: FastifyReply, session: Session | undefined): void {
  const { token = '', expiresAt: expires = new Date(0) } = session ?? {};
  reply.setCookie(cookieNameOf(reply.request), token, { ...cookieOptions(context, reply.request), expires });
}
