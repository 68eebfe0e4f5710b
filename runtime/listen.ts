import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { codeOf, messageOf, SetupError } from '../core/errors.js';

const DEFAULT_PORT = 4700;

/** Returns the URL. With no port asked for, any free one stands in for a default that is taken. */
export async function listen(app: FastifyInstance, { host, port }: { host: string; port?: number }): Promise<string> {
  try {
    await app.listen({ host, port: port ?? DEFAULT_PORT });
  } catch (cause) {
    if (port === undefined && codeOf(cause) === 'EADDRINUSE') return listen(app, { host, port: 0 });
    throw new SetupError(`Cannot listen on ${host}: ${messageOf(cause)}`, {
      cause,
      fix: 'Choose another port with --port, or another address with --host.',
    });
  }
  const name = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
  return `http://${name}:${(app.server.address() as AddressInfo).port}`;
}
