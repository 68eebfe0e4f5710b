import { InputError } from '../errors.js';
import { TAGS } from '../templates/document.js';
import { escapeAnswer } from '../templates/parametersFile.js';
import { type Data, entriesOf, isMapping, mappingOf } from '../yaml/data.js';
import { editYaml } from '../yaml/editYaml.js';
import { readAt, type Update, withUpdate } from './updates.js';

const MASK = /#?MeshwrightMask(\d+)x/g;
const STATEMENT_LINE = /^[ \t]*(?:\{%|\{#|\uFEFF?%SKELETON)/;
const KEY_WITH_STATEMENT = /^([ \t]*(?:- )*[\w.-]+: +)(.*\{[%#].*)$/;

/**
 * Makes an update in a `%SKELETON`'s own text, where the field is written out or absent. Gives `undefined` if an
 * expression has a part in it. The text is edited as YAML, with a mask over each expression, so render the result to
 * see that it does what is wanted.
 */
export function editSkeletonText(text: string, { path, value }: Update): string | undefined {
  const hidden: string[] = [];
  const mask = (part: string) => `MeshwrightMask${hidden.push(part) - 1}x`;
  const maskExpressions = (part: string) =>
    part
      .split(TAGS)
      .map((piece, index) => (index % 2 === 1 ? mask(piece) : piece))
      .join('');
  const masked = maskExpressions(maskStatements(text, mask));
  const masksInText = hidden.length;

  function edit([document, ...others]: Data[]): Data[] {
    const isComputed = path.some((_key, depth) => hasMask(readAt(document, path.slice(0, depth))));
    if (isComputed || others.length > 0) throw new InputError('The field is not written out');
    return [withUpdate(document, { path, value: mapTexts(value, (it) => maskExpressions(escapeAnswer(it))) })];
  }

  try {
    const edited = editYaml(masked, edit);
    const kept = new Set(Array.from(edited.matchAll(MASK), ([, index]) => Number(index)));
    if (hidden.slice(0, masksInText).some((_part, index) => !kept.has(index))) return undefined;
    return edited.replaceAll(MASK, (match, index: string) => {
      const part = hidden[Number(index)] ?? '';
      return match.startsWith('#') && !STATEMENT_LINE.test(part) ? `#${part}` : part;
    });
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A line that begins with a statement becomes a comment. A value that holds one is masked whole, with all below it. */
function maskStatements(text: string, mask: (part: string) => string): string {
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  const lines = text.split(lineEnd);
  const masked: string[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const [, key, start] = KEY_WITH_STATEMENT.exec(line) ?? [];
    if (key === undefined) {
      masked.push(STATEMENT_LINE.test(line) ? `#${mask(line)}` : line);
      continue;
    }
    const value = [start];
    const isBelow = (next = '') =>
      indentOf(next) > indentOf(line) || (STATEMENT_LINE.test(next) && isOpen(value.join()));
    while (isBelow(lines[at + 1])) value.push(lines[++at]);
    masked.push(key + mask(value.join(lineEnd)));
  }
  return masked.join(lineEnd);
}

function indentOf(line: string): number {
  return line.search(/\S/);
}

/** Whether a loop or a condition has begun and not ended. */
function isOpen(text: string): boolean {
  return text.split(/\{%-?\s*(?:if|for)\b/).length > text.split(/\{%-?\s*end(?:if|for)\b/).length;
}

function hasMask(value: Data | undefined): boolean {
  return typeof value === 'string' && value.search(MASK) >= 0;
}

function mapTexts(value: Data, convert: (text: string) => string): Data {
  if (typeof value === 'string') return convert(value);
  if (Array.isArray(value)) return value.map((item) => mapTexts(item, convert));
  return isMapping(value) ? mappingOf(entriesOf(value).map(([key, item]) => [key, mapTexts(item, convert)])) : value;
}
