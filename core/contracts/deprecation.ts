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
