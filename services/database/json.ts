import { wellFormed } from '../../core/redact.js';
import type { Prisma } from '../../prisma/client/client.js';

/** A value in a form that a JSON column can hold. */
export function toJson(value: object): Prisma.InputJsonObject {
  const text = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === 'string') return wellFormed(item);
    if (typeof item !== 'object' || item === null || Array.isArray(item)) return item;
    return Object.fromEntries(Object.entries(item).map(([key, inner]) => [wellFormed(key), inner]));
  });
  return JSON.parse(text) as Prisma.InputJsonObject;
}
