import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Chore } from '../services/chores.js';

const SWEEP_EVERY = 5_000;
/** Chores begin one after another, so that they do not take all of the database's connections at once. */
const STAGGER = 25;

/**
 * Repeats each chore in a loop of its own, so that a slow or failing one holds up no other. It runs outside Temporal,
 * because its job is to recover from Temporal's losses. Returns the way to stop it.
 */
export function startSweeper(chores: Record<string, Chore>, log: Logger): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  const pause = (time: number) => sleep(time, undefined, { signal }).catch(() => undefined);

  async function repeat([name, chore]: [string, Chore], index: number): Promise<void> {
    await pause(index * STAGGER);
    while (!signal.aborted) {
      await chore(signal).catch((error: unknown) => log.warn({ err: error, chore: name }, 'A chore failed'));
      await pause(SWEEP_EVERY);
    }
  }

  const loops = Object.entries(chores).map(repeat);
  return async () => {
    stopping.abort();
    await Promise.all(loops);
  };
}
