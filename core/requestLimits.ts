/** What one request may ask for, beside the size of its body. */
import { InputError } from './errors.js';
import type { Limits } from './limits.js';

const UNITS = { listItems: 'items', textLength: 'characters', requestTerms: 'terms', queryFields: 'fields' };

export type RequestLimits = Pick<Limits, keyof typeof UNITS>;

/** `what` begins the refusal, as "The filter" does. */
export function refuseOver(limits: RequestLimits, setting: keyof RequestLimits, what: string, amount: number): void {
  if (amount <= limits[setting]) return;
  throw new InputError(`${what} has more than ${limits[setting]} ${UNITS[setting]} (limits.${setting})`, {
    fix: `Ask for less at once, or raise the setting limits.${setting}.`,
  });
}

/** For fields to show, count, search or sort by, each of which is work for every item. */
export function fewFields(limits: RequestLimits, what: string, fields: string[] = []): string[] {
  refuseOver(limits, 'queryFields', what, fields.length);
  refuseOver(limits, 'textLength', what, fields.join('').length);
  return fields;
}
