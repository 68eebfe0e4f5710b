import { CST, Lexer } from 'yaml';
import type { Limits } from '../limits.js';

export type DocumentLimits = Pick<Limits, 'documentSize' | 'documentDepth' | 'documentNodes'>;

/** How much a value amounts to once its aliases are expanded. */
export interface Extent {
  nodes: number;
  characters: number;
  depth: number;
}

/** A limit that has been passed. */
export interface Excess {
  message: string;
  fix: string;
}

/** The parser also keeps each indent, sign, comment and line break. A well-spaced document has fewer to a value. */
const TOKENS_PER_NODE = 10;
/** A shorter text is parsed in a moment, whatever it holds. */
const SHORT_TEXT = 100_000;

export function excessOf({ nodes, characters, depth }: Extent, limits: DocumentLimits): Excess | undefined {
  const { documentDepth, documentNodes, documentSize } = limits;
  if (depth > documentDepth) return excess(`is nested more than ${documentDepth} levels deep`, 'documentDepth');
  if (nodes > documentNodes) return excess(`has more than ${documentNodes} values, counting aliases`, 'documentNodes');
  if (characters > documentSize) return excess(`is over ${documentSize} bytes, counting aliases`, 'documentSize');
  return undefined;
}

/**
 * What can be told before a text is parsed, which takes a kilobyte for each value. A value is counted at the dash,
 * colon or comma that announces it, so the count may be too low. `toData` makes the exact one.
 */
export function excessOfText(text: string, limits: DocumentLimits): Excess | undefined {
  const { documentSize, documentNodes } = limits;
  // Pages read YAML too, and have no `Buffer`. A character takes three bytes at most.
  const isTooLarge = text.length * 3 > documentSize && new Blob([text]).size > documentSize;
  if (isTooLarge) return excess(`is larger than ${documentSize} bytes`, 'documentSize');
  if (text.length < SHORT_TEXT || documentNodes === Infinity) return undefined;

  const extent: Extent = { nodes: 0, characters: 0, depth: 0 };
  const brackets: string[] = [];
  let tokens = 0;
  let isInScalar = false;
  for (const token of new Lexer().lex(text)) {
    const sign: string = isInScalar ? '' : token;
    isInScalar = sign === CST.SCALAR;
    if (isInScalar) continue;

    if (sign === '[' || sign === '{') extent.depth = brackets.push(sign);
    else if (sign === ']' || sign === '}') brackets.pop();
    else if (sign === CST.FLOW_END) brackets.length = 0;
    else if (['-', ':', '---'].includes(sign) || (sign === ',' && brackets.at(-1) === '[')) extent.nodes++;

    if (++tokens > TOKENS_PER_NODE * documentNodes)
      return excess(`has more lines and signs than ${documentNodes} values need`, 'documentNodes');
    const found = excessOf(extent, limits);
    if (found) return found;
  }
  return undefined;
}

/** Counts before `JSON.parse` builds anything, which takes it seconds for millions of values. */
export function excessOfJson(text: string, limits: DocumentLimits): Excess | undefined {
  const extent: Extent = { nodes: 1, characters: 0, depth: 0 };
  let isFirst = false;
  for (let at = 0; at < text.length; at++) {
    const sign = text.charAt(at);
    if (sign <= ' ') continue;
    const closes = sign === ']' || sign === '}';
    if (sign === ',' || (isFirst && !closes)) extent.nodes++;
    isFirst = sign === '[' || sign === '{';
    if (isFirst) extent.depth++;
    else if (closes) extent.depth--;
    else if (sign === '"') at = endOfString(text, at);
    if (extent.depth > limits.documentDepth || extent.nodes > limits.documentNodes) return excessOf(extent, limits);
  }
  return undefined;
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let slashes = 0;
    while (text[end - slashes - 1] === '\\') slashes++;
    if (slashes % 2 === 0) return end;
  }
  return text.length;
}

function excess(what: string, setting: keyof DocumentLimits): Excess {
  return {
    message: `The document ${what} (limits.${setting})`,
    fix: `Make it smaller, or raise the setting limits.${setting}.`,
  };
}
