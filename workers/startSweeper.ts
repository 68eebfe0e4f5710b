import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../services/context.js';
import { sweep } from '../services/sweep.js';

const SWEEP_EVERY = 5_000;

/** It runs outside Temporal, because its job is to recover from Temporal's losses. Returns the way to stop it. */
export function startSweeper(context: Context): () => Promise<void> {
  const stopping = new AbortController();

  async function sweepUntilStopped(): Promise<void> {
    while (!stopping.signal.aborted) {
      await sweep(context).catch((error: unknown) => {
        context.log.warn({ err: error }, 'A sweep failed');
      });
      await sleep(SWEEP_EVERY, undefined, stopping).catch(() => undefined);
    }
  }

  const ended = sweepUntilStopped();
  return () => {
    stopping.abort();
    return ended;
  };
}
