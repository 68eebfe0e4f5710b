import type { Limits } from '../../core/limits.js';
import { coordinatorError, errorCodes } from '../../core/provisioning/errorCodes.js';
import type { CoordinatorError } from '../../core/provisioning/protocol.js';
import { isMapping, type Mapping } from '../../core/yaml/data.js';
import { readJson } from '../../core/yaml/json.js';
import { routeUrl } from '../http/addressRules.js';
import type { HttpClient, HttpRequest } from '../http/createHttpClient.js';
import { adapterCallSeconds } from '../telemetry/metrics.js';
import { markFailed, traced, traceHeaders } from '../telemetry/traces.js';
import { failureOf } from './readAnswer.js';

export interface AdapterConnection {
  id: string;
  url: string;
  headers: Record<string, string>;
  http: HttpClient;
  limits: Limits;
  /** For calls that end somebody's access. They wait for no other call to the adapter. */
  isUrgent?: boolean;
  /** Breaks off a call in flight. Only for calls that change nothing. */
  signal?: AbortSignal;
}

/** One exchange with an adapter. Errors are as the adapter wrote them: pass them through `presentable`. */
export type Reply =
  | { kind: 'body'; body: Mapping }
  | { kind: 'token'; token: string }
  /** It understood, and said no. */
  | { kind: 'refused'; status: number; error: CoordinatorError }
  /** A 500, which some adapters send for a passing fault and others for a lasting one. */
  | { kind: 'broken'; error: CoordinatorError }
  /** It claims success in a form that we cannot read. */
  | { kind: 'unreadable'; error: CoordinatorError }
  /** With `inDoubt`, the request may have arrived and may yet take effect. */
  | { kind: 'outage'; inDoubt: boolean; retryAfter?: number; error: CoordinatorError };

const NOT_NOW = [408, 425, 429, 503];
const GATEWAY_GAVE_UP = [502, 504];
const LONGEST_TOKEN = 4096;

type Call = Pick<HttpRequest, 'method' | 'body' | 'signal' | 'queueSignal'> & { route: string };

export function callAdapter(connection: AdapterConnection, call: Call): Promise<Reply> {
  const { id } = connection;
  const attributes = { 'meshwright.adapter': id, 'http.request.method': call.method };
  return traced(`${call.method} ${id}`, { kind: 'CLIENT', attributes }, async (span) => {
    const stopTimer = adapterCallSeconds.startTimer({ adapter: id });
    const reply = await exchange({ ...connection, headers: { ...traceHeaders(), ...connection.headers } }, call);
    stopTimer({ outcome: reply.kind });
    if ('error' in reply) markFailed(span);
    return reply;
  });
}

async function exchange(
  { id, url, headers, http, limits, isUrgent, signal }: AdapterConnection,
  { route, ...call }: Call,
): Promise<Reply> {
  const bounds = { timeout: limits.adapterCallTime, maxReplySize: limits.adapterReplySize };
  const share = { party: `${id} at ${url}`, isUrgent };
  const result = await http.send({ signal, ...call, url: routeUrl(url, route), headers, ...bounds, ...share });
  const fault = (what: string, fix: string) =>
    coordinatorError(errorCodes.adapter, `The tech adapter "${id}" ${what}`, fix);

  if (result.kind === 'oversized') {
    const fix = 'Make it send less, or raise the setting limits.adapterReplySize.';
    return { kind: 'unreadable', error: fault(`cannot be read: ${result.reason}`, fix) };
  }
  if (result.kind !== 'reply') {
    const what = result.kind === 'unreached' ? 'could not be reached' : 'gave no answer';
    const fix =
      result.kind === 'unanswered' && result.isLate
        ? 'Look at the adapter. If it needs longer, have it answer with a token, or raise limits.adapterCallTime.'
        : `Check that it is running at ${url}, and try again.`;
    const error = fault(`${what}: ${result.reason}`, fix);
    return { kind: 'outage', inDoubt: result.kind === 'unanswered', error };
  }

  const { status, text, retryAfter } = result;
  const json = readJson(text, { ...limits, documentSize: limits.adapterReplySize });
  const token = (text.trimStart().startsWith('"') && typeof json === 'string' ? json : text).trim();
  if (status === 202 && isToken(token)) return { kind: 'token', token };
  if (status === 200 && isMapping(json)) return { kind: 'body', body: json };

  const quoted = isMapping(json) || text.trim() === '' ? '' : `: ${text.trim()}`;
  if (status < 300) {
    const expected = status === 202 ? 'a token' : 'a JSON object';
    const fix =
      text.startsWith('{') && status === 200
        ? 'See that it sends valid JSON, within limits.documentDepth and limits.documentNodes.'
        : 'Check it with "meshwright adapter verify".';
    return { kind: 'unreadable', error: fault(`answered ${status} to ${route} without ${expected}${quoted}`, fix) };
  }

  const error = failureOf(json ?? null, `The tech adapter "${id}" answered ${status} to ${route}${quoted}`);
  error.moreInfo.solutions.push(...hintsFor(status, url));
  if (NOT_NOW.includes(status)) return { kind: 'outage', inDoubt: false, retryAfter, error };
  if (GATEWAY_GAVE_UP.includes(status)) return { kind: 'outage', inDoubt: true, retryAfter, error };
  return status >= 500 && status !== 501 ? { kind: 'broken', error } : { kind: 'refused', status, error };
}

function isToken(text: string): boolean {
  return text !== '' && text.length <= LONGEST_TOKEN && !/^[{<]|^\.\.?$|[\p{Cc}\p{Cs}]/u.test(text);
}

function hintsFor(status: number, url: string): string[] {
  if (status === 401 || status === 403) return ['Set its credentials with "meshwright adapter change --header".'];
  if (status < 400 || status === 404) return [`Check that ${url} is the adapter's own URL, with its base path.`];
  return [];
}
