/** The times at which a schedule falls due. */
import { Cron } from 'croner';
import { parseDuration } from './quantities.js';

export interface Schedule {
  /** Cron, or a duration. */
  schedule: string;
  timezone: string;
}

export interface Ticks {
  /** The first that is later than `time`, if there is any. */
  after: (time: Date) => Date | null;
  /** The last that is no later than `time`. */
  upTo: (time: Date) => Date | null;
}

/** A duration counts from 1970, so `1h` is each full hour whenever it was deployed. Bad cron throws. */
export function ticksOf({ schedule, timezone }: Schedule): Ticks {
  const every = parseDuration(schedule);
  if (every !== undefined) {
    const floor = (time: Date) => Math.floor(time.getTime() / every) * every;
    return { after: (time) => new Date(floor(time) + every), upTo: (time) => new Date(floor(time)) };
  }
  const cron = new Cron(schedule, { timezone });
  return {
    after: (time) => cron.nextRun(time),
    upTo: (time) => cron.previousRuns(1, new Date(time.getTime() + 1))[0] ?? null,
  };
}

/** Cuts a range at each tick. It stops after `most` windows. */
export function windowsIn({ from, to }: Span, ticks: Pick<Ticks, 'after'>, most: number): Span[] {
  const windows: Span[] = [];
  for (let start = from; start < to && windows.length < most;) {
    const tick = ticks.after(start);
    const end = tick && tick < to ? tick : to;
    windows.push({ from: start, to: end });
    start = end;
  }
  return windows;
}

/** `from` is in it, and `to` is not. */
export interface Span {
  from: Date;
  to: Date;
}
