/**
 * Expressions, in the spelling of Nunjucks: paths, literals, filters, comparisons, `and`, `or` and `not`. There is no
 * loop and no call, and a path sees only data, so none can run script and none needs a sandbox.
 */
import { InputError } from '../errors.js';
import { suggest } from '../suggest.js';
import { type Data, isMapping } from '../yaml/data.js';
import { FILTERS } from './filters.js';
import { parsePath, readPath, type Root } from './paths.js';
import { asText, isNumber, isTrue, joinTexts } from './values.js';

type Value = Data | undefined;

export type Expression = (root: Root) => Value;

const LONGEST = 1000;
const QUOTED = /"[^"]*"|'[^']*'/.source;
const NUMBER = /-?\d+(?:\.\d+)?/.source;
const PATH = `[\\p{L}_$][\\p{L}\\d_$-]*(?:\\.[\\p{L}\\d_$-]+|\\[(?:\\d+|${QUOTED})\\])*`;
const TOKEN = new RegExp([QUOTED, NUMBER, PATH, '[=!<>]=', '\\S'].join('|'), 'gu');
const LITERALS = new Map<string, Data>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

const COMPARISONS = new Map<string, (left: Value, right: Value) => boolean>([
  ['==', isSame],
  ['!=', (left, right) => !isSame(left, right)],
  ['<', (left, right) => orderOf(left, right) < 0],
  ['<=', (left, right) => orderOf(left, right) <= 0],
  ['>', (left, right) => orderOf(left, right) > 0],
  ['>=', (left, right) => orderOf(left, right) >= 0],
  ['in', isIn],
]);

/** Text with `{{ expressions }}` in it. One that stands alone keeps its value, which may be a list. */
export function parseText(text: string): Expression {
  const pieces = text.split(/\{\{(.*?)\}\}/s);
  const parts = pieces.map((piece, index): Expression => {
    if (index % 2 === 1) return parseExpression(piece);
    if (piece.includes('{{')) throw new InputError('A "{{" is never closed', { fix: 'End the expression with "}}".' });
    if (piece.includes('{%'))
      throw new InputError('A view has no "{% … %}" tags', {
        fix: 'Use showWhen for a condition, and sequence for a loop.',
      });
    return () => piece;
  });
  const [, only] = parts;
  if (only && pieces.length === 3 && pieces[0] === '' && pieces[2] === '') return only;
  return (root) => joinTexts(parts, (part) => asText(part(root)));
}

/** A condition may be written with or without its braces. */
export function parseCondition(text: string): Expression {
  return text.includes('{{') ? parseText(text.trim()) : parseExpression(text);
}

function parseExpression(text: string): Expression {
  if (text.length > LONGEST)
    throw new InputError(`An expression has at most ${LONGEST} characters`, { fix: 'Split it over several nodes.' });
  const tokens = [...(text.match(TOKEN) ?? [])];
  const expression = parseOr(tokens);
  if (tokens.length > 0) throw unexpected(tokens[0]);
  return expression;
}

function parseOr(tokens: string[]): Expression {
  const left = parseAnd(tokens);
  if (!take(tokens, 'or')) return left;
  const right = parseOr(tokens);
  return (root) => {
    const value = left(root);
    return isTrue(value) ? value : right(root);
  };
}

function parseAnd(tokens: string[]): Expression {
  const left = parseNot(tokens);
  if (!take(tokens, 'and')) return left;
  const right = parseAnd(tokens);
  return (root) => {
    const value = left(root);
    return isTrue(value) ? right(root) : value;
  };
}

function parseNot(tokens: string[]): Expression {
  if (!take(tokens, 'not')) return parseComparison(tokens);
  const operand = parseNot(tokens);
  return (root) => !isTrue(operand(root));
}

function parseComparison(tokens: string[]): Expression {
  const left = parseFiltered(tokens);
  const isNegated = tokens[1] === 'in' && take(tokens, 'not');
  const compare = COMPARISONS.get(tokens[0] ?? '');
  if (!compare) return left;
  tokens.shift();
  const right = parseFiltered(tokens);
  return (root) => compare(left(root), right(root)) !== isNegated;
}

function parseFiltered(tokens: string[]): Expression {
  let expression = parseOperand(tokens);
  while (take(tokens, '|')) {
    const name = tokens.shift() ?? '';
    const filter = FILTERS.get(name);
    if (!filter) throw unknownFilter(name);
    const input = expression;
    const argument = tokens[0] === '(' ? parseOperand(tokens) : undefined;
    expression = (root) => filter(input(root), argument?.(root));
  }
  return expression;
}

function parseOperand(tokens: string[]): Expression {
  const token = tokens.shift();
  if (token === undefined) throw unexpected(token);
  if (token === '(') {
    const inner = parseOr(tokens);
    if (!take(tokens, ')')) throw unexpected(tokens[0]);
    return inner;
  }
  if (LITERALS.has(token)) return () => LITERALS.get(token);
  if (/^["']./s.test(token)) return () => token.slice(1, -1);
  if (/^-?\d/.test(token)) return () => Number(token);
  if (!/^[\p{L}_$.]/u.test(token)) throw unexpected(token);
  const keys = parsePath(token);
  return (root) => readPath(root, keys);
}

function take(tokens: string[], wanted: string): boolean {
  const isNext = tokens[0] === wanted;
  if (isNext) tokens.shift();
  return isNext;
}

function unexpected(token: string | undefined): InputError {
  const message = token === undefined ? 'The expression ends too soon' : `The expression has an unexpected "${token}"`;
  return new InputError(message, { fix: `Write it like: kind == 'outputport' and not tags, or: name | upper` });
}

function unknownFilter(name: string): InputError {
  const meant = suggest(name, FILTERS.keys());
  return new InputError(`There is no filter "${name}"`, {
    fix: meant ? `Did you mean "${meant}"?` : `Use one of: ${[...FILTERS.keys()].join(', ')}.`,
  });
}

function isSame(left: Value, right: Value): boolean {
  if (left == null || right == null) return left == null && right == null;
  return orderOf(left, right) === 0;
}

/** Beside a number, text counts as one too. With a missing value there is no order, so every comparison fails. */
function orderOf(left: Value, right: Value): number {
  if (left == null || right == null) return NaN;
  const first = asText(left);
  const second = asText(right);
  if (isNumber(left) || isNumber(right)) return Number(first) - Number(second);
  if (first === second) return 0;
  return first < second ? -1 : 1;
}

function isIn(item: Value, whole: Value): boolean {
  if (item == null) return false;
  if (Array.isArray(whole)) return whole.some((element) => isSame(item, element));
  return isMapping(whole) ? Object.hasOwn(whole, asText(item)) : asText(whole).includes(asText(item));
}
