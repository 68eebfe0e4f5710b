/** Search predicates, such as `size / rows > 100 AND organization <> 'HR'`. */
import { InputError, messageOf } from '../errors.js';
import { suggest } from '../suggest.js';
import { type Data, NumberLiteral, valueAt } from '../yaml/data.js';
import { Scanner } from './Scanner.js';
import type { Attribute, Kind } from './schemas.js';
import { checkScalar, instantOf, isNumeric } from './values.js';

export interface Comparison {
  path: string[];
  operator: string;
  literal: string | boolean | NumberLiteral;
}

export type Predicate = { all: Predicate[] } | { any: Predicate[] } | Comparison;

const NAME = /[\p{L}_$][\p{L}\p{N}_$.-]*|`[^`]+`/uy;

export function parsePredicate(text: string): Predicate {
  const scanner = new Scanner(text);
  const either = (): Predicate => ({ any: scanner.list(/OR\b/iy, both) });
  const both = (): Predicate => ({ all: scanner.list(/AND\b/iy, single) });

  function single(): Predicate {
    if (scanner.take('(')) {
      const inner = scanner.nested(either);
      scanner.expect(')');
      return inner;
    }
    const path = scanner.list('/', () => scanner.expect(NAME, "an attribute's name").replaceAll('`', ''));
    const operator = scanner.expect(/<>|<=|>=|[=<>]|LIKE\b/iy, 'one of = <> < <= > >= LIKE').toUpperCase();
    return { path, operator, literal: literal() };
  }

  function literal(): Comparison['literal'] {
    const quoted = scanner.take(/'[^']*(?:''[^']*)*'/y);
    if (quoted) return quoted.slice(1, -1).replaceAll("''", "'");
    const flag = scanner.take(/(?:true|false)\b/iy);
    if (flag) return flag.toLowerCase() === 'true';
    return new NumberLiteral(scanner.expect(/-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/iy, "'text', a number, true or false"));
  }

  if (text.trim() === '') return { all: [] };
  try {
    const predicate = either();
    scanner.expectEnd('AND, OR');
    return predicate;
  } catch (error) {
    throw error instanceof InputError ? invalidPredicate(messageOf(error)) : error;
  }
}

export function invalidPredicate(detail: string): InputError {
  return new InputError(`Invalid search predicate: ${detail}`);
}

/** The kind of the attribute that is compared. It refuses a comparison that no instance could ever satisfy. */
export function kindCompared({ path, operator, literal }: Comparison, attributes: Attribute[]): Kind {
  const kind = attributeAt(path, attributes).typeName;
  const name = path.join('/');
  if (kind === 'Struct' || kind === 'Json') throw invalidPredicate(`${name} is a ${kind}, which cannot be compared`);
  if (operator === 'LIKE') {
    if (typeof literal === 'string') return kind;
    throw invalidPredicate('LIKE takes a regular expression in single quotes');
  }
  if (!['=', '<>'].includes(operator) && (kind === 'String' || kind === 'Bool')) {
    throw invalidPredicate(`${operator} is for numbers and times, but ${name} is a ${kind}`);
  }
  const checked = checkScalar(isNumeric(kind) ? 'Double' : kind, literal);
  if ('wanted' in checked) throw invalidPredicate(`${name} must be compared with ${checked.wanted}`);
  return kind;
}

function attributeAt([name = '', ...rest]: string[], attributes: Attribute[]): Attribute {
  const attribute = attributes.find((it) => it.name === name);
  if (attribute) return rest.length === 0 ? attribute : attributeAt(rest, attribute.attributeTypes ?? []);
  const near = suggest(
    name,
    attributes.map((it) => it.name),
  );
  throw invalidPredicate(`there is no attribute ${name}${near ? `. Did you mean ${near}?` : ''}`);
}

/** Every element of what is repeated on the way, and nothing for what is null. */
export function scalarsAt(value: Data | undefined, path: string[]): (string | number | boolean | NumberLiteral)[] {
  if (Array.isArray(value)) return value.flatMap((item) => scalarsAt(item, path));
  if (value === null || value === undefined) return [];
  const [name, ...rest] = path;
  if (name !== undefined) return scalarsAt(valueAt(value, name), rest);
  return typeof value !== 'object' || value instanceof NumberLiteral ? [value] : [];
}

/** For all operators but LIKE, whose pattern is a user's code. */
export function satisfies(text: string, { operator, literal }: Comparison, kind: Kind): boolean {
  const left = comparable(text, kind);
  const right = comparable(String(literal), kind);
  if (left < right) return ['<', '<=', '<>'].includes(operator);
  if (left > right) return ['>', '>=', '<>'].includes(operator);
  return ['=', '<=', '>='].includes(operator);
}

function comparable(text: string, kind: Kind): string | number | bigint {
  if (kind === 'Timestamp') return instantOf(text);
  if (!isNumeric(kind)) return text;
  return kind === 'Long' && /^-?\d+$/.test(text) ? BigInt(text) : Number(text);
}
