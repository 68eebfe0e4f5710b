import { createHook } from 'node:async_hooks';
import { type Caller, currentCaller } from '../clients/currentCaller.js';

let running: Caller | undefined;
let since = 0;

function switchTo(next: Caller | undefined): void {
  if (next === running) return;
  const now = performance.now();
  if (running) running.cost += now - since;
  running = next;
  since = now;
}

const hook = createHook({ before: () => switchTo(currentCaller.getStore()), after: () => switchTo(undefined) });

/** From now on, the time of each callback is added to the cost of the request that it serves. */
export function countThreadTime(): void {
  hook.enable();
}
