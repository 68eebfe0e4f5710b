import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Checks, createOidcClient } from '../../clients/oidc/createOidcClient.js';
import { ExpectedError, TooManyRequestsError, UnauthenticatedError } from '../../core/errors.js';
import type { Context } from '../../services/context.js';
import { limitRate } from '../../services/identity/limitRate.js';
import { followSignInLink, type Session } from '../../services/identity/signIn.js';
import { signInAs } from '../../services/identity/signInAs.js';
import { cookieOptions, originOf, setSession } from './actorOf.js';

const ATTEMPT_COOKIE = 'meshwright_sign_in';

/** The steps of a sign-in that a browser navigates to. A refusal leads to the sign-in page, which explains it. */
export function mountBrowserSignIn(app: FastifyInstance, context: Context): void {
  const { keyring, settings, log } = context;
  const oidc = settings.auth.oidc && createOidcClient(settings.auth.oidc);

  function step(
    path: string,
    go: (request: FastifyRequest<{ Querystring: Record<string, unknown> }>, reply: FastifyReply) => Promise<string>,
  ) {
    app.get<{ Querystring: Record<string, unknown> }>(path, { exposeHeadRoute: false }, async (request, reply) => {
      await limitRate(context, 'signInsPerMinute', request.ip);
      const next = await go(request, reply).catch((error: unknown) => {
        if (!(error instanceof ExpectedError) || error instanceof TooManyRequestsError) throw error;
        log.warn(`A sign-in failed: ${error.message}`);
        return `/sign-in?error=${error.code ?? 'failed'}`;
      });
      return reply.redirect(next);
    });
  }

  function enter(reply: FastifyReply, session: Session, next = '/'): string {
    setSession(context, reply, session);
    return next;
  }

  step('/auth/link', async ({ query }, reply) => enter(reply, await followSignInLink(context, String(query.token))));
  if (!oidc) return;

  step('/auth/oidc', async (request, reply) => {
    const { url, checks } = await oidc.begin(`${originOf(context, request)}/auth/callback`);
    // Only a path of ours will do, or the sign-in would lead wherever a link liked. A longer one would not fit the cookie.
    const next = /^\/(?![/\\])[!-~]{0,2400}$/.exec(String(request.query.next))?.[0];
    reply.setCookie(ATTEMPT_COOKIE, keyring.seal(JSON.stringify({ checks, next })), {
      ...cookieOptions(context, request),
      maxAge: 600,
    });
    return url;
  });

  step('/auth/callback', async (request, reply) => {
    const { checks, next } = attemptIn(context, request);
    reply.clearCookie(ATTEMPT_COOKIE, { path: '/' });
    const identity = await oidc.finish(new URL(request.url, originOf(context, request)), checks);
    return enter(reply, await signInAs(context, identity), next);
  });
}

function attemptIn({ keyring }: Context, { cookies }: FastifyRequest): { checks: Checks; next?: string } {
  try {
    const attempt = JSON.parse(keyring.open(cookies[ATTEMPT_COOKIE] ?? '')) as { checks?: Checks; next?: string };
    if (attempt.checks) return { ...attempt, checks: attempt.checks };
  } catch {
    // It is refused below.
  }
  throw new UnauthenticatedError('This browser has begun no sign-in, or took too long');
}
