import type { Trigger } from '../descriptors/trigger.js';
import type { Ticks } from '../ticks.js';

export interface DueTick {
  /** Where the window of the run ends. There is no run if earlier ones have covered all that was due. */
  tick?: Date;
  /** Up to where the missed windows are passed over. */
  skippedUntil?: Date;
  nextTickAt: Date | null;
}

interface Standing {
  nextTickAt: Date;
  coveredUntil: Date | null;
  now: Date;
}

/** What a schedule that has fallen due asks for. If several of its ticks have passed, `missed` decides. */
export function dueTick(ticks: Ticks, missed: Trigger['missed'], { nextTickAt, coveredUntil, now }: Standing): DueTick {
  const first = coveredUntil && coveredUntil >= nextTickAt ? ticks.after(coveredUntil) : nextTickAt;
  if (!first || first > now) return { nextTickAt: first };

  const latest = ticks.upTo(now) ?? first;
  if (missed === 'each' || latest <= first) return { tick: first, nextTickAt: ticks.after(first) };
  const skippedUntil = missed === 'skip' ? (ticks.upTo(new Date(latest.getTime() - 1)) ?? first) : undefined;
  return { tick: latest, skippedUntil, nextTickAt: ticks.after(latest) };
}
