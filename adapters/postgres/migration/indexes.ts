/** Builds an index or a key on a table that is in use. */
import { fitName } from '../names.js';
import { identifier, replaceColumns } from '../sql/parse.js';
import { words } from '../structure/definitions.js';
import { isKey, type Item, itemKey, itemsOf } from '../structure/item.js';
import { createIndex, createStatementOf } from '../structure/statements.js';
import type { Comparison } from './compare.js';
import type { Retype } from './retype.js';
import { shadowNameOf } from './shadow.js';
import { SCANNING, type Stage, type Step, stepOf } from './step.js';
import { temporaryName } from './temporary.js';

/** The stages that build it concurrently, and the quick steps that then put it in place. */
export interface Build {
  stages: Stage[];
  finish: Step[];
}

/** PostgreSQL cannot do that for an exclusion, nor for a key of a partitioned table. */
export function canBuildConcurrently({ target }: Comparison, item: Item): boolean {
  if (!item.index || item.definition.includes('WITHOUT OVERLAPS')) return false;
  if (!target.get(item.root)?.partitionBy) return true;
  return item.kind === 'index' && partitionsOf(target, item).every(({ partitionBy }) => !partitionBy);
}

/** What replaces an index is built before that goes, if all that it needs is there. Then a key is never missing. */
export function canBuildAhead(comparison: Comparison, item: Item): boolean {
  const { current, target, dropped, altered, retyped, shadowed } = comparison;
  const isReady = (key: string) =>
    current.has(key) && !dropped.has(key) && !altered.has(key) && (shadowed.has(key) || !retyped.has(key));
  const replaces =
    itemsOf(current, ({ key, root, index }) => root === item.root && index !== undefined && dropped.has(key)).length >
    0;
  return (
    replaces &&
    canBuildConcurrently(comparison, item) &&
    !target.get(item.root)?.partitionBy &&
    item.needs.every(isReady)
  );
}

/** It runs before the renames, so it uses the names of today, and the shadows of columns that have one. */
export function buildAhead({ current, shadowed }: Comparison, item: Item, retypes: Map<string, Retype>): Build {
  const using = replaceColumns(item.index?.using ?? '', (name) => {
    const key = itemKey('column', name, item.parent);
    const retype = retypes.get(key);
    if (retype && shadowed.has(key)) return shadowNameOf(retype);
    const column = current.get(key)?.origin;
    return column && identifier(column.name);
  });
  const today = {
    ...item,
    parent: current.get(item.root)?.origin?.name,
    index: item.index && { ...item.index, using },
  };
  const name = temporaryName(item.key, using, item.definition);
  return { stages: [[concurrently(today, name, [item])]], finish: [putInPlace(item, name)] };
}

export function buildAfterwards({ target }: Comparison, item: Item): Build {
  if (target.get(item.root)?.partitionBy) return buildByPartition(item, partitionsOf(target, item));
  if (!isKey(item)) return { stages: [[concurrently(item, item.name, [item])]], finish: [] };
  const name = temporaryName(item.key, item.definition);
  return { stages: [[concurrently(item, name, [item])]], finish: [putInPlace(item, name)] };
}

export function buildUnderLock(item: Item): Step {
  return stepOf(item, createStatementOf(item), {
    hazards: item.kind === 'index' ? ['blocks-writers'] : SCANNING,
    demands: [item],
  });
}

function buildByPartition(item: Item, partitions: Item[]): Build {
  const builds = partitions.map((partition, index) => {
    const name = temporaryName(item.key, item.definition, partition.name);
    const part = {
      ...item,
      parent: partition.name,
      root: partition.key,
      name: fitName(`${partition.name}_${item.name}`),
    };
    const attach = `ALTER INDEX ${identifier(item.name)} ATTACH PARTITION ${identifier(part.name)}`;
    return {
      stage: [concurrently(part, name, index === 0 ? [item] : [])],
      finish: [putInPlace(part, name), stepOf(part, attach)],
    };
  });
  const parent = stepOf(item, createIndex(item, { table: `ONLY ${identifier(item.parent ?? '')}` }));
  return { stages: builds.map(({ stage }) => stage), finish: [parent, ...builds.flatMap(({ finish }) => finish)] };
}

function concurrently(item: Item, name: string, demands: Item[]): Step {
  return stepOf(item, createIndex(item, { name, how: 'CONCURRENTLY' }), { concurrentIndex: name, demands });
}

function putInPlace(item: Item, index: string): Step {
  const name = identifier(item.name);
  if (!isKey(item)) return stepOf(item, `ALTER INDEX ${index} RENAME TO ${name}`);
  const deferral = /DEFERRABLE(?: INITIALLY DEFERRED)?$/.exec(item.definition)?.[0];
  const add = `ALTER TABLE ${identifier(item.parent ?? '')} ADD CONSTRAINT ${name} ${item.variety?.toUpperCase() ?? ''}`;
  return stepOf(item, words(add, `USING INDEX ${index}`, deferral));
}

function partitionsOf(target: Comparison['target'], { parent }: Item): Item[] {
  return itemsOf(target, ({ partition }) => partition !== undefined && partition.of === parent);
}
