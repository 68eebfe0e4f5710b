import { defaultLimits } from '../limits.js';
import { type Data, entriesOf, isMapping, NumberLiteral } from './data.js';
import { type DocumentLimits, excessOfJson } from './documentLimits.js';
import { readOneYaml } from './readYaml.js';

/** Reads strict JSON, keeping every digit of its numbers. Gives `undefined` for anything else, or beyond the limits. */
export function readJson(text: string, limits: DocumentLimits = defaultLimits): Data | undefined {
  const reading = tryJsonParse(text, limits);
  return reading?.isExact === false ? readOneYaml(text, { limits }).document?.value : reading?.value;
}

/** `JSON.parse` is far quicker, and is exact if it can write the same text again, white space apart. */
export function tryJsonParse(text: string, limits: DocumentLimits): { value: Data; isExact: boolean } | undefined {
  if (excessOfJson(text, limits)) return undefined;
  let value: Data;
  try {
    value = JSON.parse(text) as Data;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
  return { value, isExact: JSON.stringify(value).replace(/\s/g, '') === text.replace(/\s/g, '') };
}

/** Like `JSON.stringify`, but numbers keep their spelling and keys their order. */
export function writeJson(value: Data): string {
  if (value instanceof NumberLiteral) return /\d/.test(value.text) ? value.text : JSON.stringify(value.text);
  if (Array.isArray(value)) return `[${value.map(writeJson).join(',')}]`;
  if (!isMapping(value)) return JSON.stringify(value);
  const members = entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}:${writeJson(item)}`);
  return `{${members.join(',')}}`;
}
