/** A temporary key for one port, from the store's token service. Nothing here can end it before it expires. */
import { AwsClient } from 'aws4fetch';
import { AdapterError, type ConnectRequest, type Credentials } from '../../adapters-sdk/index.js';
import { type Account, noAnswerFrom } from './connect.js';
import { credentialsOf, type Key } from './credentialsOf.js';
import type { Site } from './places.js';
import { statementsFor } from './policies.js';
import { readXml, textIn } from './xml.js';

export interface TokenService {
  endpoint: string;
  /** The ARN of a role that may read the products' buckets, and that the adapter's key may assume. */
  role: string;
  /** How long a key lasts at most. */
  seconds: number;
}

type Request = Pick<ConnectRequest, 'identity' | 'loginId' | 'expiresAt' | 'signal'>;

/** STS issues no key for less. */
export const SHORTEST_KEY_SECONDS = 900;
const CALL_TIME = 30_000;

export async function issueKey(
  { account, tokens }: { account: Account; tokens: TokenService },
  port: Site,
  { identity, loginId, expiresAt, signal }: Request,
): Promise<Credentials> {
  const asked = Math.floor((expiresAt.getTime() - Date.now()) / 1000);
  const Statement = statementsFor(port, []).map(({ Sid, Principal, ...right }) => right);
  const form = new URLSearchParams({
    Action: 'AssumeRole',
    Version: '2011-06-15',
    RoleArn: tokens.role,
    RoleSessionName: `${identity.replaceAll(/[^\w+=,.@-]/g, '-').slice(0, 55)}-${loginId.slice(0, 8)}`,
    DurationSeconds: String(Math.max(SHORTEST_KEY_SECONDS, Math.min(asked, tokens.seconds))),
    Policy: JSON.stringify({ Version: '2012-10-17', Statement }),
  });
  return credentialsOf(
    account.endpoint,
    port,
    await assumeRole({ ...account, endpoint: tokens.endpoint }, form, signal),
  );
}

async function assumeRole({ endpoint, ...keys }: Account, form: URLSearchParams, signal: AbortSignal): Promise<Key> {
  const response = await new AwsClient({ ...keys, service: 'sts', retries: 2 })
    .fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: form.toString(),
      redirect: 'manual',
      signal: AbortSignal.any([signal, AbortSignal.timeout(CALL_TIME)]),
    })
    .catch((error: unknown) => {
      throw noAnswerFrom(`The token service at ${endpoint}`, error);
    });
  const xml = readXml(await response.text());
  const id = textIn(xml, 'AccessKeyId');
  const secret = textIn(xml, 'SecretAccessKey');
  const token = textIn(xml, 'SessionToken');
  const expiresAt = new Date(textIn(xml, 'Expiration') ?? '');
  if (response.ok && id && secret && token && !Number.isNaN(expiresAt.getTime()))
    return { id, secret, token, expiresAt };

  const reason = `${textIn(xml, 'Code') ?? response.status}: ${textIn(xml, 'Message') ?? response.statusText}`;
  throw new AdapterError(`The token service gave no key, but ${reason}`, {
    solutions: ["Ask the adapter's operator to check its --sts options, and that its key may assume that role."],
  });
}
