/**
 * `{ $yaml: FILE }`, `{ $json: FILE }` and `{ $text: FILE }` stand for the content of another file, and
 * `{ $dbt: FOLDER }` for the files of a dbt project.
 */
import type { Path } from '../findings.js';
import { type Data, entriesOf, isMapping, mappingOf } from './data.js';

export interface Placeholder {
  type: string;
  target: string;
}

export const PLACEHOLDER_TYPES = ['$yaml', '$json', '$text', '$dbt'];

/** Whether a text may hold one, found without parsing it. */
export function mentionsPlaceholder(text: string): boolean {
  return PLACEHOLDER_TYPES.some((type) => text.includes(type));
}

export function placeholderOf(value: Data | undefined): Placeholder | undefined {
  const [first, second] = isMapping(value) ? entriesOf(value) : [];
  if (!first || second) return undefined;
  const [type, target] = first;
  return PLACEHOLDER_TYPES.includes(type) && typeof target === 'string' ? { type, target } : undefined;
}

export function placeholdersIn(value: Data): Placeholder[] {
  const found: Placeholder[] = [];
  replacePlaceholders(value, (placeholder) => void found.push(placeholder));
  return found;
}

/** A placeholder for which `replace` gives `undefined` stays. */
export function replacePlaceholders(
  value: Data,
  replace: (placeholder: Placeholder, path: Path) => Data | undefined,
  path: Path = [],
): Data {
  if (Array.isArray(value)) return value.map((item, index) => replacePlaceholders(item, replace, [...path, index]));
  if (!isMapping(value)) return value;
  const placeholder = placeholderOf(value);
  if (!placeholder)
    return mappingOf(entriesOf(value).map(([key, item]) => [key, replacePlaceholders(item, replace, [...path, key])]));
  const content = replace(placeholder, path);
  return content === undefined ? value : content;
}
