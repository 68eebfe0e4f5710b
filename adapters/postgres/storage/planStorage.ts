/** The one path of a storage's plan and deployment: from what it describes and what is live, to the steps between them. */
import type { Component } from '../../../adapters-sdk/index.js';
import { checkAdoption, refuseChanges } from '../adoption/checkAdoption.js';
import { refuseUntrusted } from '../adoption/refuseUntrusted.js';
import { tentatively } from '../database/connect.js';
import type { Workspace } from '../database/workspace.js';
import { componentsWithin, type Product } from '../describe/product.js';
import { declares, type Storage } from '../describe/storage.js';
import { compare, type Comparison, onlyAdds } from '../migration/compare.js';
import { sortEntries } from '../migration/entries.js';
import { migrationOf } from '../migration/migrationOf.js';
import { newEnumValues } from '../migration/preludes.js';
import { type StorageRecord, withKeys } from '../migration/record.js';
import { resolveRenames } from '../migration/renames.js';
import type { Migration } from '../migration/step.js';
import { targetOf } from '../migration/target.js';
import { clearLeftovers, withoutTemporary } from '../migration/temporary.js';
import { withUnstated } from '../migration/unstated.js';
import { type Values, valuesOf } from '../migration/values.js';
import { keyOf } from '../names.js';
import { countRows, cutValuesOf } from '../plan/countRows.js';
import { type Findings, mergeFindings } from '../plan/findings.js';
import { findOutsiders, nameOutsiders } from '../plan/outsiders.js';
import { renameCopy, type RenamedCopy } from '../rehearsal/renameCopy.js';
import type { Scratch } from '../rehearsal/scratch.js';
import { trySteps } from '../rehearsal/trySteps.js';
import type { Settings } from '../settings.js';
import { namesIn } from '../sql/parse.js';
import { isRoot, type Item, itemKey, itemsOf, type Structure, structureOf } from '../structure/item.js';
import { accessSteps, usesOf, wordsOf } from './access.js';
import { adviceOn, nameCasualties } from './advice.js';
import { chooseGentleWays } from './gentleWays.js';
import { type Past, recordOf } from './recordOf.js';
import { settleOnCopy } from './settleOnCopy.js';

export interface PlanContext extends Past {
  space: Workspace;
  scratch: Scratch;
  product: Product;
  settings: Settings;
  previousProduct: Component | undefined;
  removeData: boolean;
  mendDrift: boolean;
  mendAccess: boolean;
  /** What a plan that was reviewed has named, if this is its deployment. */
  reviewed?: { drops: string[] };
}

export interface StoragePlan extends Findings {
  migration: Migration;
  /** The part of the live structure that it concerns, and the same once it has run. */
  before: Structure;
  comparison: Comparison;
  /** The keys of what the storage describes. */
  described: string[];
  /** Its record from the main transaction on. */
  record: StorageRecord;
  /** Whether the owner of adopted tables has lent the product its rights. */
  isTrusted: boolean;
}

export async function planStorage(context: PlanContext, storage: Storage, rehearsed: Structure): Promise<StoragePlan> {
  const { space, scratch, live, product } = context;
  const schema = storage.home ?? space.schema;
  const previous = context.previousProduct && componentsWithin(context.previousProduct).find((it) => keyOf(it) === storage.key);
  const record = withTakenOver(context, storage, recordOf(context, storage.component, previous), rehearsed);
  const roots = rootsOf(context, storage, { record, rehearsed, schema });
  const held = structureOf([...roots].flatMap((root) => live.whole(root)).filter((item) => item.schema === schema));
  const owner = storage.home === undefined ? space.owner : (itemsOf(held, ({ kind }) => kind === 'table')[0]?.owner ?? space.owner);
  const described = structureOf(itemsOf(rehearsed).map((item) => ({ ...item, schema, owner: held.get(item.root)?.owner ?? owner })));
  const wantedFor = (current: Structure) => withUnstated(described, current, storage.listed, storage.home !== undefined);

  const entries = sortEntries(storage.migrate, described, record.applied);
  const former = storage.formerName && held.has(itemKey('table', storage.formerName.from)) && !held.has(itemKey('table', storage.formerName.table)) ? [storage.formerName] : [];
  const renaming = resolveRenames({ held: withoutTemporary(held), wanted: described, record, listed: [...former, ...entries.listed.renames], fresh: [...former, ...entries.fresh.renames] });
  const enums = newEnumValues(held, described);
  const adoption = await checkAdoption(context, storage, { described, held, record, isRenaming: renaming.steps.length > 0 });
  const before = surroundingsOf(context, storage, { roots, described, schema });
  const start = structureOf([...withoutTemporary(before).values(), ...enums.extended]);

  const settle = ({ current, newKeyOf }: Pick<RenamedCopy, 'current' | 'newKeyOf'>) => {
    const wanted = wantedFor(current);
    const mapped = withKeys(record, newKeyOf);
    const target = targetOf({
      ...context,
      current,
      wanted,
      record: mapped,
      roots: new Set([...roots].map(newKeyOf)),
      listed: new Set(storage.listed.map(({ name }) => itemKey('table', name))),
      hasDdl: storage.ddl.length > 0,
      isAdopted: storage.home !== undefined,
      arriving: adoption.arriving,
    });
    return { wanted, target, record: mapped, comparison: compare(current, target.structure) };
  };

  // What changes nothing that exists needs no trial, since the rehearsal has built it already.
  let settled = settle({ current: start, newKeyOf: (key) => key });
  const obstacles = [...adoption.problems, ...renaming.problems, ...problemsOfOwners(space, held, described)];
  const isSimple = renaming.steps.length === 0 && onlyAdds(settled.comparison) && valuesOf(settled.comparison, entries, record).backfills.size === 0 && !hasRivalNames(before, described);
  const mayLose = ({ key }: Item) => context.removeData && (context.reviewed?.drops.includes(cutValuesOf(key)) ?? true);

  const findings: Partial<Findings>[] = [{ problems: obstacles, warnings: renaming.warnings }];
  let prelude = renaming.steps;
  let values: Values = valuesOf(settled.comparison, entries, record);
  let { comparison } = settled;
  const build = () => {
    const { target, dropped, current } = comparison;
    const own = itemsOf(target, (item) => isRoot(item) && settled.wanted.has(item.key));
    const allowance = context.mendAccess ? { earlierAccess: earlierAccessOf(settled.record, adoption.arriving, current), writers: context.settings.writers } : undefined;
    const access = accessSteps(space, { target, described: own, rebuilt: ({ key }) => !current.get(key)?.isDefiner || dropped.has(key) }, allowance);
    return migrationOf(comparison, { values, prelude, mayLose, access });
  };

  if (!isSimple && obstacles.length === 0) {
    await tentatively(scratch.db, async () => {
      const copy = await renameCopy(scratch, start, { renames: renaming.steps, wantedFor });
      if (copy.problem) return void findings.push({ problems: [copy.problem] });
      prelude = copy.prelude;
      settled = settle(copy);
      const trial = await settleOnCopy(context, { ...settled, copy, valuesFor: (it) => valuesOf(it, entries, settled.record) });
      const gentle = await chooseGentleWays(context, trial.comparison, { values: valuesOf(trial.comparison, entries, settled.record), entries });
      ({ comparison, values } = gentle);
      const problem = trial.problem ?? (await trySteps(scratch.db, build().stages.flat(), copy.uncopied));
      findings.push({ problems: problem ? [problem] : [], warnings: gentle.warnings });
    });
  }

  const migration = build();
  const steps = migration.stages.flat();
  findings.push(settled.target, values, adviceOn(storage, comparison, settled), await nameCasualties(context, steps, { comparison, wanted: settled.wanted, roots }));
  findings.push({ problems: refuseChanges(adoption.arriving, comparison, settled.wanted) });
  if (mergeFindings(...findings).problems.length === 0) {
    const retyped = [...values.retypes.values()].map(({ before: column }) => column);
    const outsiders = await findOutsiders(space.admin, [...steps.map(({ item }) => item), ...retyped], live.items);
    const untrusted = adoption.isTrusted || storage.home === undefined ? [] : await refuseUntrusted(context, storage, { comparison, values, wanted: settled.wanted });
    findings.push({ problems: [...(await nameOutsiders(space.admin, steps, outsiders, retyped)), ...untrusted] });
    if (untrusted.length === 0) findings.push(await countRows(space, steps, { comparison, values }, { homes: product.homes, seconds: context.settings.countSeconds, removeData: context.removeData }));
  }

  const first = [clearLeftovers(before, roots, steps), enums.steps].filter((stage) => stage.length > 0);
  const wantedKeys = [...settled.wanted.keys()];
  return {
    ...mergeFindings(...findings),
    migration: { ...migration, stages: obstacles.length > 0 ? [] : [...first, ...migration.stages] },
    before,
    comparison,
    described: wantedKeys,
    isTrusted: adoption.isTrusted,
    record: {
      ...settled.record,
      home: storage.home,
      schemas: [space.schema, ...product.homes],
      described: [...new Set([...settled.record.described, ...wantedKeys])],
      kept: settled.target.kept,
      inherited: [...settled.target.inherited, ...inheritedPartitions(comparison.current, settled, adoption.arriving)],
      earlierAccess: earlierAccessOf(settled.record, adoption.arriving, comparison.current),
      applied: entries.applied,
      renames: renaming.history,
      conversions: values.conversions,
      unfilled: [...values.backfills.values()],
    },
  };
}

/** The keys of what it describes, and of what it has described and no other storage now does. */
function rootsOf({ live, product, records }: PlanContext, storage: Storage, { record, rehearsed, schema }: { record: StorageRecord; rehearsed: Structure; schema: string }): Set<string> {
  const isAnothers = (root: Item) =>
    product.storages.some((other) => other !== storage && declares(other, root)) ||
    [...records].some(([key, other]) => key !== storage.key && other.kind === 'storage' && other.described.includes(root.key));
  const former = [...record.described, ...record.kept]
    .flatMap((key) => (rehearsed.has(key) ? [] : (live.items.get(key) ?? [])))
    .filter((item) => isRoot(item) && item.schema === schema && !isAnothers(item));
  const byAddress = record.deployed.filter(({ kind, key }) => kind === 'table' && !live.items.has(key)).map(({ address }) => address);
  const renamedByHand = byAddress.length > 0 ? itemsOf(live.items, ({ kind, address }) => kind === 'table' && byAddress.includes(address)) : [];
  return new Set([...itemsOf(rehearsed, isRoot), ...former, ...renamedByHand].map(({ key }) => key));
}

/** A table that moves here from another storage brings along what is known of it. */
function withTakenOver({ live, records }: PlanContext, { home }: Storage, record: StorageRecord, rehearsed: Structure): StorageRecord {
  const known = new Set([...record.described, ...record.kept]);
  const moved = itemsOf(rehearsed, (item) => isRoot(item) && !known.has(item.key) && live.items.has(item.key));
  if (moved.length === 0) return record;
  const parts = new Set(moved.flatMap(({ key }) => live.whole(key).map((item) => item.key)));
  const others = [...records.values()].filter((other) => other.kind === 'storage' && other.home === home);
  const taken = (list: 'described' | 'kept' | 'inherited') => [...record[list], ...others.flatMap((other) => other[list].filter((key) => parts.has(key)))];
  const earlierAccess = Object.fromEntries([...others, record].flatMap((it) => Object.entries(it.earlierAccess).filter(([key]) => it === record || parts.has(key))));
  return { ...record, described: taken('described'), kept: taken('kept'), inherited: taken('inherited'), earlierAccess };
}

/** All that a change to the roots can touch, or name. Something of the same name in another schema is none of it. */
function surroundingsOf({ live, product }: PlanContext, { migrate }: Storage, { roots, described, schema }: { roots: Set<string>; described: Structure; schema: string }): Structure {
  const own = [...roots].filter((key) => live.items.get(key)?.schema === schema);
  const affected = live.around(own, []);
  const ports = product.ports.filter(({ view }) => affected.has(itemKey('view', view)));
  const texts = [...ports.map(({ source }) => source), ...[...migrate.conversions, ...migrate.backfills].map(({ expression }) => expression)];
  const names = [...texts.flatMap((text) => [...namesIn(text)]), ...itemsOf(described, (item) => isRoot(item) || item.index !== undefined).map(({ name }) => name)];
  const needed = [...itemsOf(described).flatMap(({ needs }) => needs), ...names.flatMap((name) => live.named(name).map(({ key }) => key))];
  return structureOf(itemsOf(live.around(own, needed), (item) => item.schema === schema || !roots.has(item.root)));
}

/** Tables, views and indexes share their names. */
function hasRivalNames(live: Structure, described: Structure): boolean {
  const isNamed = (item: Item) => isRoot(item) || item.index !== undefined;
  const wanted = new Set(itemsOf(described, (item) => isNamed(item) && !live.has(item.key)).map(({ name }) => name));
  return itemsOf(live, (item) => isNamed(item) && wanted.has(item.name)).length > 0;
}

function problemsOfOwners({ schema, owner, runner }: Workspace, held: Structure, described: Structure) {
  return itemsOf(held, (item) => isRoot(item) && described.has(item.key) && item.schema === schema && ![owner, runner].includes(item.owner)).map((item) => ({
    message: `The ${item.key} exists, and is owned by "${item.owner}"`,
    solution: `Have the DBA hand it to the role ${owner}, or drop it.`,
  }));
}

/** Those who could read or write a relation when it was adopted go on doing so. */
function earlierAccessOf({ earlierAccess }: StorageRecord, arriving: Set<string>, current: Structure): StorageRecord['earlierAccess'] {
  const arrivals = itemsOf(current, ({ key }) => arriving.has(key)).map((item): [string, string[]] => [item.key, usesOf(item, []).map(wordsOf)]);
  return { ...earlierAccess, ...Object.fromEntries(arrivals) };
}

function inheritedPartitions(current: Structure, { record, wanted }: { record: StorageRecord; wanted: Structure }, arriving: Set<string>): string[] {
  const isInherited = ({ key, partition }: Item) => record.inherited.includes(key) || arriving.has(itemKey('table', partition?.of ?? ''));
  return itemsOf(current, (item) => item.partition !== undefined && !wanted.has(item.key) && isInherited(item)).map(({ key }) => key);
}
