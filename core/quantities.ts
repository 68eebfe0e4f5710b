import { InputError } from './errors.js';

const MILLISECONDS: Partial<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const BYTES: Partial<Record<string, number>> = { b: 1, kb: 2 ** 10, mb: 2 ** 20, gb: 2 ** 30 };

/** `30s`, `5m`, `12h` or `7d` in milliseconds. Anything else gives `undefined`. */
export function parseDuration(text: string): number | undefined {
  return parseQuantity(text, MILLISECONDS);
}

/** For a time that a user gives to something. */
export function requireDuration(text: string): number {
  const duration = parseDuration(text) ?? 0;
  if (duration >= 1000 && duration <= 36_500 * 86_400_000) return duration;
  throw new InputError(`"${text}" is no duration from 1s to 100 years`, { fix: 'Write it like 90s, 15m, 12h or 30d.' });
}

/** `512kB` or `16MB` in bytes. Anything else gives `undefined`. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text.toLowerCase(), BYTES);
}

function parseQuantity(text: string, units: Partial<Record<string, number>>): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]{1,2})$/.exec(text.trim()) ?? [];
  const factor = units[unit];
  return factor === undefined ? undefined : Math.round(Number(amount) * factor);
}

/** In the largest unit that the duration fills: `1.5s`, `5m`. */
export function formatDuration(milliseconds: number): string {
  const [unit, factor = 1] = Object.entries(MILLISECONDS).findLast(([, size = 1]) => milliseconds >= size) ?? ['ms'];
  return `${Number((milliseconds / factor).toFixed(1))}${unit}`;
}

/** In the largest unit that the size fills: `512 B`, `1.5 MB`. */
export function formatSize(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const power = Math.max(
    0,
    units.findLastIndex((_unit, index) => bytes >= 1024 ** index),
  );
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power] ?? ''}`;
}

/** `1 component`, `2 components` */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}
