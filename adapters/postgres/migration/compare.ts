/** How to get from one structure to another, as a pure function of the two. */
import { identifier } from '../sql/parse.js';
import { dependentsIn } from '../structure/graph.js';
import { type Item, itemsOf, type Structure } from '../structure/item.js';
import { canAlter, isExtensionOf } from './alterations.js';

/** The sets hold keys. Whatever is in `target` and is dropped, or not in `current`, is created. */
export interface Comparison {
  current: Structure;
  /** Without what cannot outlast the things that it needs. */
  target: Structure;
  dropped: Set<string>;
  altered: Set<string>;
  /** Columns whose values are converted. */
  retyped: Set<string>;
  /** Those of them that get their new type by being swapped for another column. */
  shadowed: ReadonlySet<string>;
  /** Views that let go of their tables for a moment, and keep their grants and dependents. */
  detached: Set<string>;
}

/** PostgreSQL carries these over when it changes the type of their column. */
const SURVIVE_RETYPE = [
  'not null',
  'identity',
  'sequence owner',
  'comment',
  'index',
  'statistics',
  'primary key',
  'unique',
  'exclusion',
];
/** These hold or have judged results of the functions that they call. */
const STORE_RESULTS = ['index', 'column', 'check', 'exclusion'];

export function compare(current: Structure, wanted: Structure, shadowed: ReadonlySet<string> = new Set()): Comparison {
  const dependentsOf = dependentsIn(current);
  const target = withoutOrphans(current, wanted);
  const result: Comparison = {
    current,
    target,
    shadowed,
    dropped: new Set(),
    altered: new Set(),
    retyped: new Set(),
    detached: new Set(),
  };
  const sortOf = ({ kind, variety }: Item) => (kind === 'constraint' ? (variety ?? kind) : kind);

  function drop(item: Item): void {
    if (result.dropped.has(item.key)) return;
    result.dropped.add(item.key);
    for (const set of [result.altered, result.retyped, result.detached]) set.delete(item.key);
    for (const dependent of dependentsOf(item)) displace(dependent, item);
  }

  function retype(column: Item): void {
    if (result.retyped.has(column.key) || result.dropped.has(column.key)) return;
    result.retyped.add(column.key);
    const surviving = shadowed.has(column.key) ? ['not null'] : SURVIVE_RETYPE;
    for (const dependent of dependentsOf(column))
      if (!surviving.includes(sortOf(dependent))) displace(dependent, column);
  }

  function displace(item: Item, cause: Item): void {
    const after = target.get(item.key);
    const hasThatType = after && item.kind === 'column' && cause.kind === 'type' && after.expression === undefined;
    const canDetach = after && item.kind === 'view' && isExtensionOf(item, after) && !hasColumnOfType(item, cause);
    if (hasThatType) retype(item);
    else if (!canDetach) drop(item);
    else if (!result.dropped.has(item.key)) result.detached.add(item.key);
  }

  for (const item of current.values()) {
    const after = target.get(item.key);
    if (result.dropped.has(item.key) || (after && isAlike(item, after))) continue;
    if (after && item.kind === 'column' && after.expression === undefined) {
      if (item.expression !== undefined) result.altered.add(item.key);
      if (item.type !== after.type || item.collation !== after.collation) retype(item);
    } else if (after && canAlter(item, after)) {
      result.altered.add(item.key);
      const stale =
        item.kind === 'function' ? dependentsOf(item).filter((it) => STORE_RESULTS.includes(sortOf(it))) : [];
      for (const dependent of stale) drop(dependent);
    } else {
      drop(item);
    }
  }
  return result;
}

export function isAlike(a: Pick<Item, 'definition' | 'isDormant'>, b: Pick<Item, 'definition' | 'isDormant'>): boolean {
  return a.definition === b.definition && Boolean(a.isDormant) === Boolean(b.isDormant);
}

export function createdBy({ current, target, dropped }: Comparison): Item[] {
  return itemsOf(target, ({ key }) => !current.has(key) || dropped.has(key));
}

/** Whether it only adds whole tables, views, types or functions. */
export function onlyAdds(comparison: Comparison): boolean {
  const { current, dropped, altered, retyped } = comparison;
  return (
    dropped.size + altered.size + retyped.size === 0 && createdBy(comparison).every(({ root }) => !current.has(root))
  );
}

/** Whether the item is a part of a table or domain that is there, and stays, and so may meet rows. */
export function meetsRows({ current, dropped }: Comparison, { key, root }: Item): boolean {
  return key !== root && current.has(root) && !dropped.has(root);
}

function withoutOrphans(current: Structure, wanted: Structure): Structure {
  const target = new Map(wanted);
  const dependentsOf = dependentsIn(wanted);
  const missing = itemsOf(current, ({ key }) => !wanted.has(key));
  for (const item of missing) missing.push(...dependentsOf(item).filter(({ key }) => target.delete(key)));
  return target;
}

function hasColumnOfType({ columns = [] }: Item, { kind, name }: Item): boolean {
  const spelled = identifier(name);
  return (
    kind !== 'column' &&
    columns.some(({ type, collation }) => type.replace(/\[\]$/, '') === spelled || collation === spelled)
  );
}
