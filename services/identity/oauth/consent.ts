/** The authorization endpoint: a person is shown what a client asks for, and answers. */
import { ForbiddenError } from '../../../core/errors.js';
import { isLoopback, mayRedirectTo, type OAuthClient } from '../../../core/identity/oauth/clients.js';
import { OAuthError } from '../../../core/identity/oauth/OAuthError.js';
import { type Parameters, readParameters } from '../../../core/identity/oauth/readParameters.js';
import { namesResourceAt, resourceAt } from '../../../core/identity/oauth/resource.js';
import type { Consent, ConsentOffer } from '../../../core/identity/oauth/schemas.js';
import { ASSISTANT_SCOPES, FIRST_SCOPE, scopesIn } from '../../../core/identity/oauth/scopes.js';
import { type Actor, authorize, authorizeSomewhere, grantsOf } from '../../../core/identity/rights.js';
import { isUuid } from '../../../core/isUuid.js';
import type { Context } from '../../context.js';
import { issue } from '../tokens.js';
import { findClient } from './findClient.js';
import { CONSENT_DAYS, issueSecret } from './secrets.js';

const CODE_TIME = 5 * 60_000;

/** `origin` is where the client reaches us. */
type Call<Input> = Input & { origin: string };

interface Authorization {
  client: OAuthClient;
  redirectUri: string;
  parameters: Parameters;
  fault?: { error: string; error_description: string };
}

export async function offerConsent(
  context: Context,
  actor: Actor,
  call: Call<{ request: string }>,
): Promise<ConsentOffer> {
  const { client, redirectUri, parameters, fault } = await readAuthorization(context, actor, call);
  const asked = scopesIn(parameters.scope);
  const redirect = new URL(redirectUri);
  return {
    client: client.name,
    publisher: URL.parse(client.id)?.host,
    redirectHost: redirect.host,
    isLocal: isLoopback(redirect),
    asked: asked.length > 0 ? asked : FIRST_SCOPE,
    offered: ASSISTANT_SCOPES.filter((scope) => grantsOf(actor, scope).length > 0),
    days: CONSENT_DAYS,
    fault: fault?.error_description,
  };
}

/** Gives the URL that takes the answer to the client. */
export async function answerConsent(context: Context, actor: Actor, call: Call<Consent>): Promise<string> {
  const authorization = await readAuthorization(context, actor, call);
  const { redirectUri, parameters, fault } = authorization;
  const isDeclined = call.scope.length === 0;
  const answer =
    fault ?? (isDeclined ? { error: 'access_denied' } : { code: await grant(context, actor, authorization, call) });

  const url = new URL(redirectUri);
  for (const [name, value] of Object.entries({ ...answer, state: parameters.state, iss: call.origin }))
    if (value !== undefined) url.searchParams.set(name, value);
  return url.href;
}

/** The consent lasts only as long as its code, until that is exchanged. */
function grant(
  context: Context,
  actor: Actor,
  { client, parameters }: Authorization,
  call: Call<Consent>,
): Promise<string> {
  const scope = scopesIn(call.scope.join(' '));
  for (const permission of scope) authorizeSomewhere(actor, permission);
  const expiresAt = new Date(Date.now() + CODE_TIME);
  const holder = { subject: actor.ref, createdBy: actor.ref };
  return context.atomically(async (context) => {
    if (isUuid(client.id)) await context.db.oAuthClient.update({ where: { id: client.id }, data: { expiresAt: null } });
    // The secret of the token itself is given to nobody, so the API's other routes stay closed to the client.
    const { id } = await issue(context, { ...holder, kind: 'assistant', name: client.name, scope, expiresAt });
    return issueSecret(context, {
      kind: 'code',
      tokenId: id,
      clientId: client.id,
      resource: resourceAt(call.origin),
      scope,
      expiresAt,
      redirectUri: parameters.redirect_uri,
      codeChallenge: parameters.code_challenge,
    });
  });
}

/** It throws unless the client and its redirect URI are sound, since only then may the browser be sent there. */
async function readAuthorization(
  context: Context,
  actor: Actor,
  { request, origin }: Call<{ request: string }>,
): Promise<Authorization> {
  authorize(actor, 'tokens.own');
  if (actor.credential?.kind !== 'session')
    throw new ForbiddenError('An assistant is let in from a browser, not with a token');
  const parameters = readParameters(request);
  const client = await findClient(context, parameters.client_id);
  const redirectUri =
    parameters.redirect_uri ?? (client.redirectUris.length === 1 ? client.redirectUris[0] : undefined);
  if (redirectUri === undefined || !mayRedirectTo(client, redirectUri))
    throw new OAuthError('invalid_request', 'The client has not registered the redirect_uri that it names');
  return { client, redirectUri, parameters, fault: faultIn(parameters, origin) };
}

function faultIn(parameters: Parameters, origin: string): Authorization['fault'] {
  if (parameters.response_type !== 'code')
    return { error: 'unsupported_response_type', error_description: 'The response_type must be code' };
  if (parameters.code_challenge_method !== 'S256' || !/^[\w-]{43}$/.test(parameters.code_challenge ?? ''))
    return { error: 'invalid_request', error_description: 'The request needs a code_challenge, made with S256' };
  if (!namesResourceAt(origin, parameters.resource))
    return { error: 'invalid_target', error_description: `The resource must be ${resourceAt(origin)}` };
  return undefined;
}
