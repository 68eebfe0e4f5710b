/**
 * A number that JavaScript would spell differently, such as `1.0` or an integer of twenty digits.
 * `text` is valid JSON, and means the same number in YAML 1.1 and 1.2. The exceptions are `.inf`, `-.inf` and `.nan`.
 */
export class NumberLiteral {
  constructor(readonly text: string) {}

  valueOf(): number {
    return Number(this.text.replace('.inf', 'Infinity'));
  }

  toString(): string {
    return this.text;
  }

  toJSON(): number {
    return this.valueOf();
  }
}

/** What a YAML or JSON document holds. Treat it as immutable: aliases share their value. */
export type Data = null | boolean | number | string | NumberLiteral | Data[] | Mapping;

export interface Mapping {
  [key: string]: Data | undefined;
}

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof NumberLiteral);
}

/** JavaScript moves keys such as `404` to the front of an object, so their written order is kept beside it. */
const writtenOrder = new WeakMap<Mapping, string[]>();

/** Builds a mapping that remembers its key order, and in which `__proto__` is a key like any other. */
export function mappingOf(entries: Iterable<readonly [string, Data]>): Mapping {
  const mapping: Mapping = {};
  const keys: string[] = [];
  for (const [key, value] of entries) {
    if (!Object.hasOwn(mapping, key)) keys.push(key);
    setEntry(mapping, key, value);
  }
  if (keys.some(isIndex)) keepOrder(mapping, keys);
  return mapping;
}

/** The steps of `mappingOf`, for a mapping that is too large to build at once. */
export function setEntry(mapping: Mapping, key: string, value: Data): void {
  if (key !== '__proto__') mapping[key] = value;
  else Object.defineProperty(mapping, key, { value, enumerable: true, writable: true, configurable: true });
}

export function isIndex(key: string): boolean {
  return key < ':' && /^\d+$/.test(key);
}

export function keepOrder(mapping: Mapping, keys: string[]): void {
  writtenOrder.set(mapping, keys);
}

/** The entries of a mapping in their written order, without those that are `undefined`. */
export function entriesOf(mapping: Mapping): [string, Data][] {
  const entries: [string, Data][] = [];
  for (const key of writtenOrder.get(mapping) ?? Object.keys(mapping)) {
    const value = mapping[key];
    if (value !== undefined) entries.push([key, value]);
  }
  return entries;
}

export function without(mapping: Mapping, ...keys: string[]): Mapping {
  return mappingOf(entriesOf(mapping).filter(([key]) => !keys.includes(key)));
}

/** The value at the end of `keys`, or `undefined` if the way there is not made of mappings. */
export function valueAt(value: Data | undefined, ...keys: string[]): Data | undefined {
  let current = value;
  for (const key of keys) {
    if (!isMapping(current) || !Object.hasOwn(current, key)) return undefined;
    current = current[key];
  }
  return current;
}

/** Text or a number as text. Anything else, and blank text, gives `undefined`. */
export function textOf(value: Data | undefined): string | undefined {
  if (typeof value === 'number' || value instanceof NumberLiteral) return String(value);
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}

/** A copy with ordinary numbers in place of literals, for code that computes with values and does not pass them on. */
export function toPlain(value: Data | undefined): unknown {
  if (value instanceof NumberLiteral) return value.valueOf();
  if (Array.isArray(value)) return value.map(toPlain);
  return isMapping(value) ? Object.fromEntries(entriesOf(value).map(([key, item]) => [key, toPlain(item)])) : value;
}

/** What kind of value this is, in words for a message: "a list", "text". */
export function describeType(value: Data | undefined): string {
  if (value === undefined || value === null) return 'empty';
  if (Array.isArray(value)) return 'a list';
  if (isMapping(value)) return 'a mapping';
  if (typeof value === 'string') return 'text';
  return typeof value === 'boolean' ? `the value ${String(value)}` : 'a number';
}

/** The items of a list. Anything else has none. */
export function itemsOf(value: Data | undefined): Data[] {
  return Array.isArray(value) ? value : [];
}

/** Whether `JSON.stringify` keeps all of it: each number's spelling, and the order of keys. */
export function isPlain(value: Data | undefined): boolean {
  if (typeof value !== 'object' || value === null) return true;
  if (value instanceof NumberLiteral) return false;
  return Array.isArray(value) ? value.every(isPlain) : !writtenOrder.has(value) && Object.values(value).every(isPlain);
}
