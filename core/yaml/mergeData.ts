import { type Data, entriesOf, isMapping, mappingOf } from './data.js';

/** Mappings merge key by key, and anything else is replaced. A key that is left empty does not wipe out a mapping. */
export function mergeData(base: Data | undefined, override: Data | undefined): Data {
  if (override === undefined || (override === null && isMapping(base))) return base ?? null;
  if (!isMapping(base) || !isMapping(override)) return override;
  const merged = new Map(entriesOf(base));
  for (const [key, value] of entriesOf(override)) merged.set(key, mergeData(merged.get(key), value));
  return mappingOf(merged);
}
