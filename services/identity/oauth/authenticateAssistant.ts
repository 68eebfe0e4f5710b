import { UnauthenticatedError } from '../../../core/errors.js';
import { scopesIn } from '../../../core/identity/oauth/scopes.js';
import type { Actor } from '../../../core/identity/rights.js';
import type { Context } from '../../context.js';
import { authenticate, authenticateById } from '../authenticate.js';
import { findSecret, isAccessToken } from './secrets.js';

/** Takes any token of the API, or an access token that OAuth gave for this very resource. */
export async function authenticateAssistant(
  context: Context,
  token: string | undefined,
  resource: string,
): Promise<Actor> {
  if (token === undefined || !isAccessToken(token)) return authenticate(context, token);
  const secret = await findSecret(context, token);
  const actor =
    secret?.resource === resource &&
    (await authenticateById(context, secret.tokenId, scopesIn(secret.scope.join(' '))));
  if (!actor) throw new UnauthenticatedError('The token is not valid', { fix: 'Refresh it, or connect again.' });
  return actor;
}
