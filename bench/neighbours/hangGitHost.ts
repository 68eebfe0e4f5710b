import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Program } from '../program.js';

/** Eight repositories on a Git host that takes each request, and never answers. */
export async function hangGitHost({ admin: { api } }: { admin: Program }): Promise<() => Promise<void>> {
  const server = createServer(() => undefined).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const called = once(server, 'request', { signal: AbortSignal.timeout(60_000) });
  const locations = await Promise.all(
    Array.from({ length: 8 }, (_, index) => api('POST /locations', { body: { target: `${url}/team/r${index}.git` } })),
  );
  await called;

  return async () => {
    server.close().closeAllConnections();
    for (const { id } of locations) await api('DELETE /locations/:id', { id });
  };
}
