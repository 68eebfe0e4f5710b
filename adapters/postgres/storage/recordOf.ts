/** A storage's record. For one that was deployed before records were kept, it is worked out from what is there. */
import { columnsIn, type Component } from '../../../adapters-sdk/index.js';
import type { Adoption } from '../adoption/ledger.js';
import { type Column, constraintOf, isRequired, readColumns, typeOf } from '../describe/columns.js';
import { fieldsOf, listOf } from '../describe/fields.js';
import { isSameSet } from '../describe/listedTable.js';
import { homeOf, type StorageSpecific } from '../describe/storage.js';
import { asDeployed, type Deployed, emptyRecord, type StorageRecord } from '../migration/record.js';
import { defaultNameOf, keyOf, literal } from '../names.js';
import { withBareTypes } from '../rehearsal/rehearseStorages.js';
import { identifier } from '../sql/parse.js';
import type { IndexedStructure } from '../structure/IndexedStructure.js';
import { isKey, type Item, itemKey, itemsOf, type Kind } from '../structure/item.js';
import { usesOf, wordsOf } from './access.js';

export interface Past {
  live: IndexedStructure;
  /** Of the product's storages, by their keys. */
  records: ReadonlyMap<string, StorageRecord>;
  adoptions: Adoption[];
}

/** `previous` is the component as it was last deployed, with its `info`, if that is known. */
export function recordOf(past: Past, component: Component, previous: Component | undefined): StorageRecord {
  const record = past.records.get(keyOf(component));
  return record && record.home === homeOf(component) ? record : unrecorded(past, keyOf(component), previous);
}

/** The keys of the tables that carry the component's key as their comment. */
function taggedTables(live: IndexedStructure, component: string): string[] {
  const tags = live.commentedWith(literal(component).trim());
  return tags
    .filter(({ key, root }) => key === itemKey('comment', `on ${root}`) && root.startsWith('table '))
    .map(({ root }) => root);
}

function unrecorded({ live, adoptions }: Past, component: string, previous: Component | undefined): StorageRecord {
  const record = emptyRecord();
  const adopted = adoptions.filter((it) => it.component === component);
  const roots = [...taggedTables(live, component), ...adopted.map(({ name }) => itemKey('table', name))];
  const retired = listOf(previous?.info?.publicInfo?.retiredColumns).map(fieldsOf);
  record.deployed = previous ? tablesIn(previous).flatMap((table) => deployedOf(table, live)) : [];
  const wasDescribed = new Set(record.deployed.map(({ key }) => key));

  for (const root of roots) {
    const parts = live.whole(root);
    const adoption = adopted.find(({ name }) => itemKey('table', name) === root);
    for (const item of parts) {
      const isOfList = ['table', 'column', 'not null'].includes(item.kind) || isKey(item);
      const isRetired =
        item.kind === 'column' && retired.some(({ table, column }) => table === item.parent && column === item.name);
      if (isRetired || (previous && !wasDescribed.has(root))) record.kept.push(item.key);
      else if (isOfList && (!previous || isKey(item) || wasDescribed.has(item.key))) record.described.push(item.key);
      else if (!isOfList && (adoption || item.kind === 'comment')) record.inherited.push(item.key);
    }
    const table = live.items.get(root);
    if (!adoption || !table) continue;
    record.inherited.push(
      ...itemsOf(live.around([root], []), ({ partition }) => partition !== undefined).map(({ key }) => key),
    );
    const writers = usesOf(table, parts).filter(({ verb }) => verb === 'writes');
    record.earlierAccess[root] = [
      ...adoption.readers.map((role) => wordsOf({ role, verb: 'reads' })),
      ...writers.map(wordsOf),
    ];
  }
  return record;
}

interface Table {
  name: string;
  columns: (Column & { type: string | undefined })[];
  unique: string[][];
}

/** An unrecorded deployment made one table of any contract, by these rules. */
export function tablesIn(component: Component): Table[] {
  const { table = defaultNameOf(component), unique, tables = [] } = fieldsOf(component.specific) as StorageSpecific;
  const { columns } = readColumns(columnsIn(component));
  return [...(columns.length > 0 ? [{ name: table, schema: columns, unique }] : []), ...tables].map((it) =>
    withBareTypes(
      {
        name: it.name,
        unique: it.unique ?? [],
        columns: it.schema.map((column) => ({ ...column, type: typeOf(column) })),
      },
      homeOf(component),
    ),
  );
}

export function keysOf({ columns, unique }: Table): [Item['variety'], string[]][] {
  const having = (constraint: string) =>
    columns.filter((it) => constraintOf(it) === constraint).map(({ name }) => name);
  return [
    ['primary key', having('PRIMARY_KEY')],
    ...[...having('UNIQUE').map((name) => [name]), ...unique].map((key): [Item['variety'], string[]] => [
      'unique',
      key,
    ]),
  ];
}

function deployedOf(described: Table, live: IndexedStructure): Deployed[] {
  const { name: table, columns } = described;
  const root = itemKey('table', table);
  const parts = live.whole(root);
  const partOf = (kind: Kind, name: string, definition: string): Deployed => ({
    key: itemKey(kind, name, table),
    kind,
    name,
    parent: table,
    root,
    definition,
    address: '',
  });
  const found = live.items.get(root);

  return [
    found ? asDeployed(found) : { key: root, kind: 'table', name: table, root, definition: '', address: '' },
    ...columns.flatMap((column, index) => {
      const { name, type = '' } = column;
      const isAlike = (part: Item) => part.kind === 'column' && part.type === type;
      const same = parts.find((part) => isAlike(part) && part.name === name);
      // If it is missing, what has its place and its type may be it, renamed by hand.
      const address = parts.find((part) => isAlike(part) && part.position === index + 1)?.address ?? '';
      return [
        same ? asDeployed(same) : { ...partOf('column', name, type), address },
        ...(isRequired(column) ? [partOf('not null', name, 'NOT NULL')] : []),
      ];
    }),
    ...keysOf(described)
      .filter(([, key]) => key.length > 0)
      .map(([variety, key]) => {
        const same = parts.find((part) => part.variety === variety && isSameSet(part.keyColumns, key));
        const definition = `${variety?.toUpperCase() ?? ''} (${key.map(identifier).join(', ')})`;
        return same ? asDeployed(same) : { ...partOf('constraint', definition, definition), variety };
      }),
  ];
}

/** Whether the record of a storage other than `component` describes the item with this key. */
export function isDescribedByAnother(
  records: ReadonlyMap<string, StorageRecord>,
  component: string,
  key: string,
): boolean {
  return [...records].some(([other, { described }]) => other !== component && described.includes(key));
}
