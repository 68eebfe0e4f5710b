/**
 * Before records were kept, the adapter passed over parts of a contract, and tables from then may not fit those. Their
 * types stay as they are, and a constraint is added only once the rows allow it.
 */
import type { Problem } from '../../../adapters-sdk/index.js';
import { isSameSet } from '../describe/listedTable.js';
import type { Storage } from '../describe/storage.js';
import { keyOfRule } from '../migration/journal.js';
import { isKey, type Item, itemKey, itemsOf, type Structure, structureOf } from '../structure/item.js';
import { keysOf, tablesIn } from './recordOf.js';

/** The definitions that may be left out, by their keys. A definition that is edited counts like any other. */
export type Leniency = Record<string, string>;

/** What the contract says of live tables, and an unrecorded deployment would not have made. */
export function leniencyFor({ component }: Storage, described: Structure, held: Structure): Leniency {
  const tables = tablesIn(component);
  const wasPassedOver = (item: Item) => {
    const { key, kind, name, root, variety, keyColumns } = item;
    const table = tables.find((it) => itemKey('table', it.name) === root);
    if (!table || !held.has(root) || held.get(key)?.definition === item.definition) return false;
    if (kind === 'column') return table.columns.some((it) => it.name === name && it.type === held.get(key)?.type);
    return (
      kind === 'constraint' &&
      !(isKey(item) && keysOf(table).some(([sort, columns]) => sort === variety && isSameSet(columns, keyColumns)))
    );
  };
  return Object.fromEntries(itemsOf(described, wasPassedOver).map(({ key, definition }) => [key, definition]));
}

/** `broken` are the keys of the constraints that the live rows do not fit. */
export function applyLeniency(
  { migrate }: Storage,
  described: Structure,
  { leniency, held, broken }: { leniency: Leniency; held: Structure; broken: string[] },
): { described: Structure; leniency: Leniency; warnings: Problem[] } {
  const asked = [...migrate.conversions, ...migrate.inPlace].map(keyOfRule);
  const covered = itemsOf(described, ({ key, definition }) => leniency[key] === definition && !asked.includes(key));
  const columns = covered.flatMap(({ key, kind }) => (kind === 'column' ? (held.get(key) ?? []) : []));
  const constraints = covered.filter(({ key }) => broken.includes(key));
  const left = new Set(constraints.map(({ key }) => key));
  return {
    described: structureOf([
      ...itemsOf(described, ({ key, needs }) => !left.has(key) && !needs.some((it) => left.has(it))),
      ...columns,
    ]),
    leniency: Object.fromEntries(covered.map(({ key, definition }) => [key, definition])),
    warnings: [
      ...columns.map(({ key, name, parent = '', type = '' }) => ({
        message: `The ${key} stays ${type}, as it was first made, although its contract says ${described.get(key)?.definition ?? ''}`,
        solution: `To convert it, add to specific.migrate: { table: ${parent}, column: ${name}, inPlace: true }.`,
      })),
      ...constraints.map(({ key, definition }) => ({
        message: `The ${key} is not enforced, since live rows break it: ${definition}`,
        solution: 'Mend those rows, and the next deployment adds it.',
      })),
    ],
  };
}
