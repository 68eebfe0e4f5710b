import type { Path } from '../findings.js';
import { type Data, isMapping, NumberLiteral, textOf, valueAt } from './data.js';

/** One field that differs. A side is absent where the field is. */
export interface Difference {
  path: Path;
  before?: Data;
  after?: Data;
}

/** The innermost fields that differ. The order of keys does not count; the order of a list does. */
export function diffData(before: Data | undefined, after: Data | undefined, path: Path = []): Difference[] {
  if (before === after) return [];
  if (before instanceof NumberLiteral && after instanceof NumberLiteral && before.text === after.text) return [];
  if (Array.isArray(before) && Array.isArray(after)) return diffLists(before, after, path);
  if (!isMapping(before) || !isMapping(after)) return [{ path, before, after }];
  const keys = new Set([...Object.keys(after), ...Object.keys(before)]);
  return [...keys].flatMap((key) => diffData(valueAt(before, key), valueAt(after, key), [...path, key]));
}

/** Items that have names, such as columns, are paired by name, so that inserting one does not change all after it. */
function diffLists(before: Data[], after: Data[], path: Path): Difference[] {
  const old = byName(before);
  const fresh = byName(after);
  if (old && fresh && keepsOrder([...old.keys()], [...fresh.keys()])) {
    const names = new Set([...fresh.keys(), ...old.keys()]);
    return [...names].flatMap((name) => diffData(old.get(name), fresh.get(name), [...path, name]));
  }
  const length = Math.max(before.length, after.length);
  return Array.from({ length }, (_, index) => diffData(before[index], after[index], [...path, index])).flat();
}

function byName(items: Data[]): Map<string, Data> | undefined {
  const named = new Map(items.map((item) => [textOf(valueAt(item, 'name')) ?? '', item]));
  return named.size === items.length && !named.has('') ? named : undefined;
}

function keepsOrder(before: string[], after: string[]): boolean {
  const old = new Set(before);
  const fresh = new Set(after);
  const kept = before.filter((name) => fresh.has(name));
  return after.filter((name) => old.has(name)).every((name, index) => name === kept[index]);
}
