import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { finished } from 'node:stream/promises';
import { ADAPTER_ID } from './products.js';
import type { Program } from './program.js';

/** A body, or else a token. */
type Reply = object | string;

export interface ScriptedAdapter {
  /** It is asked once a request has arrived whole. If it gives nothing, the request succeeds. */
  answer: (request: IncomingMessage) => Promise<Reply | undefined> | Reply | undefined;
  register: (scene: { program: Program }) => Promise<void>;
  close: () => void;
}

export const COMPLETED = { status: 'COMPLETED', result: '' };

export async function serveScriptedAdapter(): Promise<ScriptedAdapter> {
  async function replyTo(request: IncomingMessage): Promise<Reply> {
    await finished(request.resume());
    return (await adapter.answer(request)) ?? (request.url?.endsWith('validate') ? { valid: true } : COMPLETED);
  }
  const server = createServer((request, response) => {
    replyTo(request).then(
      (reply) => (typeof reply === 'string' ? response.writeHead(202).end(reply) : response.end(JSON.stringify(reply))),
      () => response.destroy(),
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const adapter: ScriptedAdapter = {
    answer: () => undefined,
    async register({ program: { api } }) {
      await api('POST /adapters', { body: { id: ADAPTER_ID, environment: 'development', url } });
    },
    close: () => server.close().closeAllConnections(),
  };
  return adapter;
}

/** One that also runs workloads, and agrees to everything at once. */
export async function serveRunningAdapter(): Promise<ScriptedAdapter> {
  const adapter = await serveScriptedAdapter();
  const additions = ['run'];
  adapter.answer = ({ url }) => (url?.endsWith('validate') ? { valid: true, additions } : { ...COMPLETED, additions });
  return adapter;
}
