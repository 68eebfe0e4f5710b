import { type Data, entriesOf, isMapping, NumberLiteral } from './data.js';
import { readNumber } from './readNumber.js';

const PLAIN = /^[A-Za-z_/](?:[\w./@()+=,;'-]|:(?=\S)| (?=[\w(]))*$/;
const RESERVED = /^(?:y|n|yes|no|on|off|true|false|null|e[-+]?\d+|_[\d_.]*)$/i;
/** What JSON leaves bare, but YAML 1.1 forbids or takes for a line break. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;
/** YAML allows no longer key without a `?` before it. */
const LONGEST_IMPLICIT_KEY = 1000;

/**
 * Writes block-style YAML that means the same to YAML 1.1 and 1.2 parsers: text is quoted unless it is plainly text to
 * both, and there are no anchors. Equal data gives equal text, and a value's text does not depend on its neighbours, so
 * a large document can be put together from parts. `indent` starts every line.
 */
export function writeYaml(value: Data, indent = ''): string {
  const lines: string[] = [];
  write(value, { lines, lead: indent, indent });
  return `${lines.join('\n')}\n`;
}

interface Cursor {
  lines: string[];
  /** What starts the first line: the indentation, or a list's dash. */
  lead: string;
  indent: string;
}

function write(value: Data, { lines, lead, indent }: Cursor): void {
  const inner = `${indent}  `;
  if (!hasChildren(value)) {
    lines.push(lead + scalar(value, inner));
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries())
      write(item, { lines, lead: `${index ? indent : lead}- `, indent: inner });
  } else if (isMapping(value)) {
    for (const [index, [key, item]] of entriesOf(value).entries()) {
      const name = inline(key);
      const head = `${index ? indent : lead}${name.length > LONGEST_IMPLICIT_KEY ? `? ${name}\n${indent}` : name}:`;
      lines.push(hasChildren(item) ? head : `${head} ${scalar(item, inner)}`);
      if (hasChildren(item)) write(item, { lines, lead: inner, indent: inner });
    }
  }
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
