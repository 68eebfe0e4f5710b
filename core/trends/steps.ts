const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

export interface Steps {
  since: Date;
  length: number;
  count: number;
}

/** Two weeks by the day. What is younger than that is shown in finer steps, so that it has a trend too. */
export function stepsSince(first: Date, now: Date, utcOffset = 0): Steps {
  const age = now.getTime() - first.getTime();
  const [length, count] = age < HOUR ? [5 * MINUTE, 13] : age < DAY ? [HOUR, 25] : [DAY, 14];
  const shift = utcOffset * MINUTE;
  const last = Math.floor((now.getTime() + shift) / length) * length - shift;
  return { since: new Date(last - (count - 1) * length), length, count };
}
