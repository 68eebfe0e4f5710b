import type { ContractChange } from '../contracts/schemas.js';
import { keyOf } from '../urn.js';
import { findTag } from './findUntaggedColumns.js';
import { describeColumn, foldName } from './names.js';
import { WHOLE } from './protocol.js';
import type { Column, ColumnChange, ProductLineage, Relation } from './schemas.js';

const DROPPED = 'is dropped';
const SOURCES_NAMED = 3;

/** The columns that a plan drops, or gives another type, other sources, a weaker promise or a personal tag. */
export function findColumnChanges(
  before: ProductLineage,
  after: ProductLineage,
  ofContracts: ContractChange[],
  personalTags: string[],
): ColumnChange[] {
  const relations = new Map(after.relations.map((relation) => [relation.id, relation]));
  const doubted = new Set(after.gaps.filter(({ ofColumns }) => !ofColumns).map(({ component }) => component));
  const unsafe = ofContracts.filter(({ consumer }) => consumer !== 'safe');

  return before.relations.flatMap((old): ColumnChange[] => {
    const next = relations.get(old.id);
    // Only the component that makes a relation can say that something of it is gone.
    const isCertain = old.component !== undefined && !doubted.has(old.component);
    if (isCertain && next?.component === undefined) return [{ relation: old.id, column: WHOLE, change: DROPPED }];
    const columns = new Map(next?.columns.map((column) => [foldName(column.name), column]));
    const promises = unsafe.filter(({ port = '' }) => keyOf(port) === old.id);
    return old.columns.flatMap((column) => {
      const fresh = columns.get(foldName(column.name));
      const promise = promises.find((it) => columnNamedBy(it, old) === column);
      const isDropped = promise?.type === 'column-removed' && !fresh;
      const own = fresh ? differenceOf(column, fresh) : isCertain || isDropped ? DROPPED : undefined;
      const tag = findTag(column.tags, personalTags) ? undefined : findTag(fresh?.tags, personalTags);
      const change =
        own ?? (tag && `is now tagged ${tag}`) ?? (promise && `changes in its contract (${promise.message})`);
      return change && column.name !== WHOLE ? { relation: old.id, column: column.name, change } : [];
    });
  });
}

/** A path begins at a column, or at the object that holds it. */
function columnNamedBy({ path }: ContractChange, { columns }: Relation): Column | undefined {
  const named = path.slice(0, 2).map((part) => columns.find(({ name }) => foldName(name) === foldName(part)));
  return named[0] ?? named[1];
}

function differenceOf(old: Column, fresh: Column): string | undefined {
  if (old.type && fresh.type && old.type !== fresh.type) return `changes from ${old.type} to ${fresh.type}`;
  const [was = [], is = []] = [old, fresh].map(({ from }) => from.map(describeColumn).sort());
  if (was.length === 0 || is.length === 0 || old.unknown || fresh.unknown || was.join() === is.join()) return undefined;
  const list = (names: string[]) =>
    names.slice(0, SOURCES_NAMED).join(', ') + (names.length > SOURCES_NAMED ? ', …' : '');
  return `will be made from ${list(is)}, in place of ${list(was)}`;
}
