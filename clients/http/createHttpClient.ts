import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { Readable } from 'node:stream';
import { Agent, buildConnector, request } from 'undici';
import { messageOf } from '../../core/errors.js';
import { formatDuration } from '../../core/quantities.js';
import { blocks, PRIVATE_NETWORKS } from './addressRules.js';
import { createBudget, type Spending, WaitedTooLong } from './createBudget.js';
import { readReply } from './readReply.js';

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  /** JSON, unless a header says otherwise. */
  body?: Buffer[];
  /** For the whole exchange, in milliseconds. */
  timeout: number;
  maxReplySize: number;
  /** Takes the body of a 200 as it comes, whatever its size. The reply's text is then empty. */
  sink?: (bytes: Buffer) => Promise<void>;
  signal?: AbortSignal;
  /** Ends only the wait for room to send it. */
  queueSignal?: AbortSignal;
  /** Whose share of the bytes in flight it uses. By default, that of the URL's origin. */
  party?: string;
  /** It has a share apart, so it waits for none of its party's ordinary calls. */
  isUrgent?: boolean;
  /** In PEM: a certificate of ours to show, and the only authority to trust. */
  tls?: Tls;
  /** For a URL that a stranger may have chosen: no private or local address is dialled. */
  isPublicOnly?: boolean;
}

type Tls = Partial<Record<'cert' | 'key' | 'passphrase' | 'ca', string>>;

export type HttpResult =
  | { kind: 'reply'; status: number; text: string; retryAfter?: number }
  /** No byte of the request left this machine. */
  | { kind: 'unreached'; reason: string }
  /** The request may have arrived, and may yet take effect. With `isLate`, it was our own timeout that ended it. */
  | { kind: 'unanswered'; reason: string; isLate: boolean }
  | { kind: 'oversized'; reason: string };

/** The one door for outbound HTTP. It follows no redirect, and reports every failure as a result. */
export interface HttpClient {
  send: (request: HttpRequest) => Promise<HttpResult>;
  /** Breaks off whatever is in flight. */
  close: () => Promise<void>;
}

interface HttpClientOptions {
  blockedNetworks: readonly string[];
  bytesInFlight: number;
  /** For how long a request may wait for room. */
  waitTime?: number;
  /** Hears that a call waits for room. What it gives is called when that is over. */
  onWait?: (waitingFor: string) => () => void;
  /** Asked last before each call. What it throws, `send` does. */
  beforeCall?: () => Promise<void>;
}

class ConnectError extends Error {}

export function createHttpClient({
  blockedNetworks,
  bytesInFlight,
  waitTime,
  onWait,
  beforeCall,
}: HttpClientOptions): HttpClient {
  const agents = new Map<string, Agent>();
  const budget = createBudget(bytesInFlight);
  let isClosed = false;

  /** Connections are shared only among calls that show the same certificate, and may reach the same addresses. */
  function agentFor({ tls = {}, isPublicOnly = false }: HttpRequest): Agent {
    if (isClosed) throw new ConnectError('this process is stopping');
    const key = JSON.stringify([tls, isPublicOnly]);
    const agent =
      agents.get(key) ??
      new Agent({ connect: guardedConnector(blockedNetworks, tls, isPublicOnly), headersTimeout: 0, bodyTimeout: 0 });
    agents.set(key, agent);
    return agent;
  }

  /** Replies have a share apart from requests, or each could wait for room that the other holds. */
  function shareOf({ party, url, isUrgent }: HttpRequest, kind: 'request' | 'reply'): Omit<Spending, 'cost'> {
    return {
      party: JSON.stringify([party ?? URL.parse(url)?.origin, kind, isUrgent === true]),
      onWait: onWait && (() => onWait(`room for a ${kind} beside earlier ones (limits.adapterBytesInFlight)`)),
    };
  }

  async function exchange(call: HttpRequest, size: number): Promise<HttpResult> {
    await beforeCall?.();
    const abort = new AbortController();
    const signal = call.signal ? AbortSignal.any([abort.signal, call.signal]) : abort.signal;
    const timer = setTimeout(() => abort.abort(), call.timeout);
    const framing = call.body && { 'content-type': 'application/json', 'content-length': String(size) };
    try {
      const reply = await request(call.url, {
        dispatcher: agentFor(call),
        method: call.method,
        headers: { 'user-agent': 'meshwright', ...framing, ...call.headers },
        body: call.body && Readable.from(call.body),
        signal,
      });
      if (call.sink && reply.statusCode === 200) {
        for await (const bytes of reply.body) await call.sink(bytes as Buffer);
        return { kind: 'reply', status: 200, text: '' };
      }
      const text = await readReply(reply.body, {
        declared: Number(reply.headers['content-length']) || undefined,
        maxSize: call.maxReplySize,
        signal,
        withRoomFor: (cost, read) => budget({ ...shareOf(call, 'reply'), cost, signal }, read),
      });
      if (text === undefined) return { kind: 'oversized', reason: `its reply exceeds ${call.maxReplySize} bytes` };
      const retryAfter = Number(reply.headers['retry-after']) * 1000;
      return { kind: 'reply', status: reply.statusCode, text, ...(retryAfter > 0 && { retryAfter }) };
    } catch (error) {
      if (error instanceof ConnectError) return { kind: 'unreached', reason: error.message };
      const isLate = abort.signal.aborted;
      const reason = isLate ? `no answer came in ${formatDuration(call.timeout)}` : messageOf(error);
      return { kind: 'unanswered', reason, isLate };
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    async send(call) {
      const cost = call.body?.reduce((sum, { length }) => sum + length, 0) ?? 0;
      const signal = call.queueSignal ?? call.signal;
      try {
        return await budget({ ...shareOf(call, 'request'), cost, signal, waitTime }, () => exchange(call, cost));
      } catch (error) {
        if (error instanceof WaitedTooLong) {
          const room = 'earlier calls left no room for it (limits.adapterBytesInFlight)';
          return { kind: 'unreached', reason: `${room} in ${error.message} (limits.adapterWaitTime)` };
        }
        if (!signal?.aborted) throw error;
        return { kind: 'unreached', reason: 'the call was given up before its turn came' };
      }
    },
    async close() {
      isClosed = true;
      await Promise.all([...agents.values()].map((agent) => agent.destroy()));
    },
  };
}

/** Checks the address that is really dialled, so that no name can lead into a blocked network. */
function guardedConnector(
  blockedNetworks: readonly string[],
  tls: Tls,
  isPublicOnly: boolean,
): buildConnector.connector {
  const isBlocked = blocks(isPublicOnly ? [...blockedNetworks, ...PRIVATE_NETWORKS] : blockedNetworks);
  const refusal = (address: string) =>
    isPublicOnly ? 'its address is not public' : `the setting outbound.blockedNetworks forbids the address ${address}`;
  const guardedLookup: LookupFunction = (hostname, options, done) => {
    lookup(hostname, options, (error, found, family) => {
      const addresses = error ? [] : typeof found === 'string' ? [found] : found.map(({ address }) => address);
      const blocked = addresses.find(isBlocked);
      done(blocked === undefined ? error : new Error(refusal(blocked)), found, family);
    });
  };
  const connect = buildConnector({ ...tls, lookup: guardedLookup, timeout: 10_000 });
  return (options, done) => {
    if (isBlocked(options.hostname)) {
      done(new ConnectError(refusal(options.hostname)), null);
      return;
    }
    connect(options, (error, socket) => (error ? done(new ConnectError(messageOf(error)), null) : done(null, socket)));
  };
}
