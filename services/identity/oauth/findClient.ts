import { type OAuthClient, readClientMetadata } from '../../../core/identity/oauth/clients.js';
import { OAuthError } from '../../../core/identity/oauth/OAuthError.js';
import { isUuid } from '../../../core/isUuid.js';
import type { Context } from '../../context.js';

const FETCH_TIME = 5_000;
const DOCUMENT_SIZE = 16_384;

/** A client's id is one that we have given it, or the URL of its Client ID Metadata Document. */
export async function findClient(context: Context, id = ''): Promise<OAuthClient> {
  const url = URL.parse(id);
  if (url) return fetchClient(context, id, url);
  const client = isUuid(id) ? await context.db.oAuthClient.findUnique({ where: { id } }) : null;
  if (client) return client;
  throw new OAuthError('invalid_client', 'The client is not registered. Remove the connection there, and add it again');
}

/** Whoever writes a link chooses this URL, so it must not lead into the company's network unless the operator says so. */
async function fetchClient({ http, settings }: Context, id: string, url: URL): Promise<OAuthClient> {
  const refusal = (reason: string) => new OAuthError('invalid_client', `The client ${id} cannot be used: ${reason}`);
  const isOurs = settings.mcp.privateClientOrigins.includes(url.origin);
  const isPlain = url.href === id && url.pathname !== '/' && !id.includes('#') && !url.username && !url.password;
  if (!isPlain || (url.protocol !== 'https:' && !isOurs)) throw refusal('its id must be an https URL with a path');

  const reply = await http.send({
    method: 'GET',
    url: id,
    headers: { accept: 'application/json' },
    timeout: FETCH_TIME,
    maxReplySize: DOCUMENT_SIZE,
    isPublicOnly: !isOurs,
  });
  if (reply.kind !== 'reply') throw refusal(reply.reason);
  if (reply.status !== 200) throw refusal(`its document answers ${reply.status}`);
  let document: unknown;
  try {
    document = JSON.parse(reply.text);
  } catch {
    throw refusal('its document is not JSON');
  }

  const { name, redirectUris, methods, id: claimedId } = readClientMetadata(document);
  if (claimedId !== id) throw refusal('its document names another client_id');
  if (methods.length > 0 && !methods.includes('none')) throw refusal('its token_endpoint_auth_method must be none');
  return { id, name, redirectUris };
}
