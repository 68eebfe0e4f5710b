import { type Data, entriesOf, isMapping, mappingOf, valueAt } from '../yaml/data.js';
import { isSameData } from '../yaml/isSameData.js';
import { placeholderOf } from '../yaml/placeholders.js';

/**
 * Merges the partial document of an edit skeleton into the real one. `before` is that skeleton with the old answers, and
 * `after` with the new. What is the same in both was not edited, so it only fills gaps: a field that the team has
 * changed by hand stays. What was edited is replaced, lists as a whole, or removed if it is now empty.
 */
export function mergePartial(
  current: Data | undefined,
  before: Data | undefined,
  after: Data | undefined,
): Data | undefined {
  const isGroup = isMapping(after ?? before) && !placeholderOf(after ?? before) && !placeholderOf(current);
  if (isGroup && (current == null || isMapping(current))) {
    const keys = new Set(
      [current, before, after].flatMap((it) => (isMapping(it) ? entriesOf(it).map(([key]) => key) : [])),
    );
    const entries = [...keys].flatMap((key) => {
      const value = mergePartial(valueAt(current, key), valueAt(before, key), valueAt(after, key));
      return value === undefined ? [] : [[key, value] as const];
    });
    if (entries.length > 0) return mappingOf(entries);
    return isMapping(current) && entriesOf(current).length > 0 ? undefined : current;
  }
  if (current === undefined && isBlank(after)) return undefined;
  if (current !== undefined && isSameData(before ?? null, after ?? null)) return current;
  return after ?? undefined;
}

function isBlank(value: Data | undefined): boolean {
  return value == null || value === '' || (Array.isArray(value) && value.length === 0);
}
