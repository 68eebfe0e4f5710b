import type { Actor } from '../../core/identity/rights.js';
import type { Context } from '../context.js';

const PREFIX = 'mwg-';

type Claims = Record<'unitId' | 'key' | 'product' | 'environment', string>;

export function issueGuardianToken({ keyring }: Context, claims: Claims): string {
  return PREFIX + Buffer.from(keyring.seal(`guardian ${JSON.stringify(claims)}`)).toString('base64url');
}

/** A guardian's token is worth something only while a deployed contract names that guardian. */
export function guardianOf({ keyring }: Context, token: string): Actor | undefined {
  if (!token.startsWith(PREFIX)) return undefined;
  try {
    const [, json = ''] =
      /^guardian (.*)/s.exec(keyring.open(Buffer.from(token.slice(PREFIX.length), 'base64url').toString())) ?? [];
    const { unitId, key, product, environment } = JSON.parse(json) as Claims;
    return {
      ref: 'service:guardian',
      guardian: { unitId, key },
      grants: [{ permissions: ['policies.report'], product, environment }],
    };
  } catch {
    return undefined;
  }
}
