/** Reading the parts of a contract whose form nobody has checked. */
import type { Fields } from '../../../adapters-sdk/index.js';

export function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? (value as Fields) : {};
}

export function listOf(value: unknown): unknown[] {
  return [value ?? []].flat();
}

export function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}

export function textsOf(value: unknown): string[] {
  return listOf(value).flatMap((item) => textOf(item) ?? []);
}

/** Those of the names under which something is said. */
export function statedAmong(fields: Fields, names: string[]): string[] {
  return names.filter((name) => fields[name] !== false && listOf(fields[name]).length > 0);
}
