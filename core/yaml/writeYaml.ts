import { type Data, entriesOf, isMapping, NumberLiteral } from './data.js';
import { readNumber } from './readNumber.js';

const PLAIN = /^[A-Za-z_/](?:[\w./@()+=,;'-]|:(?=\S)| (?=[\w(]))*$/;
const RESERVED = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+|_[\d_.]*)$/i;
/** What JSON leaves bare, but YAML 1.1 forbids or takes for a line break. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** YAML allows no longer key without a `?` before it. */
const LONGEST_IMPLICIT_KEY = 1000;
const LINES_AT_ONCE = 5_000;

/**
 * Writes block-style YAML that means the same to YAML 1.1 and 1.2 parsers: text is quoted unless it is plainly text to
 * both, and there are no anchors. Equal data gives equal text, and a value's text does not depend on its neighbours, so
 * a large document can be put together from parts. `indent` starts every line.
 */
export function writeYaml(value: Data, indent = ''): string {
  return [...writeYamlInPieces(value, indent)].join('');
}

/** A collection that is being written. */
interface Cursor {
  /** A list has none. */
  keys?: string[];
  items: Data[];
  next: number;
  /** What starts its first line: the indentation, or a list's dash. */
  lead: string;
  indent: string;
}

/** The same text, some thousands of lines at a time, so that other work can go on in between. */
export function* writeYamlInPieces(value: Data, indent = ''): Generator<string, undefined> {
  const lines: string[] = [];
  const open: Cursor[] = [];

  function begin(item: Data, lead: string, indent: string): void {
    if (!hasChildren(item)) lines.push(lead + scalar(item, `${indent}  `));
    else if (Array.isArray(item)) open.push({ items: item, next: 0, lead, indent });
    else if (isMapping(item)) {
      const entries = entriesOf(item);
      open.push({ keys: entries.map(([key]) => key), items: entries.map(([, it]) => it), next: 0, lead, indent });
    }
  }

  function writeNext(cursor: Cursor): void {
    const { keys, items, lead, indent } = cursor;
    const index = cursor.next++;
    if (cursor.next === items.length) open.pop();
    const item = items[index] ?? null;
    const start = index ? indent : lead;
    const inner = `${indent}  `;
    if (!keys) {
      begin(item, `${start}- `, inner);
      return;
    }
    const name = inline(keys[index] ?? '');
    const head = `${start}${name.length > LONGEST_IMPLICIT_KEY ? `? ${name}\n${indent}` : name}:`;
    const isNested = hasChildren(item);
    lines.push(isNested ? head : `${head} ${scalar(item, inner)}`);
    if (isNested) begin(item, inner, inner);
  }

  begin(value, indent, indent);
  for (let cursor = open.at(-1); cursor; cursor = open.at(-1)) {
    if (lines.length >= LINES_AT_ONCE) yield `${lines.splice(0).join('\n')}\n`;
    writeNext(cursor);
  }
  yield `${lines.join('\n')}\n`;
}

function hasChildren(value: Data): boolean {
  if (Array.isArray(value)) return value.length > 0;
  return isMapping(value) && Object.values(value).some((item) => item !== undefined);
}

function scalar(value: Data, indent: string): string {
  if (Array.isArray(value)) return '[]';
  if (isMapping(value)) return '{}';
  if (value instanceof NumberLiteral) return value.text;
  if (typeof value === 'number') return number(value);
  if (typeof value !== 'string') return String(value);
  if (!suitsBlock(value)) return inline(value);
  return `${value.endsWith('\n') ? '|' : '|-'}\n${value.trimEnd().replace(/^(?=.)/gm, indent)}`;
}

/** Several lines of printable text, with no white space whose meaning would depend on the block's indicators. */
function suitsBlock(text: string): boolean {
  return text.trimEnd().includes('\n') && !/^\s|[^\n -~]| \n| $|\n\n$/.test(text);
}

function number(value: number): string {
  if (Number.isFinite(value)) return String(readNumber(String(value), undefined));
  return Number.isNaN(value) ? '.nan' : value > 0 ? '.inf' : '-.inf';
}

function inline(text: string): string {
  if (text.length < 1000 && PLAIN.test(text) && !RESERVED.test(text)) return text;
  return JSON.stringify(text).replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
