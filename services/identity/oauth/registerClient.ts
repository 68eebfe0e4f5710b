import { randomBytes } from 'node:crypto';
import { sha256 } from '../../../clients/sha256.js';
import { AUTH_METHODS, readClientMetadata } from '../../../core/identity/oauth/clients.js';
import { OAuthError } from '../../../core/identity/oauth/OAuthError.js';
import type { Context } from '../../context.js';

const DAY = 86_400_000;

/** RFC 7591. Anybody may register, since a client can do nothing until somebody consents. Without that, it is gone in a day. */
export async function registerClient({ db }: Context, metadata: unknown): Promise<object> {
  const { name, redirectUris, methods } = readClientMetadata(metadata);
  const [method = 'client_secret_basic'] = methods;
  if (!AUTH_METHODS.includes(method))
    throw new OAuthError('invalid_client_metadata', `token_endpoint_auth_method is none of ${AUTH_METHODS.join(', ')}`);

  const secret = method === 'none' ? undefined : randomBytes(32).toString('base64url');
  const { id } = await db.oAuthClient.create({
    data: { name, redirectUris, secretHash: secret && sha256(secret), expiresAt: new Date(Date.now() + DAY) },
  });
  return {
    client_id: id,
    client_id_issued_at: Math.floor(Date.now() / 1000),
    client_name: name,
    redirect_uris: redirectUris,
    grant_types: ['authorization_code', 'refresh_token'],
    response_types: ['code'],
    token_endpoint_auth_method: method,
    ...(secret && { client_secret: secret, client_secret_expires_at: 0 }),
  };
}
