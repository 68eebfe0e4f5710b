/** The filters of RFC 7644, section 3.4.2.2. */
import { InputError } from '../errors.js';
import { stepsOf } from './resource.js';

const OPERATORS = ['eq', 'ne', 'co', 'sw', 'ew', 'gt', 'ge', 'lt', 'le'] as const;
export type Operator = (typeof OPERATORS)[number];
export type Literal = string | number | boolean | null;

export type Filter =
  | { type: 'and' | 'or'; filters: Filter[] }
  | { type: 'not'; filter: Filter }
  | { type: 'present'; steps: string[] }
  | { type: 'compare'; steps: string[]; operator: Operator; value: Literal }
  /** One and the same value of a multi-valued attribute must match. */
  | { type: 'some'; steps: string[]; filter: Filter };

const MOST_TOKENS = 1_000;
const TOKEN = /"(?:[^"\\]|\\.)*"?|[()[\]]|[^\s"()[\]]+/gs;
const ATTRIBUTE = /^[a-z$][\w$:.-]*$/i;

export function parseFilter(text: string): Filter {
  const tokens: string[] = text.match(TOKEN) ?? [];

  function refuse(reason: string): never {
    throw new InputError(`The filter "${text}" cannot be read: ${reason}`, {
      code: 'invalidFilter',
      fix: 'Write it like: userName eq "kim@example.com" and active eq true',
    });
  }

  function accept(word: string): boolean {
    if (tokens[0]?.toLowerCase() !== word) return false;
    tokens.shift();
    return true;
  }

  function readJoined(type: 'and' | 'or', readPart: () => Filter): Filter {
    const first = readPart();
    const filters = [first];
    while (accept(type)) filters.push(readPart());
    return filters.length === 1 ? first : { type, filters };
  }

  function readFilter(): Filter {
    return readJoined('or', () => readJoined('and', readTerm));
  }

  function readUpTo(bracket: string): Filter {
    const filter = readFilter();
    return accept(bracket) ? filter : refuse(`"${bracket}" is missing`);
  }

  function readTerm(): Filter {
    if (accept('not')) return { type: 'not', filter: readTerm() };
    if (accept('(')) return readUpTo(')');
    const steps = readSteps(tokens.shift());
    if (!accept('[')) return readTest(steps);

    const filter = readUpTo(']');
    if (!tokens[0]?.startsWith('.')) return { type: 'some', steps, filter };
    // Entra ID writes `emails[type eq "work"].value eq "…"`, which the RFC's grammar lacks.
    const test = readTest(readSteps(tokens.shift()?.slice(1)));
    return { type: 'some', steps, filter: { type: 'and', filters: [filter, test] } };
  }

  function readSteps(token = ''): string[] {
    return ATTRIBUTE.test(token) ? stepsOf(token) : refuse('an attribute is missing');
  }

  function readTest(steps: string[]): Filter {
    if (accept('pr')) return { type: 'present', steps };
    const operator = OPERATORS.find(accept) ?? refuse(`use one of ${OPERATORS.join(', ')} and pr`);
    const value = literalOf(tokens.shift() ?? '');
    if (value === undefined) refuse('a value is missing, or lacks its quotes');
    const isOrdered = typeof value === 'string' || typeof value === 'number';
    if (!isOrdered && operator !== 'eq' && operator !== 'ne') refuse(`${operator} cannot compare with ${value}`);
    return { type: 'compare', steps, operator, value };
  }

  if (tokens.length > MOST_TOKENS) refuse(`it has more than ${MOST_TOKENS} words`);
  const filter = readFilter();
  return tokens.length === 0 ? filter : refuse(`"${tokens[0]}" is unexpected`);
}

function literalOf(token: string): Literal | undefined {
  try {
    const value: unknown = JSON.parse(token.startsWith('"') ? token : token.toLowerCase());
    if (typeof value === 'string') return value.includes('\0') ? undefined : value;
    return value === null || typeof value === 'number' || typeof value === 'boolean' ? value : undefined;
  } catch {
    return undefined;
  }
}
