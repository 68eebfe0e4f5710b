import { diffArrays } from 'diff';
import { type Data, textOf, valueAt } from '../data.js';
import { isSameData } from '../isSameData.js';

/** One step from an old list to a new one. An item that is added has no `from`, and one that is removed no `to`. */
export interface Pairing {
  from?: number;
  to?: number;
}

/** Beyond this many insertions and removals, items are paired by position, which takes no search. */
const LONGEST_SEARCH = 500;

/** Tells which old item each new one continues: an equal one, one of its name, or one whose place it takes. */
export function pairItems(before: Data[], after: Data[]): Pairing[] {
  const runs = diffArrays(before, after, { comparator: isSameItem, maxEditLength: LONGEST_SEARCH }) ?? [
    { count: before.length, removed: true, added: false },
    { count: after.length, removed: false, added: true },
  ];
  const pairings: Pairing[] = [];
  let from = 0;
  let to = 0;
  let vacant: Pairing[] = [];
  for (const { count, added, removed } of runs) {
    if (!added && !removed) vacant = [];
    for (let step = 0; step < count; step++) {
      const taken = added ? vacant.shift() : undefined;
      const pairing = taken ?? {};
      if (!added) pairing.from = from++;
      if (!removed) pairing.to = to++;
      if (removed) vacant.push(pairing);
      if (!taken) pairings.push(pairing);
    }
  }
  return pairings;
}

function isSameItem(one: Data, other: Data): boolean {
  const name = textOf(valueAt(one, 'name'));
  return name === undefined ? isSameData(one, other) : name === textOf(valueAt(other, 'name'));
}
