/** How a storage's tables differ from what was deployed. */
import {
  AdapterError,
  type Component,
  type Difference,
  type Drift,
  type Fields,
  type Outputs,
} from '../../../adapters-sdk/index.js';
import { adoptionsOf } from '../adoption/ledger.js';
import type { Look } from '../database/look.js';
import { readRecords } from '../database/records.js';
import type { Place } from '../database/workspace.js';
import { columnListIn } from '../describe/contractOf.js';
import { isOdcs } from '../describe/fromOdcs.js';
import { type Reversal, reverseTargetOf } from '../describe/reverseTarget.js';
import { describeStorage, homeOf, type StorageSpecific } from '../describe/storage.js';
import { emptyRecord, type StorageRecord } from '../migration/record.js';
import { defaultNameOf, keyOf } from '../names.js';
import { readLive } from '../plan/readLive.js';
import { IndexedStructure } from '../structure/IndexedStructure.js';
import { isRelation, isRoot, type Item, itemKey, itemsOf, structureOf, UNDESCRIBABLE } from '../structure/item.js';
import { snapshot } from '../structure/snapshot.js';
import { compareAccess, missingPrivileges, straysOf, type Use } from './access.js';
import { differencesOf } from './differencesOf.js';
import { recordOf } from './recordOf.js';
import { updatesOf } from './updatesOf.js';

interface Deployed {
  component: Component;
  specific: StorageSpecific;
  outputs: Outputs;
}

export async function driftOfStorage(
  place: Place,
  { component, specific, outputs }: Deployed,
  writers: string[],
): Promise<Drift> {
  const { admin, runner } = place;
  const storage = describeStorage(component, specific, () => false);
  const records = await readRecords<StorageRecord>(place, 'storage', storage.key);
  const stored = records.get(storage.key);
  const schemas = stored?.schemas.length ? stored.schemas : [storage.home ?? place.schema];
  const roots = stored?.deployed.filter(({ key, root }) => key === root);
  const isPlain = roots?.every(
    ({ kind, definition }) => (kind === 'table' || kind === 'sequence') && !definition.includes('PARTITION'),
  );
  const found = await snapshot(admin, { schemas, relations: isPlain ? roots?.map(({ name }) => name) : undefined });
  const live = new IndexedStructure(found.values());
  const adoptions = stored || storage.home === undefined ? [] : await adoptionsOf(admin, place.schema);
  const record = recordOf({ live, records, adoptions }, component, { ...component, info: outputs });

  const own = record.deployed.filter(({ key, root }) => key === root).flatMap(({ key }) => found.get(key) ?? []);
  const partitions = itemsOf(
    found,
    (item) =>
      item.partition !== undefined && !own.includes(item) && own.some(({ name }) => name === item.partition?.of),
  );
  const described = new Set(record.deployed.map(({ key }) => key));
  const spare = new Set([...record.kept, ...record.inherited]);
  const isListComment = ({ kind, root }: Item) =>
    kind === 'comment' && storage.listed.some(({ name }) => itemKey('table', name) === root);
  const present = [...own.flatMap(({ key }) => live.whole(key)), ...partitions].filter(
    (item) => described.has(item.key) || !(spare.has(item.key) || isListComment(item)),
  );
  const differences = differencesOf(record.deployed, present);

  const access = own.filter(isRelation).flatMap((relation): Difference[] => {
    const lacking = missingPrivileges(relation, runner).map((privilege): Use => ({
      role: runner,
      verb: privilege === 'SELECT' || privilege === 'USAGE' ? 'reads' : 'writes',
    }));
    const strays = straysOf(relation, live.whole(relation.key), { ...record, runner, writers });
    return compareAccess([...new Map(lacking.map((use) => [use.verb, use])).values()], strays, relation.name);
  });
  const isDescribable = ({ kind }: Item) => !UNDESCRIBABLE.includes(kind);
  const canAdopt =
    differencesOf(record.deployed, present.filter(isDescribable)).length > 0 &&
    !(isOdcs(component) && storage.listed.length > 0);
  return {
    differences: [...differences, ...access],
    updates: canAdopt ? updatesOf(storage, await snapshot(admin, { schemas }), record) : {},
  };
}

/** It reads the product's own schema, or the tables that it has adopted, and no others. */
export function reverseStorage(look: Look, request: Reversal): Promise<Fields> {
  const named = request.params.table === undefined ? {} : { table: request.params.table };
  const { component, ...target } = reverseTargetOf(request, named);
  return look(target, async (place) => {
    const home = homeOf(component);
    const { ddl, table = defaultNameOf(component), tables = [], ...rest } = component.specific as StorageSpecific;
    const adopted = (await adoptionsOf(place.admin, place.schema))
      .filter((it) => it.home === home)
      .map(({ name }) => itemKey('table', name));
    const record =
      (await readRecords<StorageRecord>(place, 'storage', keyOf(component))).get(keyOf(component)) ?? emptyRecord();
    const isOpen = ({ schema, root }: Item) =>
      schema === (home ?? place.schema) && (home === undefined || !root.startsWith('table ') || adopted.includes(root));
    const live = structureOf(itemsOf(await readLive(place, home === undefined ? [] : [home]), isOpen));

    const hasMain =
      (tables.length === 0 && ddl === undefined) || 'table' in named || columnListIn(component).columns.length > 0;
    const missing = [...(hasMain ? [table] : []), ...tables.map(({ name }) => name)].find(
      (name) => !live.has(itemKey('table', name)),
    );
    if (missing !== undefined || (!hasMain && tables.length === 0 && record.described.length === 0)) {
      const known = itemsOf(live, (item) => isRoot(item) && item.kind === 'table').map(({ name }) => name);
      throw new AdapterError(
        `The product has no table${missing === undefined ? '' : ` "${missing}"`} in ${target.environment}`,
        {
          solutions: [known.length > 0 ? `Name one of these as "table": ${known.join(', ')}.` : 'Deploy it first.'],
        },
      );
    }
    const storage = describeStorage(
      component,
      { ...rest, table, tables, ddl: typeof ddl === 'string' ? ddl : undefined },
      () => false,
    );
    const isOfOther = 'table' in named && !record.described.includes(itemKey('table', table));
    return {
      ...('table' in named && { 'spec.mesh.specific.table': table }),
      ...updatesOf(storage, live, isOfOther ? emptyRecord() : record, hasMain ? table : undefined),
    };
  });
}
