import { setTimeout as sleep } from 'node:timers/promises';
import type { Program } from '../program.js';

interface Habit {
  path: string;
  atOnce: number;
  /** Its argument is another for each request. */
  body: (count: number) => unknown;
  /** After so long, the caller leaves and asks again. */
  patience?: number;
}

const PAUSE = 50;

/** Posts again whenever a request has ended. It gives what stops that, which throws if the requests were malformed. */
export function keepSending({ url, token }: Program, { path, atOnce, body, patience }: Habit): () => Promise<void> {
  const headers = {
    authorization: `Bearer ${token}`,
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
  };
  const open = new Set<AbortController>();
  let isStopped = false;
  let count = 0;
  let fault: string | undefined;

  async function send(): Promise<void> {
    const leaving = new AbortController();
    const timer = patience === undefined ? undefined : setTimeout(() => leaving.abort(), patience);
    open.add(leaving);
    try {
      const reply = await fetch(url + path, {
        method: 'POST',
        headers,
        body: JSON.stringify(body(count++)),
        signal: leaving.signal,
      });
      const text = await reply.text();
      if (!reply.ok && ![429, 503].includes(reply.status) && !text.includes('was stopped'))
        fault ??= text.slice(0, 300);
    } catch (error) {
      if (!leaving.signal.aborted) fault ??= String(error);
    } finally {
      clearTimeout(timer);
      open.delete(leaving);
    }
  }

  const loops = Array.from({ length: atOnce }, async () => {
    while (!isStopped) await send().then(() => sleep(PAUSE));
  });
  return async () => {
    isStopped = true;
    for (const leaving of open) leaving.abort();
    await Promise.all(loops);
    if (fault !== undefined) throw new Error(`POST ${path} did not do its harm: ${fault}`);
  };
}
