/** How items depend on each other. */
import { type Item, KINDS, type Structure } from './item.js';

export type Neighbours = (item: Item) => Item[];

export function needsIn(structure: Structure): Neighbours {
  return ({ needs }) => needs.flatMap((key) => structure.get(key) ?? []);
}

export function dependentsIn(structure: Structure): Neighbours {
  const dependents = groupBy(structure.values(), ({ needs }) => needs);
  return ({ key }) => dependents.get(key) ?? [];
}

/** The columns, keys and other parts of a table, view or domain. */
export function partsIn(structure: Structure): Neighbours {
  const parts = groupBy(structure.values(), ({ key, root }) => (root === key ? [] : [root]));
  return ({ key }) => parts.get(key) ?? [];
}

/** The items, and all that can be reached from them. */
export function reach(items: Iterable<Item>, neighbours: Neighbours): Item[] {
  const found = new Map([...items].map((item) => [item.key, item]));
  for (const item of found.values()) {
    for (const next of neighbours(item)) if (!found.has(next.key)) found.set(next.key, next);
  }
  return [...found.values()];
}

/**
 * Each item after those that it needs, also by way of what is only `within` the structure. A table also waits for what
 * its columns need, since they are made with it.
 */
export function inCreationOrder(items: Item[], within: Structure = new Map()): Item[] {
  const among = new Map(items.map((item) => [item.key, item]));
  const columns = groupBy(items, ({ kind, root }) => (kind === 'column' ? [root] : []));
  const seen = new Set<string>();
  const ordered: Item[] = [];

  function visit(item: Item | undefined): void {
    if (!item || seen.has(item.key)) return;
    seen.add(item.key);
    const ofColumns = (columns.get(item.key) ?? []).flatMap(({ needs }) => needs);
    for (const key of ofColumns) if (among.get(key)?.root !== item.key) visit(among.get(key));
    for (const key of item.needs) visit(among.get(key) ?? within.get(key));
    if (among.has(item.key)) ordered.push(item);
  }

  for (const item of items.toSorted(byKindAndName)) visit(item);
  return ordered;
}

function byKindAndName(a: Item, b: Item): number {
  const compare = (x: string, y: string) => Number(x > y) - Number(x < y);
  const rank = ({ kind, variety }: Item) => 2 * KINDS.indexOf(kind) + Number(variety === 'foreign key');
  return rank(a) - rank(b) || compare(a.root, b.root) || (a.position ?? 0) - (b.position ?? 0) || compare(a.key, b.key);
}

export function groupBy<Value>(values: Iterable<Value>, keysOf: (value: Value) => string[]): Map<string, Value[]> {
  const groups = new Map<string, Value[]>();
  for (const value of values) {
    for (const key of keysOf(value)) {
      const group = groups.get(key) ?? [];
      groups.set(key, group);
      group.push(value);
    }
  }
  return groups;
}
