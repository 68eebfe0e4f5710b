/** What a storage's component would have to say to match its live tables. */
import { isDeepStrictEqual } from 'node:util';
import type { Fields } from '../../../adapters-sdk/index.js';
import type { Column } from '../describe/columns.js';
import { columnListIn } from '../describe/contractOf.js';
import { fieldsOf } from '../describe/fields.js';
import { isOdcs } from '../describe/fromOdcs.js';
import { isSameSet, type ListedTable } from '../describe/listedTable.js';
import type { Storage, StorageSpecific } from '../describe/storage.js';
import { isAlike } from '../migration/compare.js';
import type { Deployed, StorageRecord } from '../migration/record.js';
import { defaultNameOf } from '../names.js';
import { needsIn, reach } from '../structure/graph.js';
import { isKey, type Item, itemKey, itemsOf, type Structure, structureOf, UNDESCRIBABLE } from '../structure/item.js';
import { ddlOf } from '../structure/statements.js';
import { describeTable, omit } from './columnListOf.js';

/** `main` names the table that the contract is to describe, if that is not the one that it does. */
export function updatesOf(storage: Storage, live: Structure, record: StorageRecord, main?: string): Fields {
  const { component } = storage;
  const specific = fieldsOf(component.specific) as StorageSpecific;
  const kept = new Set(record.kept);
  const present = structureOf(itemsOf(live, ({ key }) => !kept.has(key)));
  const renames = renamedFromEntries(present, record);
  const describe = (table: string, written: Column[]) => {
    const renamed = written.map((column) => ({
      ...column,
      name: renames.find((it) => it.table === table && it.renamedFrom === column.name)?.column ?? column.name,
    }));
    const { schema, unique } = describeTable(present, table, renamed);
    return {
      unique,
      schema: schema.map((column) => withDefault(column, present.get(itemKey('default', column.name, table)), record)),
    };
  };

  const updates: Fields = {};
  const { columns } = columnListIn(component);
  const table = main ?? (columns.length > 0 ? (specific.table ?? defaultNameOf(component)) : '');
  if (!isOdcs(component) && present.has(itemKey('table', table))) {
    const { schema, unique } = describe(table, columns);
    const isStated = (key: string[]) =>
      !specific.unique?.some((it) => isSameSet(it, key)) &&
      storage.listed.some((it) => it.name === table && it.unique.some((other) => isSameSet(other, key)));
    const unstated = storage.documented.some(({ name }) => name === table)
      ? []
      : unique.filter((key) => !isStated(key));
    updates['spec.mesh.dataContract.schema'] = schema;
    if (!isDeepStrictEqual(unstated, specific.unique ?? [])) updates['spec.mesh.specific.unique'] = unstated;
  }
  if (specific.tables?.length) {
    updates['spec.mesh.specific.tables'] = specific.tables
      .filter(({ name }) => present.has(itemKey('table', name)))
      .map((written) => {
        const { schema, unique } = describe(written.name, written.schema);
        return { ...written, schema, ...((unique.length > 0 || written.unique !== undefined) && { unique }) };
      });
  }
  const ddl = updatedDdl(storage, ddlItemsOf(storage, present, record), { live: present, record });
  if (ddl !== '' || specific.ddl !== undefined) updates['spec.mesh.specific.ddl'] = ddl;
  if (renames.length > 0) updates['spec.mesh.specific.migrate'] = [...(specific.migrate ?? []), ...renames];
  return updates;
}

/** If things were only added, the text stays as its team wrote it. Otherwise it is written anew, and says so. */
function updatedDdl(
  { component, listed }: Storage,
  items: Item[],
  { live, record }: { live: Structure; record: StorageRecord },
): string {
  const { ddl: written = '' } = fieldsOf(component.specific) as StorageSpecific;
  const deployed = new Set(record.deployed.map(({ key }) => key));
  const isOfList = ({ kind, root }: Deployed) =>
    ['column', 'not null', 'default'].includes(kind) && listed.some(({ name }) => itemKey('table', name) === root);
  const isIntact = (item: Deployed) => isOfList(item) || isAlike(item, live.get(item.key) ?? { definition: 'none' });
  const added = ddlOf(items.filter(({ key }) => !deployed.has(key)));
  if (written === '') return ddlOf(items);
  if (!record.deployed.every(isIntact))
    return `-- Written anew from the database, without the comments that stood here.\n\n${ddlOf(items)}`;
  return added === '' ? written : `${written.trimEnd()}${written.trimEnd().endsWith(';') ? '' : '\n;'}\n\n${added}`;
}

/** So that the other environments follow, and keep their values. */
function renamedFromEntries(
  live: Structure,
  { deployed }: StorageRecord,
): { table: string; column: string; renamedFrom: string }[] {
  const byAddress = new Map(itemsOf(live, ({ kind }) => kind === 'column').map((item) => [item.address, item]));
  const known = new Set(deployed.map(({ key }) => key));
  return deployed.flatMap(({ key, name, parent = '', address }) => {
    const column = live.has(key) ? undefined : byAddress.get(address);
    return column?.parent === parent && !known.has(column.key)
      ? { table: parent, column: column.name, renamedFrom: name }
      : [];
  });
}

function withDefault(column: Column, initial: Item | undefined, { deployed, inherited }: StorageRecord): Column {
  if (!initial) return omit(column, ['default']) as Column;
  const isUnchanged =
    inherited.includes(initial.key) ||
    deployed.some(({ key, definition }) => key === initial.key && definition === initial.definition);
  return isUnchanged || initial.needs.some((key) => key.startsWith('sequence'))
    ? column
    : { ...column, default: initial.definition };
}

/** All that the storage has and that no list says, with the types, sequences and functions that this needs. */
function ddlItemsOf({ listed, ddl }: Storage, live: Structure, { described, inherited }: StorageRecord): Item[] {
  const own = new Set(described);
  const lists = new Map(listed.map((table) => [itemKey('table', table.name), table]));
  const isOwn = (item: Item | undefined) =>
    item !== undefined &&
    (own.has(item.key) || (item.partition !== undefined && own.has(itemKey('table', item.partition.of))));
  const isSayable = (item: Item) => {
    const list = lists.get(item.root);
    if (UNDESCRIBABLE.includes(item.kind) || (inherited.includes(item.key) && !own.has(item.key))) return false;
    return !list || !(isInList(list, item) || (item.kind === 'comment' && (ddl.length === 0 || !own.has(item.key))));
  };
  const said = itemsOf(live, (item) => isOwn(live.get(item.root)) && isSayable(item));
  const isLoose = (item: Item) =>
    item.kind !== 'table' &&
    item.root === item.key &&
    item.schema === said[0]?.schema &&
    !item.origin?.owner.startsWith('mw_');
  const needed = reach(said, (item) =>
    needsIn(live)(item).filter((it) => isLoose(it) || (it.kind === 'sequence' && it.schema === item.schema)),
  );
  return itemsOf(
    live,
    (item) =>
      needed.includes(item) ||
      (needed.some(({ key }) => key === item.root) && !isOwn(live.get(item.root)) && isSayable(item)),
  );
}

function isInList({ columns, foreignKeys }: ListedTable, item: Item): boolean {
  const { kind, variety, keyColumns = [], needs } = item;
  if (variety === 'foreign key') return foreignKeys.some((key) => isSameSet(key.columns, keyColumns));
  if (variety === 'check')
    return columns.some(
      ({ name, values }) => values && isSameSet([name], keyColumns) && item.name.endsWith(`${name}_check`),
    );
  if (kind === 'default') return !needs.some((key) => key.startsWith('sequence'));
  return isKey(item) || ['table', 'column', 'not null'].includes(kind);
}
