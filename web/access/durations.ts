import { count } from '../../core/quantities.js';

const UNITS: Partial<Record<string, string>> = { s: 'second', m: 'minute', h: 'hour', d: 'day' };

/** What a form offers, by the duration that it sends. */
export const DURATIONS = {
  '1h': 'An hour',
  '1d': 'A day',
  '7d': 'A week',
  '14d': 'Two weeks',
  '30d': '30 days',
  '90d': '90 days',
  '365d': 'A year',
  '': 'Until it is revoked',
};

/** `90d` is "90 days". */
export function durationInWords(duration: string): string {
  const unit = UNITS[duration.slice(-1)];
  const amount = Number(duration.slice(0, -1));
  return unit && amount ? count(amount, unit) : duration;
}
