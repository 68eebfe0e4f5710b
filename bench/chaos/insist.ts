/** How a careful client calls a platform that is in trouble. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, type Client, createClient, type Send } from '../../api-client/createClient.js';
import { UnavailableError } from '../../core/errors.js';

/** The seconds for which a call may ask to wait. */
export const WAIT = 4;
const STUCK_AFTER = 5 * 60_000;

/** It leaves a frozen node, which may still carry the request out when it wakes. */
const send: Send = (url, request) => fetch(url, { ...request, signal: AbortSignal.timeout(2 * WAIT * 1000) });

/** Each call goes to each node in turn, under one key, until one answers. */
export function insistentClient(urls: string[], token: string): Client {
  let turn = 0;
  return async (route, args) => {
    const keyed = { ...args, idempotencyKey: randomUUID() };
    const deadline = Date.now() + STUCK_AFTER;
    for (;;) {
      try {
        return await createClient({ url: urls[turn++ % urls.length] ?? '', token, send })(route, keyed);
      } catch (error) {
        const isPassing =
          error instanceof UnavailableError || (error instanceof ApiError && error.problem.status >= 500);
        if (!isPassing || Date.now() > deadline) throw error;
        await sleep(250);
      }
    }
  };
}

/** Looks again and again, until what it sees is what it waits for. */
export async function until<Seen>(look: () => Promise<Seen>, isDone: (seen: Seen) => boolean): Promise<Seen> {
  const deadline = Date.now() + STUCK_AFTER;
  for (;;) {
    const seen = await look();
    if (isDone(seen)) return seen;
    if (Date.now() > deadline) throw new Error(`Work is stuck: ${JSON.stringify(seen)}`);
    await sleep(250);
  }
}

/** Gives a conflict in place of throwing it. The repeat of a decision whose answer was lost is one. */
export function orConflict<Result>(call: Promise<Result>): Promise<Result | { status: 'conflict'; detail: string }> {
  return call.catch((error: unknown) => {
    if (error instanceof ApiError && error.problem.status === 409) return { status: 'conflict', detail: error.message };
    throw error;
  });
}
