import { AsyncLocalStorage } from 'node:async_hooks';

/** What the present activity waits for. Its heartbeat carries that to Temporal's UI. */
export const currentWait = new AsyncLocalStorage<{ waitingFor?: string }>();

/** The text completes "Waiting for …". Temporal keeps it in the clear, so it must be redacted already. */
export function reportWait(waitingFor: string | undefined): void {
  const wait = currentWait.getStore();
  if (wait) wait.waitingFor = waitingFor;
}

/** Reports a wait within another. What it gives ends that, and brings the outer one back. */
export function beginWait(waitingFor: string): () => void {
  const wait = currentWait.getStore() ?? {};
  const outer = wait.waitingFor;
  wait.waitingFor = waitingFor;
  return () => {
    // Waits of one activity can overlap, and the last to end must not bring back one that is over.
    wait.waitingFor = outer === waitingFor ? undefined : outer;
  };
}
