import { defaultLimits } from '../limits.js';
import { type Data, entriesOf, isMapping, NumberLiteral } from './data.js';
import { type DocumentLimits, excessOfJson } from './documentLimits.js';
import { readOneYaml, type YamlReading } from './readYaml.js';

/** Reads strict JSON, keeping every digit of its numbers. Gives `undefined` for anything else, or beyond the limits. */
export function readJson(text: string, limits: DocumentLimits = defaultLimits): Data | undefined {
  const reading = tryJsonParse(text, limits);
  return reading?.isExact === false ? readOneYaml(text, { limits }).document?.value : reading?.value;
}

/** `JSON.parse` is far quicker, and is exact if it can write the same text again, white space apart. */
export function tryJsonParse(text: string, limits: DocumentLimits): { value: Data; isExact: boolean } | undefined {
  const value = parseJson(text, limits).documents[0]?.value;
  if (value === undefined) return undefined;
  return { value, isExact: JSON.stringify(value).replace(/\s/g, '') === text.replace(/\s/g, '') };
}

/** `JSON.parse` within the limits. It gives one document, which knows no places, or one finding. */
export function parseJson(text: string, limits: DocumentLimits): YamlReading {
  const excess = excessOfJson(text, limits);
  if (excess) return { documents: [], findings: [{ severity: 'error', code: 'json.limit', ...excess }] };
  try {
    return { documents: [{ value: JSON.parse(text) as Data, locate: () => ({}) }], findings: [] };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const message = `The document is not JSON: ${error.message}`;
    return { documents: [], findings: [{ severity: 'error', code: 'json.syntax', message }] };
  }
}

/** Like `JSON.stringify`, but numbers keep their spelling and keys their order. */
export function writeJson(value: Data): string {
  if (value instanceof NumberLiteral) return /\d/.test(value.text) ? value.text : JSON.stringify(value.text);
  if (Array.isArray(value)) return `[${value.map(writeJson).join(',')}]`;
  if (!isMapping(value)) return JSON.stringify(value);
  const members = entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}:${writeJson(item)}`);
  return `{${members.join(',')}}`;
}
