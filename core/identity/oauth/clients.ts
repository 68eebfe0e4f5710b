/** What a client says about itself, in a registration (RFC 7591) or in a document at the URL that is its id. */
import { Type } from 'typebox';
import { checkSchema } from '../../checkSchema.js';
import { OAuthError } from './OAuthError.js';

export const AUTH_METHODS = ['none', 'client_secret_basic', 'client_secret_post'];

export interface OAuthClient {
  id: string;
  /** The client's own word, which nobody has checked. */
  name: string;
  redirectUris: string[];
}

const LONGEST_NAME = 100;

const Metadata = Type.Object({
  client_id: Type.Optional(Type.String()),
  client_name: Type.Optional(Type.String()),
  redirect_uris: Type.Array(Type.String({ maxLength: 1_000 }), { minItems: 1, maxItems: 20 }),
  token_endpoint_auth_method: Type.Optional(Type.String()),
  token_endpoint_auth_methods_supported: Type.Optional(Type.Array(Type.String())),
});

/** Redirect URIs that MCP forbids are left out, since a client may list others beside them. */
export function readClientMetadata(given: unknown): Omit<OAuthClient, 'id'> & { id?: string; methods: string[] } {
  const checked = checkSchema(Metadata, given);
  if (!checked.ok) throw new OAuthError('invalid_client_metadata', checked.findings.map((it) => it.message).join('; '));
  const { value } = checked;
  const redirectUris = value.redirect_uris.filter(isSafeRedirect);
  if (redirectUris.length === 0)
    throw new OAuthError('invalid_redirect_uri', 'A redirect URI must be https or on loopback, and have no fragment');

  // Control characters could make the name on the consent page read as another.
  const name = value.client_name?.slice(0, LONGEST_NAME).replaceAll(/\p{C}/gu, '').trim() || 'An unnamed client';
  const methods = [value.token_endpoint_auth_method ?? [], value.token_endpoint_auth_methods_supported ?? []].flat();
  return { id: value.client_id, name, redirectUris, methods };
}

export function isLoopback({ hostname }: URL): boolean {
  return ['localhost', '127.0.0.1', '[::1]'].includes(hostname);
}

function isSafeRedirect(text: string): boolean {
  const url = /^[!-~]+$/.test(text) ? URL.parse(text) : null;
  if (!url || url.username || url.password || text.includes('#')) return false;
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url));
}

/** The match is exact, but for the port on loopback, which a program picks each time (RFC 8252, section 7.3). */
export function mayRedirectTo({ redirectUris }: OAuthClient, uri: string): boolean {
  const withoutPort = (text: string) => text.replace(/^(http:\/\/(?:localhost|127\.0\.0\.1|\[::1\])):\d+/, '$1');
  return isSafeRedirect(uri) && redirectUris.some((registered) => withoutPort(registered) === withoutPort(uri));
}
