import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';
import { AdapterError } from '../../adapters-sdk/index.js';
import { readXml, textIn } from './xml.js';

/** The adapter uses these and nothing else: no profile, no default endpoint and no metadata service. */
export interface Account {
  endpoint: string;
  region: string;
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

/** One bucket on the server, whether it exists or not. */
export interface Bucket {
  name: string;
  region: string;
  /** Returns the reply's text, or throws an S3Error. */
  send: (method: string, query?: Record<string, string>, body?: string) => Promise<string>;
  /** Reads a setting, which is undefined if the bucket or the setting does not exist. */
  read: (setting: string) => Promise<string | undefined>;
}

const CHECK_KEYS = "Ask the adapter's operator to check its keys and their rights.";
const CHECK_REGION = "The adapter's --endpoint and --region must both be those of the bucket's region.";
const SOLUTIONS: Record<string, string[]> = {
  AccessDenied: [CHECK_KEYS, 'If another account has a bucket of that name, choose another.'],
  InvalidAccessKeyId: [CHECK_KEYS],
  SignatureDoesNotMatch: [CHECK_KEYS],
  ExpiredToken: [CHECK_KEYS],
  PermanentRedirect: [CHECK_REGION],
  TemporaryRedirect: [CHECK_REGION],
  AuthorizationHeaderMalformed: [CHECK_REGION],
  IllegalLocationConstraintException: [CHECK_REGION],
  BucketAlreadyExists: ['Another account has a bucket of that name. Choose another.'],
};

export class S3Error extends AdapterError {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message, { solutions: SOLUTIONS[code] });
  }
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return error instanceof S3Error && codes.includes(error.code);
}

/** `error` is what `fetch` has thrown. */
export function noAnswerFrom(server: string, error: unknown): AdapterError {
  const { message, cause } = error as Error;
  const reason = cause instanceof Error ? cause.message : message;
  return new AdapterError(`${server} gave no answer: ${reason}`, { cause: error });
}

const CALL_TIME = 60_000;
const RETRIES = 3;
/** Between the tries to write a setting. */
const PAUSES = [100, 400, 1500, 3000, 5000, 10_000];

export function connect(account: Account): (name: string, signal: AbortSignal) => Bucket {
  const { endpoint, ...keys } = account;
  const client = new AwsClient({ ...keys, service: 's3', retries: RETRIES });

  return (name, signal) => {
    const sendOnce: Bucket['send'] = async (method, query = {}, body) => {
      const pairs = Object.entries(query).map(([key, value]) => `${key}=${encodeURIComponent(value)}`);
      const url = `${endpoint.replace(/\/+$/, '')}/${name}?${pairs.join('&')}`;
      const response = await client
        .fetch(url, {
          method,
          body,
          headers: body === undefined ? {} : checksumsOf(body),
          redirect: 'manual',
          signal: AbortSignal.any([signal, AbortSignal.timeout(CALL_TIME)]),
        })
        .catch((error: unknown) => {
          throw noAnswerFrom(`The S3 server at ${endpoint}`, error);
        });
      const text = await response.text();
      if (response.ok) return text;
      const xml = readXml(text);
      const code = textIn(xml, 'Code') ?? String(response.status);
      const action = `${method} /${name}${pairs.length > 0 ? `?${Object.keys(query)[0] ?? ''}` : ''}`;
      throw new S3Error(code, `S3 answered ${action} with ${code}: ${textIn(xml, 'Message') ?? response.statusText}`);
    };

    const send: Bucket['send'] = async (method, query, body) => {
      const isSetting = method === 'PUT' && Object.keys(query ?? {}).length > 0;
      for (const pause of isSetting ? PAUSES : []) {
        try {
          return await sendOnce(method, query, body);
        } catch (error) {
          // On AWS, a new bucket and each change of its settings take a moment to spread.
          if (!hasCode(error, 'NoSuchBucket', 'OperationAborted')) throw error;
          await sleep(pause, undefined, { signal });
        }
      }
      return sendOnce(method, query, body);
    };

    const read: Bucket['read'] = (setting) =>
      send('GET', { [setting]: '' }).catch((error: unknown) => {
        if (error instanceof S3Error && error.code.startsWith('NoSuch')) return undefined;
        throw error;
      });
    return { name, region: account.region, send, read };
  };
}

/** S3 demands the first for settings and for deletions. The second brings the body under the signature. */
function checksumsOf(body: string): Record<string, string> {
  return {
    'content-md5': createHash('md5').update(body).digest('base64'),
    'x-amz-content-sha256': createHash('sha256').update(body).digest('hex'),
  };
}
