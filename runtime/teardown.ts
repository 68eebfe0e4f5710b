import type { Logger } from 'pino';

export interface Teardown {
  add: (step: () => unknown) => void;
  /** Runs the steps, last added first. One that fails does not keep the others from running. */
  run: () => Promise<void>;
}

export function createTeardown(log: Logger): Teardown {
  const steps: (() => unknown)[] = [];
  return {
    add: (step) => void steps.push(step),
    async run() {
      for (let step = steps.pop(); step; step = steps.pop()) {
        try {
          await step();
        } catch (error) {
          log.warn({ err: error }, 'A part did not stop cleanly');
        }
      }
    },
  };
}
