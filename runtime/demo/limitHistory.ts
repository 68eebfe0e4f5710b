import type { Settings } from '../../services/context.js';

const WEEK = 7 * 86_400_000;

/** The demo's workloads run each minute, and its guardian reports more often still. */
export function limitHistory(retention: Settings['retention']): void {
  retention.runs = Math.min(retention.runs ?? WEEK, WEEK);
  retention.results ??= WEEK;
  // They tell it what it has set up already.
  delete retention.events;
}
