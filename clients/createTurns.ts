export interface Turns {
  /** Waits for a place, and gives what frees it. If it has to wait, it asks for a signal, whose reason ends the wait. */
  take: (caller: string, signal?: () => AbortSignal) => Promise<() => void>;
}

/** Shares some places out. No caller gets one while they hold as many as are free, and who holds least is served first. */
export function createTurns(places: number): Turns {
  const held = new Map<string, number>();
  const queues = new Map<string, Set<() => void>>();
  const heldBy = (caller: string) => held.get(caller) ?? 0;
  let free = places;

  function occupy(caller: string): () => void {
    let isHeld = true;
    free--;
    held.set(caller, heldBy(caller) + 1);
    return () => {
      if (!isHeld) return;
      isHeld = false;
      free++;
      if (heldBy(caller) === 1) held.delete(caller);
      else held.set(caller, heldBy(caller) - 1);
      // Among equals, they go to the back.
      const queue = queues.get(caller);
      if (queue && queues.delete(caller)) queues.set(caller, queue);
      admit();
    };
  }

  function admit(): void {
    for (;;) {
      let next: string | undefined;
      for (const caller of queues.keys())
        if (heldBy(caller) < (next === undefined ? free : heldBy(next))) next = caller;
      const [enter] = (next === undefined ? undefined : queues.get(next)) ?? [];
      if (!enter) return;
      enter();
    }
  }

  return {
    take(caller, signalOf) {
      if (heldBy(caller) < free) return Promise.resolve(occupy(caller));
      return new Promise((resolve, reject) => {
        const signal = signalOf?.();
        signal?.throwIfAborted();
        const queue = queues.get(caller) ?? new Set();
        function stopWaiting(): void {
          signal?.removeEventListener('abort', giveUp);
          if (queue.delete(enter) && queue.size === 0) queues.delete(caller);
        }
        function enter(): void {
          stopWaiting();
          resolve(occupy(caller));
        }
        function giveUp(): void {
          stopWaiting();
          reject(signal?.reason as Error);
        }
        queues.set(caller, queue.add(enter));
        signal?.addEventListener('abort', giveUp);
      });
    },
  };
}
