import { listOf } from '../catalog/entity.js';
import { wellFormed } from '../redact.js';
import { wordFor } from '../wordFor.js';
import { type Data, isMapping } from '../yaml/data.js';
import { readPath } from './paths.js';
import { asText, bounded, isEmpty, isTrue, joinTexts } from './values.js';

type Value = Data | undefined;

/** What may follow a `|` in an expression. */
export const FILTERS = new Map<string, (value: Value, argument?: Value) => Value>([
  ['default', (value, fallback) => (isEmpty(value) ? fallback : value)],
  ['first', (value) => listOf(value)[0]],
  ['last', (value) => listOf(value).at(-1)],
  ['length', lengthOf],
  ['join', (value, separator = ', ') => joinTexts(listOf(value), asText, asText(separator))],
  ['map', (value, key) => listOf(value).map((item) => readPath({ value: item }, asText(key).split('.')) ?? null)],
  ['lower', (value) => asText(value).toLowerCase()],
  ['upper', (value) => asText(value).toUpperCase()],
  ['truncate', truncate],
  ['urlencode', (value) => bounded(encodeURIComponent(wellFormed(asText(value))))],
  ['words', (value) => bounded(wordFor(asText(value)))],
  ['yesno', yesOrNo],
]);

function lengthOf(value: Value): number {
  if (isMapping(value)) return Object.keys(value).length;
  return Array.isArray(value) ? value.length : asText(value).length;
}

function truncate(value: Value, length: Value = 255): string {
  const text = asText(value);
  const most = Number(asText(length));
  return text.length > most ? `${wellFormed(text.slice(0, most))}…` : text;
}

function yesOrNo(value: Value): Value {
  if (value == null) return undefined;
  return isTrue(value) ? 'yes' : 'no';
}
