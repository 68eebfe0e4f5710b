import { createHmac } from 'node:crypto';
import { UnavailableError } from '../../core/errors.js';
import type { Context } from '../context.js';

const CALL_TIME = 30_000;

/** Sends JSON, and gives the reply's text if that was accepted. The URL may be a secret, so no error names it. */
export async function post(
  { http }: Context,
  { url, headers, text }: { url: string; headers: Record<string, string>; text: string },
): Promise<string> {
  const result = await http.send({
    method: 'POST',
    url,
    party: url,
    headers,
    body: [Buffer.from(text)],
    timeout: CALL_TIME,
    maxReplySize: 1024 * 1024,
  });
  if (result.kind !== 'reply') throw new UnavailableError(result.reason);
  if (result.status >= 200 && result.status < 300) return result.text;
  throw new UnavailableError(`It answered ${result.status}`);
}

interface SignedPost {
  url: string;
  secret?: string;
  /** The same for each attempt. */
  id: string;
  body: object;
  headers?: Record<string, string>;
}

/** Signed as Standard Webhooks describes, if there is a secret. */
export async function postSigned(context: Context, { url, secret, id, body, headers }: SignedPost): Promise<void> {
  const text = JSON.stringify(body);
  const time = String(Math.floor(Date.now() / 1000));
  const key = secret?.startsWith('whsec_') ? Buffer.from(secret.slice(6), 'base64') : secret;
  const signature = key && {
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${time}.${text}`).digest('base64')}`,
  };
  await post(context, {
    url,
    text,
    headers: { ...headers, 'webhook-id': id, 'webhook-timestamp': time, ...signature },
  });
}
