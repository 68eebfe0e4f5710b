/** A list of columns cannot say all about a table. What it leaves open is taken from the table as it is. */
import { isSameSet, type ListedTable } from '../describe/listedTable.js';
import { partsIn } from '../structure/graph.js';
import { type Item, itemKey, type Structure } from '../structure/item.js';

export function withUnstated(
  wanted: Structure,
  current: Structure,
  listed: ListedTable[],
  isAdopted: boolean,
): Map<string, Item> {
  const result = new Map(wanted);
  const wantedParts = partsIn(wanted);
  const currentParts = partsIn(current);

  for (const { name, isKeyOrdered } of listed) {
    const table = current.get(itemKey('table', name));
    if (!table) continue;
    if (isAdopted) result.set(table.key, table);
    for (const item of wantedParts(table)) {
      const isLoose = isAdopted || (item.variety === 'primary key' && !isKeyOrdered);
      const twin = isLoose ? currentParts(table).find((other) => standsFor(other, item, isKeyOrdered)) : undefined;
      if (!twin || (!isAdopted && twin.definition === item.definition)) continue;
      result.delete(item.key);
      result.set(twin.key, twin);
    }
  }
  return result;
}

function standsFor(found: Item, item: Item, isKeyOrdered: boolean): boolean {
  if (item.kind === 'column') return found.key === item.key && found.type === item.type;
  if (item.kind !== 'constraint' || item.variety === 'check' || found.variety !== item.variety) return false;
  if (item.variety === 'primary key' && isKeyOrdered) return String(found.keyColumns) === String(item.keyColumns);
  return isSameSet(found.keyColumns, item.keyColumns) && found.references?.table === item.references?.table;
}
