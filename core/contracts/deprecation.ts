import { isWithin, keyOf, productOfComponent } from '../urn.js';
import type { Deprecation } from './schemas.js';

/** Whether deprecating one thing ends another: itself, a part of it, or a port of the product that it is. */
export function isEndedBy(key: string, deprecated: string): boolean {
  return deprecated === productOfComponent(key) || isWithin(key, deprecated);
}

/** The earliest end among its own, its parent's and its product's. */
export function deprecationFor(id: string, all: readonly Deprecation[]): Deprecation | undefined {
  const own = all.filter((it) => isEndedBy(keyOf(id), keyOf(it.id)));
  return own.sort((a, b) => Date.parse(a.endsAt) - Date.parse(b.endsAt))[0];
}

/** An end reads the same in every time zone: a day, with the time in UTC unless that is midnight. */
export function formatEnd(endsAt: string): string {
  const time = new Date(endsAt).toISOString();
  const day = time.slice(0, 10);
  return time.endsWith('T00:00:00.000Z') ? day : `${day} ${time.slice(11, 16)} UTC`;
}

/** Reads a day or a time, which is in UTC unless it names its zone. A day that no calendar has gives `undefined`. */
export function parseEnd(text: string): string | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/.exec(text);
  const [, day, time = '00:00', zone = 'Z'] = match ?? [];
  if (day === undefined) return undefined;
  const end = new Date(`${day}T${time}${zone}`);
  if (Number.isNaN(end.getTime()) || !new Date(day).toISOString().startsWith(day)) return undefined;
  return end.toISOString();
}
