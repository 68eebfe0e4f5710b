/** The token endpoint, and the revocation endpoint of RFC 7009. */
import { createHash } from 'node:crypto';
import { sha256 } from '../../../clients/sha256.js';
import { OAuthError } from '../../../core/identity/oauth/OAuthError.js';
import type { Parameters } from '../../../core/identity/oauth/readParameters.js';
import { namesResourceAt, resourceAt } from '../../../core/identity/oauth/resource.js';
import { scopesIn } from '../../../core/identity/oauth/scopes.js';
import { platform } from '../../../core/identity/rights.js';
import { isUuid } from '../../../core/isUuid.js';
import type { OAuthSecret } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';
import { authenticateById } from '../authenticate.js';
import { endTokens } from '../endTokens.js';
import { CONSENT_DAYS, findSecret, issueSecret } from './secrets.js';

const ACCESS_TIME = 3_600_000;
const DAY = 86_400_000;
/** A client with several calls in flight refreshes once for each of them. */
const REFRESH_GRACE = 10_000;

export async function exchange(context: Context, parameters: Parameters, origin: string): Promise<object> {
  const { grant_type: grantType } = parameters;
  if (grantType !== 'authorization_code' && grantType !== 'refresh_token')
    throw new OAuthError('unsupported_grant_type', 'The grant_type must be authorization_code or refresh_token');
  const clientId = await authenticateClient(context, parameters);
  if (!namesResourceAt(origin, parameters.resource))
    throw new OAuthError('invalid_target', `The resource must be ${resourceAt(origin)}`);

  const kind = grantType === 'refresh_token' ? 'refresh' : 'code';
  const secret = await findSecret(context, kind === 'code' ? parameters.code : parameters.refresh_token);
  const isTheirs = secret?.kind === kind && secret.clientId === clientId && secret.resource === resourceAt(origin);
  const holder = isTheirs ? await authenticateById(context, secret.tokenId) : undefined;
  if (!secret || !holder) throw new OAuthError('invalid_grant', 'The grant is unknown, has expired or was revoked');
  if (kind === 'code') checkProof(secret, parameters);
  const scope = kind === 'refresh' ? narrowedScope(secret, parameters.scope) : secret.scope;

  const reply = await context.atomically(async (context) =>
    (await spend(context, secret)) ? issueTokens(context, secret, scope) : undefined,
  );
  if (reply) return reply;
  // Two parties have it, and nobody can tell which of them is the client.
  await endTokens(context, secret.tokenId, { actor: platform.ref, reason: 'A code or refresh token was used twice' });
  throw new OAuthError('invalid_grant', 'The grant has been used before, and is now revoked');
}

/** Either of a client's tokens ends the whole consent. One that is unknown is no fault. */
export async function revokeSecret(context: Context, parameters: Parameters): Promise<void> {
  const clientId = await authenticateClient(context, parameters);
  if (parameters.token === undefined) throw new OAuthError('invalid_request', 'The token is missing');
  const secret = await findSecret(context, parameters.token);
  if (secret?.clientId === clientId)
    await endTokens(context, secret.tokenId, { actor: platform.ref, reason: 'Its client gave it up' });
}

/** A client whose id is a URL has no secret. Its proof is PKCE. */
async function authenticateClient({ db }: Context, parameters: Parameters): Promise<string> {
  const { client_id: id = '', client_secret: secret = '' } = parameters;
  if (URL.canParse(id)) return id;
  const client = isUuid(id) ? await db.oAuthClient.findUnique({ where: { id } }) : null;
  if (client && (client.secretHash === null || client.secretHash === sha256(secret))) return client.id;
  throw new OAuthError('invalid_client', 'The client is not registered, or its secret is wrong');
}

function checkProof({ codeChallenge, redirectUri }: OAuthSecret, parameters: Parameters): void {
  const { code_verifier: verifier = '', redirect_uri: repeatedUri } = parameters;
  const challenge = createHash('sha256').update(verifier).digest('base64url');
  if (!/^[\w.~-]{43,128}$/.test(verifier) || challenge !== codeChallenge)
    throw new OAuthError('invalid_grant', 'The code_verifier does not fit the code');
  if (redirectUri !== null && repeatedUri !== undefined && repeatedUri !== redirectUri)
    throw new OAuthError('invalid_grant', 'The redirect_uri does not fit the code');
}

/** A client may repeat what it first asked for, though the person gave it less. It never gets more. */
function narrowedScope({ scope }: OAuthSecret, text: string | undefined): string[] {
  if (text === undefined) return scope;
  const narrowed = scopesIn(text).filter((asked) => scope.includes(asked));
  if (narrowed.length > 0) return narrowed;
  throw new OAuthError('invalid_scope', `The consent covers only: ${scope.join(' ')}`);
}

/** Says whether the secret could still be used. */
async function spend({ db }: Context, { hash, kind }: OAuthSecret): Promise<boolean> {
  const { count } = await db.oAuthSecret.updateMany({ where: { hash, usedAt: null }, data: { usedAt: new Date() } });
  if (count > 0 || kind === 'code') return count > 0;
  return (await db.oAuthSecret.count({ where: { hash, usedAt: { gt: new Date(Date.now() - REFRESH_GRACE) } } })) > 0;
}

async function issueTokens(context: Context, spent: OAuthSecret, scope: string[]): Promise<object> {
  const { tokenId, clientId, resource } = spent;
  const now = Date.now();
  const end = spent.kind === 'code' ? new Date(now + CONSENT_DAYS * DAY) : spent.expiresAt;
  if (spent.kind === 'code') await context.db.token.update({ where: { id: tokenId }, data: { expiresAt: end } });
  const life = Math.min(ACCESS_TIME, end.getTime() - now);
  const common = { tokenId, clientId, resource };
  return {
    token_type: 'Bearer',
    access_token: await issueSecret(context, { ...common, kind: 'access', scope, expiresAt: new Date(now + life) }),
    expires_in: Math.floor(life / 1000),
    refresh_token: await issueSecret(context, { ...common, kind: 'refresh', scope: spent.scope, expiresAt: end }),
    scope: scope.join(' '),
  };
}
