/** Where a storage stands before its change: what of the live schema is its own, and what its `migrate` has left to do. */
import type { Problem } from '../../../adapters-sdk/index.js';
import { type AdoptionCheck, checkAdoption } from '../adoption/checkAdoption.js';
import type { Workspace } from '../database/workspace.js';
import { componentsWithin } from '../describe/product.js';
import { declares, type Storage } from '../describe/storage.js';
import { withEntriesOf } from '../migration/journal.js';
import { newEnumValues } from '../migration/preludes.js';
import type { StorageRecord } from '../migration/record.js';
import { type Renaming, resolveRenames } from '../migration/renames.js';
import type { Step } from '../migration/step.js';
import { withoutTemporary } from '../migration/temporary.js';
import { keyOf } from '../names.js';
import type { PlanContext } from '../plan/withPlanContext.js';
import { namesIn } from '../sql/parse.js';
import { isRoot, type Item, itemKey, itemsOf, type Structure, structureOf } from '../structure/item.js';
import { applyLeniency, leniencyFor } from './leniency.js';
import { isDescribedByAnother, recordOf } from './recordOf.js';

export interface Standing {
  storage: Storage;
  /** Its journal already has the renames. */
  record: StorageRecord;
  /** What the rehearsal has built, placed in the storage's live schema. */
  described: Structure;
  /** The keys of its tables, views, types and functions. */
  roots: Set<string>;
  /** The part of the live structure that its change can touch. */
  surroundings: Structure;
  enumSteps: Step[];
  /** The surroundings after those steps, without the helpers that an earlier deployment has left. */
  start: Structure;
  renaming: Renaming;
  adoption: AdoptionCheck;
  /** With any of these, no steps can be worked out. */
  obstacles: Problem[];
  warnings: Problem[];
}

export async function standingOf(
  context: PlanContext,
  storage: Storage,
  rehearsed: Structure,
  broken: string[],
): Promise<Standing> {
  const { space, live, previousProduct } = context;
  const schema = storage.home ?? space.schema;
  const previous = previousProduct && componentsWithin(previousProduct).find((it) => keyOf(it) === storage.key);
  const record = withTakenOver(context, storage, recordOf(context, storage.component, previous), rehearsed);
  const roots = rootsOf(context, storage, { record, rehearsed, schema });
  const held = withoutTemporary(
    structureOf([...roots].flatMap((root) => live.whole(root)).filter((item) => item.schema === schema)),
  );

  // What is new in an adopted schema gets the owner of the tables there.
  const adopted = storage.home === undefined ? undefined : itemsOf(held, ({ kind }) => kind === 'table')[0];
  const ownerOf = ({ root }: Item) => held.get(root)?.owner ?? adopted?.owner ?? space.owner;
  const placed = structureOf(itemsOf(rehearsed).map((item) => ({ ...item, schema, owner: ownerOf(item) })));
  const granted = record.leniency ?? (record.described.length > 0 ? leniencyFor(storage, placed, held) : {});
  const { described, leniency, warnings } = applyLeniency(storage, placed, { leniency: granted, held, broken });

  const mark = context.rollback ? (record.journal.marks[storage.digest] ?? 0) : undefined;
  const renaming = resolveRenames({ held, wanted: described, record, listed: storage.migrate.renames, mark });
  const adoption = await checkAdoption(context, storage, {
    described,
    held,
    record,
    isRenaming: renaming.steps.length > 0,
  });
  const surroundings = surroundingsOf(context, storage, { roots, described, schema });
  const enums = newEnumValues(held, described);
  return {
    storage,
    record: { ...record, journal: renaming.journal, leniency },
    described,
    roots,
    surroundings,
    enumSteps: enums.steps,
    start: structureOf([...withoutTemporary(surroundings).values(), ...enums.extended]),
    renaming,
    warnings: [...warnings, ...renaming.warnings],
    adoption,
    obstacles: [...adoption.problems, ...renaming.problems, ...problemsOfOwners(space, held, described)],
  };
}

/** The keys of what it describes, and of what it has described and no other storage now does. */
function rootsOf(
  { live, product, records }: PlanContext,
  storage: Storage,
  { record, rehearsed, schema }: { record: StorageRecord; rehearsed: Structure; schema: string },
): Set<string> {
  const isAnothers = (root: Item) =>
    product.storages.some((other) => other !== storage && declares(other, root)) ||
    isDescribedByAnother(records, storage.key, root.key);
  const former = [...record.described, ...record.kept]
    .flatMap((key) => (rehearsed.has(key) ? [] : (live.items.get(key) ?? [])))
    .filter((item) => isRoot(item) && item.schema === schema && !isAnothers(item));
  const byAddress = record.deployed
    .filter(({ kind, key }) => kind === 'table' && !live.items.has(key))
    .map(({ address }) => address);
  const renamedByHand =
    byAddress.length > 0
      ? itemsOf(live.items, ({ kind, address }) => kind === 'table' && byAddress.includes(address))
      : [];
  return new Set([...itemsOf(rehearsed, isRoot), ...former, ...renamedByHand].map(({ key }) => key));
}

/** A table that moves here from another storage brings along what is known of it. */
function withTakenOver(
  { live, records }: PlanContext,
  { home }: Storage,
  record: StorageRecord,
  rehearsed: Structure,
): StorageRecord {
  const known = new Set([...record.described, ...record.kept]);
  const moved = itemsOf(rehearsed, (item) => isRoot(item) && !known.has(item.key) && live.items.has(item.key));
  if (moved.length === 0) return record;
  const parts = new Set(moved.flatMap(({ key }) => live.whole(key).map((item) => item.key)));
  const others = [...records.values()].filter((other) => other.home === home);
  const taken = (list: 'described' | 'kept' | 'inherited') => [
    ...record[list],
    ...others.flatMap((other) => other[list].filter((key) => parts.has(key))),
  ];
  const names = moved.map(({ name }) => name);
  const journal = others.reduce((all, other) => withEntriesOf(all, other.journal, names), record.journal);
  const earlierAccess = Object.fromEntries(
    [...others, record].flatMap((it) =>
      Object.entries(it.earlierAccess).filter(([key]) => it === record || parts.has(key)),
    ),
  );
  return {
    ...record,
    described: taken('described'),
    kept: taken('kept'),
    inherited: taken('inherited'),
    earlierAccess,
    journal,
  };
}

/** All that a change to the roots can touch, or name. Something of the same name in another schema is none of it. */
function surroundingsOf(
  { live, product }: PlanContext,
  { migrate }: Storage,
  { roots, described, schema }: { roots: Set<string>; described: Structure; schema: string },
): Structure {
  const own = [...roots].filter((key) => live.items.get(key)?.schema === schema);
  const affected = live.around(own, []);
  const ports = product.ports.filter(({ view }) => affected.has(itemKey('view', view)));
  const texts = [
    ...ports.map(({ source }) => source),
    ...[...migrate.conversions, ...migrate.backfills].map(({ expression }) => expression),
  ];
  const names = [
    ...texts.flatMap((text) => [...namesIn(text)]),
    ...itemsOf(described, (item) => isRoot(item) || item.index !== undefined).map(({ name }) => name),
  ];
  const needed = [
    ...itemsOf(described).flatMap(({ needs }) => needs),
    ...names.flatMap((name) => live.named(name).map(({ key }) => key)),
  ];
  return structureOf(itemsOf(live.around(own, needed), (item) => item.schema === schema || !roots.has(item.root)));
}

function problemsOfOwners({ schema, owner, runner }: Workspace, held: Structure, described: Structure) {
  return itemsOf(
    held,
    (item) =>
      isRoot(item) && described.has(item.key) && item.schema === schema && ![owner, runner].includes(item.owner),
  ).map((item) => ({
    message: `The ${item.key} exists, and is owned by "${item.owner}"`,
    solution: `Have the DBA hand it to the role ${owner}, or drop it.`,
  }));
}
