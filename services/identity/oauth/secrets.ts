/** Codes, access tokens and refresh tokens. Each is worth something only while its consent, a row of `Token`, is. */
import { randomBytes } from 'node:crypto';
import { sha256 } from '../../../clients/sha256.js';
import type { OAuthSecret } from '../../../prisma/client/client.js';
import type { Context } from '../../context.js';

export const CONSENT_DAYS = 30;

const PREFIXES = { code: 'mwc-', access: 'mwa-', refresh: 'mwr-' };

export type SecretDraft = Pick<OAuthSecret, 'kind' | 'tokenId' | 'clientId' | 'resource' | 'scope' | 'expiresAt'> &
  Partial<Pick<OAuthSecret, 'redirectUri' | 'codeChallenge'>>;

export async function issueSecret({ db }: Context, draft: SecretDraft): Promise<string> {
  const secret = PREFIXES[draft.kind] + randomBytes(32).toString('base64url');
  await db.oAuthSecret.create({ data: { ...draft, hash: sha256(secret) } });
  return secret;
}

export function findSecret({ db }: Context, secret = ''): Promise<OAuthSecret | null> {
  return db.oAuthSecret.findFirst({ where: { hash: sha256(secret), expiresAt: { gt: new Date() } } });
}

export function isAccessToken(token: string): boolean {
  return token.startsWith(PREFIXES.access);
}
