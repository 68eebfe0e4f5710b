import { setTimeout as sleep } from 'node:timers/promises';
import { ConflictError, InputError, UnavailableError } from '../../../core/errors.js';
import type { GitHost } from '../../../core/git/hosts.js';
import { redactorOf, textsIn } from '../../../core/redact.js';
import type { Data } from '../../../core/yaml/data.js';
import { readJson } from '../../../core/yaml/json.js';
import type { HttpClient } from '../../http/createHttpClient.js';

export interface NewRepository {
  description: string;
  visibility: 'private' | 'internal' | 'public';
  defaultBranch: string;
  /** Bitbucket Cloud's project key. */
  project?: string;
  /** GitHub's settings of the same names. */
  deleteBranchOnMerge?: boolean;
  allowSquashMerge?: boolean;
}

export interface Branches {
  source: string;
  target: string;
}

export interface PullRequest {
  number: number;
  url: string;
}

/** What only a host's API can do for one repository. Files travel by Git, which is the same everywhere. */
export interface HostApi {
  exists: () => Promise<boolean>;
  /** Makes it empty. */
  create: (repository: NewRepository) => Promise<void>;
  /** Finds it whether it is open, merged or closed. */
  findPullRequest: (branches: Branches) => Promise<PullRequest | undefined>;
  openPullRequest: (request: Branches & { title: string; description: string }) => Promise<PullRequest>;
}

export interface Rest {
  get: (path: string) => Promise<Data>;
  /** Like `get`, but gives `undefined` for a 404. */
  find: (path: string) => Promise<Data | undefined>;
  post: (path: string, body: object) => Promise<Data>;
}

interface Reply {
  status: number;
  text: string;
  retryAfter?: number;
}

const LARGEST_REPLY = 16 * 1024 * 1024;

export function restOf(host: GitHost, { http, timeout }: { http: HttpClient; timeout: number }): Rest {
  const authorization = authorizationOf(host);
  const headers = { accept: 'application/json', ...(authorization && { authorization }) };
  const redact = redactorOf([host.login?.secret ?? [], authorization?.split(' ')[1] ?? []].flat());

  /** A request that was turned away for its rate has had no effect, so it is sent again when the host says. */
  async function call(path: string, body?: object, patience = timeout): Promise<Reply> {
    const result = await http.send({
      method: body ? 'POST' : 'GET',
      url: host.apiUrl + path,
      body: body && [Buffer.from(JSON.stringify(body))],
      maxReplySize: LARGEST_REPLY,
      headers,
      timeout,
    });
    if (result.kind !== 'reply')
      throw new UnavailableError(`${host.host} gave no answer: ${result.reason}`, { fix: 'Try again later.' });
    const { retryAfter = Infinity } = result;
    if (!isThrottled(result) || retryAfter > patience) return result;
    await sleep(retryAfter);
    return call(path, body, patience - retryAfter);
  }

  function read(request: string, reply: Reply): Data {
    const { status, text } = reply;
    const data = readJson(text);
    if (status < 300 && data !== undefined) return data;
    const said = redact(textsIn(data).join('; ')).slice(0, 300);
    throw failureOf(reply, `${host.host} answered ${status} to ${request}${said && `: ${said}`}`, host);
  }

  return {
    get: async (path) => read(`GET ${path}`, await call(path)),
    post: async (path, body) => read(`POST ${path}`, await call(path, body)),
    async find(path) {
      const reply = await call(path);
      return reply.status === 404 ? undefined : read(`GET ${path}`, reply);
    },
  };
}

function authorizationOf({ provider, login }: GitHost): string | undefined {
  if (!login) return undefined;
  const { username, secret } = login;
  if (username === undefined && provider !== 'azure') return `${provider === 'gitea' ? 'token' : 'Bearer'} ${secret}`;
  return `Basic ${Buffer.from(`${username ?? ''}:${secret}`).toString('base64')}`;
}

/** GitHub says so with 403 as well, which otherwise means that a right is lacking. */
function isThrottled({ status, text }: Reply): boolean {
  return status === 429 || (status === 403 && /rate limit/i.test(text));
}

function failureOf(reply: Reply, message: string, { provider }: GitHost): Error {
  const { status } = reply;
  if (status === 409) return new ConflictError(message);
  if (isThrottled(reply) || status >= 500) return new UnavailableError(message, { fix: 'Try again later.' });
  // Azure DevOps answers a wrong token with 203 or a redirect, and its sign-in page.
  if (status < 400 || status === 401 || status === 403) {
    return new InputError(message, {
      fix: `Check the address and the token under integrations.${provider}, and the token's rights.`,
    });
  }
  return new InputError(message, { fix: 'Check that the owner exists, and that the token may write there.' });
}

export function pathOf(...segments: string[]): string {
  return segments.map((segment) => `/${encodeURIComponent(segment)}`).join('');
}

export function queryOf(parameters: Record<string, string>): string {
  return `?${new URLSearchParams(parameters).toString()}`;
}

export function pullRequestOf(number: Data | undefined, url: Data | undefined): PullRequest {
  if (typeof number === 'number' && typeof url === 'string' && /^https?:/.test(url)) return { number, url };
  throw new UnavailableError('The Git host described a pull request without its number or address');
}
