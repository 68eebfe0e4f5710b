import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { readIfPresent, writePrivate } from './privateFiles.js';

/** Below the range that the system hands to outgoing connections, which could take a port between our check and its use. */
const PORTS = [10_000, 32_000] as const;

/** A free loopback port: the one that `file` remembers if possible, so that links and connection strings last. */
export async function keptPort(file: string): Promise<number> {
  const kept = Number(await readIfPresent(file));
  const port = kept > 0 && (await isFree(kept)) ? kept : await freePort();
  if (port !== kept) await writePrivate(file, String(port));
  return port;
}

export async function freePort(): Promise<number> {
  while (true) {
    const port = randomInt(...PORTS);
    if (await isFree(port)) return port;
  }
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(false) : reject(error),
    );
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}
