import type { TSchema } from 'typebox';
import { formatPath, type Path } from '../core/findings.js';
import { refuseOver, type RequestLimits } from '../core/requestLimits.js';

interface Shape {
  type?: string;
  anyOf?: Shape[];
  properties?: Record<string, Shape>;
  patternProperties?: object;
  items?: Shape;
  maxLength?: number;
  maxItems?: number;
}

/** These hold files, reports, SPARQL, or a whole question. The limits on documents are theirs. */
const DOCUMENTS = new Set<unknown>(['descriptor', 'text', 'files', 'query', 'errors', 'message', 'cursor']);

/**
 * Bounds each list and text that a schema declares and does not bound itself, so no route can be left without a bound.
 * It comes before the schema's own check, which reads all of the value.
 */
export function boundTerms(schema: TSchema, value: unknown, limits: RequestLimits, path: Path = []): void {
  const { anyOf = [], type, properties = {}, patternProperties, items, maxLength, maxItems } = schema as Shape;
  const bound = (setting: keyof RequestLimits, amount: number, own = 0) => {
    if (amount > Math.max(own, limits[setting])) refuseOver(limits, setting, formatPath(path) || 'The request', amount);
  };
  for (const branch of anyOf) boundTerms(branch, value, limits, path);
  if (type === undefined) return;

  const isDocument = DOCUMENTS.has(path.findLast((step) => typeof step === 'string'));
  if (typeof value === 'string') {
    if (type === 'string' && !isDocument) bound('textLength', value.length, maxLength);
  } else if (Array.isArray(value)) {
    if (!items) return;
    if (!isDocument) bound('listItems', value.length, maxItems);
    for (const [index, item] of value.entries()) boundTerms(items, item, limits, [...path, index]);
  } else if (typeof value === 'object' && value !== null) {
    if (patternProperties && !isDocument) bound('listItems', Object.keys(value).length);
    for (const [key, shape] of Object.entries(properties))
      boundTerms(shape, Reflect.get(value, key), limits, [...path, key]);
  }
}
