import { AsyncLocalStorage } from 'node:async_hooks';

/** What the present activity waits for. Its heartbeat carries that to Temporal's UI. */
export const currentWait = new AsyncLocalStorage<{ waitingFor?: string }>();

/** The text completes "Waiting for …". Temporal keeps it in the clear, so it must be redacted already. */
export function reportWait(waitingFor: string | undefined): void {
  const wait = currentWait.getStore();
  if (wait) wait.waitingFor = waitingFor;
}
