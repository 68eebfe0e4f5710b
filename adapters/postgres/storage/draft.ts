/** A storage's change while it is being worked out. All of this is pure. */
import { compare, type Comparison, onlyAdds } from '../migration/compare.js';
import { migrationOf } from '../migration/migrationOf.js';
import { type StorageRecord, withKeys } from '../migration/record.js';
import type { Migration, Step } from '../migration/step.js';
import { type Target, targetOf } from '../migration/target.js';
import { withUnstated } from '../migration/unstated.js';
import { type Values, valuesOf } from '../migration/values.js';
import { cutValuesOf } from '../plan/countRows.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import type { RenamedCopy } from '../rehearsal/renameCopy.js';
import { isRoot, type Item, itemKey, itemsOf, type Structure } from '../structure/item.js';
import { accessSteps, usesOf, wordsOf } from './access.js';
import type { Standing } from './standingOf.js';

/** Its keys are those that hold after `prelude`. */
export interface Draft {
  prelude: Step[];
  wanted: Structure;
  target: Target;
  record: StorageRecord;
  comparison: Comparison;
  values: Values;
}

export function wantedIn(current: Structure, { described, storage }: Standing): Structure {
  return withUnstated(described, current, storage.listed, storage.home !== undefined);
}

/** Without `renamed`, it is the change as it looks before any renames. */
export function draftOf({ removeData, mendDrift }: PlanContext, standing: Standing, renamed?: RenamedCopy): Draft {
  const { storage, adoption } = standing;
  const { current = standing.start, prelude = [], newKeyOf = (key: string) => key } = renamed ?? {};
  const wanted = wantedIn(current, standing);
  const record = withArrivals(withKeys(standing.record, newKeyOf), current, adoption.arriving);
  const target = targetOf({
    current,
    wanted,
    record,
    roots: new Set([...standing.roots].map(newKeyOf)),
    listed: new Set(storage.listed.map(({ name }) => itemKey('table', name))),
    hasDdl: storage.ddl.length > 0,
    isAdopted: storage.home !== undefined,
    arriving: adoption.arriving,
    removeData,
    mendDrift,
  });
  const comparison = compare(current, target.structure);
  return { prelude, wanted, target, record, comparison, values: valuesOf(comparison, storage.migrate, record) };
}

/** What changes nothing that exists needs no trial, since the rehearsal has built it already. */
export function needsTrial({ renaming, start, described }: Standing, { comparison, values }: Draft): boolean {
  // Tables, views and indexes share their names.
  const isNamed = (item: Item) => isRoot(item) || item.index !== undefined;
  const newNames = new Set(itemsOf(described, (item) => isNamed(item) && !start.has(item.key)).map(({ name }) => name));
  const hasRival = itemsOf(start).some((item) => isNamed(item) && newNames.has(item.name));
  return renaming.steps.length > 0 || !onlyAdds(comparison) || values.backfills.size > 0 || hasRival;
}

export function migrationFor(context: PlanContext, { comparison, wanted, record, values, prelude }: Draft): Migration {
  const { space, settings, removeData, reviewed, mendAccess } = context;
  const { current, target, dropped } = comparison;
  const mayLose = ({ key }: Item) => removeData && (reviewed?.drops.includes(cutValuesOf(key)) ?? true);
  const described = itemsOf(target, (item) => isRoot(item) && wanted.has(item.key));
  const rebuilt = ({ key }: Item) => !current.get(key)?.isDefiner || dropped.has(key);
  const allowance = mendAccess ? { earlierAccess: record.earlierAccess, writers: settings.writers } : undefined;
  return migrationOf(comparison, {
    values,
    prelude,
    mayLose,
    access: accessSteps(space, { target, described, rebuilt }, allowance),
  });
}

/** The record from the main transaction on. Until the deployment ends, it covers both the old and the new description. */
export function recordFor({ space, product }: PlanContext, { storage }: Standing, draft: Draft): StorageRecord {
  const { record, wanted, target, values, comparison } = draft;
  const { journal } = record;
  const partitions = record.inherited.filter((key) => comparison.current.get(key)?.partition && !wanted.has(key));
  return {
    ...record,
    home: storage.home,
    schemas: [space.schema, ...product.homes],
    described: [...new Set([...record.described, ...wanted.keys()])],
    kept: target.kept,
    inherited: [...target.inherited, ...partitions],
    journal: {
      ...journal,
      conversions: values.conversions,
      unfilled: [...values.backfills.values()].filter((rule) => !storage.migrate.backfills.includes(rule)),
      marks: { ...journal.marks, [storage.digest]: journal.renames.length },
    },
  };
}

/** A table that is adopted keeps its partitions, and those who could read or write it go on doing so. */
function withArrivals(record: StorageRecord, current: Structure, arriving: Set<string>): StorageRecord {
  const access = itemsOf(current, ({ key }) => arriving.has(key)).map((item): [string, string[]] => [
    item.key,
    usesOf(item, []).map(wordsOf),
  ]);
  const partitions = itemsOf(
    current,
    ({ key, partition }) =>
      partition !== undefined && !arriving.has(key) && arriving.has(itemKey('table', partition.of)),
  );
  return {
    ...record,
    inherited: [...record.inherited, ...partitions.map(({ key }) => key)],
    earlierAccess: { ...record.earlierAccess, ...Object.fromEntries(access) },
  };
}
