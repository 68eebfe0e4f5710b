import { once } from 'node:events';

/**
 * Resolves when the process is asked to stop. Further signals are ignored, since npm passes on a Ctrl-C that the
 * terminal has already sent.
 */
export function untilStopped(): Promise<unknown> {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'];
  for (const signal of signals) process.on(signal, () => undefined);
  return Promise.race(signals.map((signal) => once(process, signal)));
}
