import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { Readable } from 'node:stream';
import { Agent, buildConnector, request } from 'undici';
import { messageOf } from '../../core/errors.js';
import { formatDuration } from '../../core/quantities.js';
import { blocks } from './addressRules.js';
import { createBudget } from './createBudget.js';

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  /** JSON, unless a header says otherwise. */
  body?: Buffer[];
  /** For the whole exchange, in milliseconds. */
  timeout: number;
  maxReplySize: number;
}

export type HttpResult =
  | { kind: 'reply'; status: number; text: string; retryAfter?: number }
  /** No byte of the request left this machine. */
  | { kind: 'unreached'; reason: string }
  /** The request may have arrived, and may yet take effect. */
  | { kind: 'unanswered'; reason: string }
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
}

class ConnectError extends Error {}

export function createHttpClient({ blockedNetworks, bytesInFlight }: HttpClientOptions): HttpClient {
  const dispatcher = new Agent({ connect: guardedConnector(blockedNetworks), headersTimeout: 0, bodyTimeout: 0 });
  const budget = createBudget(bytesInFlight);

  async function exchange(call: HttpRequest, size: number): Promise<HttpResult> {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), call.timeout);
    const framing = call.body && { 'content-type': 'application/json', 'content-length': String(size) };
    try {
      const reply = await request(call.url, {
        dispatcher,
        method: call.method,
        headers: { 'user-agent': 'meshwright', ...framing, ...call.headers },
        body: call.body && Readable.from(call.body),
        signal: abort.signal,
      });
      const text = await readUpTo(reply.body, call.maxReplySize);
      if (text === undefined) return { kind: 'oversized', reason: `its reply exceeds ${call.maxReplySize} bytes` };
      const retryAfter = Number(reply.headers['retry-after']) * 1000;
      return { kind: 'reply', status: reply.statusCode, text, ...(retryAfter > 0 && { retryAfter }) };
    } catch (error) {
      if (error instanceof ConnectError) return { kind: 'unreached', reason: error.message };
      const reason = abort.signal.aborted ? `no answer came in ${formatDuration(call.timeout)}` : messageOf(error);
      return { kind: 'unanswered', reason };
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    send(call) {
      const size = call.body?.reduce((sum, { length }) => sum + length, 0) ?? 0;
      return size === 0 ? exchange(call, 0) : budget(size, () => exchange(call, size));
    },
    close: () => dispatcher.destroy(),
  };
}

/** Checks the address that is really dialled, so that no name can lead into a blocked network. */
function guardedConnector(blockedNetworks: readonly string[]): buildConnector.connector {
  const isBlocked = blocks(blockedNetworks);
  const refusal = (address: string) => `the setting outbound.blockedNetworks forbids the address ${address}`;
  const guardedLookup: LookupFunction = (hostname, options, done) => {
    lookup(hostname, options, (error, found, family) => {
      const addresses = error ? [] : typeof found === 'string' ? [found] : found.map(({ address }) => address);
      const blocked = addresses.find(isBlocked);
      done(blocked === undefined ? error : new Error(refusal(blocked)), found, family);
    });
  };
  const connect = buildConnector({ lookup: guardedLookup, timeout: 10_000 });
  return (options, done) => {
    if (isBlocked(options.hostname)) {
      done(new ConnectError(refusal(options.hostname)), null);
      return;
    }
    connect(options, (error, socket) => (error ? done(new ConnectError(messageOf(error)), null) : done(null, socket)));
  };
}

async function readUpTo(body: AsyncIterable<Buffer>, maxSize: number): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > maxSize) return undefined;
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}
