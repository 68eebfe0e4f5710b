import type { ReactNode } from 'react';
import { useNow } from './useNow.js';

const RELATIVE = new Intl.RelativeTimeFormat('en', { numeric: 'always' });
const EXACT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'long' });
const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
  ['second', 1000],
] as const;

/** Such as "3 minutes ago" or "in 2 hours". It keeps up with the clock, and has the exact time as its title. */
export function Ago({ at, oncePast }: { at: string; oncePast?: string }): ReactNode {
  const distance = Date.parse(at) - useNow();
  if (oncePast && distance < 1000) return oncePast;
  const [unit, size] = UNITS.find(([, size]) => Math.abs(distance) >= size) ?? [];
  return (
    <time dateTime={at} title={EXACT.format(new Date(at))}>
      {unit ? RELATIVE.format(Math.round(distance / size), unit) : 'just now'}
    </time>
  );
}
