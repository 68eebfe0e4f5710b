import { addTo } from '../addTo.js';
import { InputError } from '../errors.js';
import { shorten } from '../redact.js';
import { refuseOver, type RequestLimits } from '../requestLimits.js';

export type Filter =
  | { all: Filter[] }
  | { any: Filter[] }
  | { not: Filter }
  | { refs: string[] }
  /** With a key alone, the field only has to be there. */
  | { key: string; value?: string; prefix?: string; contains?: string };

/**
 * Backstage's syntax. An entity must match one of the texts, and all keys in that text: `kind=system,spec.type=x`.
 * A key that is repeated may have any of its values.
 */
export function parseFilter(texts: string | string[] | undefined): Filter {
  const sets = [texts ?? []].flat().filter((text) => text.trim() !== '');
  return sets.length === 0 ? { all: [] } : { any: sets.map(parseSet) };
}

function parseSet(text: string): Filter {
  const byKey = new Map<string, Filter[]>();
  for (const statement of text.split(',').filter((part) => part.trim() !== '')) {
    const [name = '', ...rest] = statement.split('=');
    const key = name.trim().toLowerCase();
    if (key === '') throw new InputError(`The filter "${statement}" has no key`, { fix: 'Write it as key=value.' });
    addTo(byKey, key, { key, value: rest.length > 0 ? rest.join('=').trim() : undefined });
  }
  return { all: [...byKey.values()].map((any) => ({ any })) };
}

/** Backstage's predicates, such as `{$any: [{kind: 'user'}, {'spec.type': {$in: ['a', 'b']}}]}`. */
export function parsePredicate(predicate: unknown): Filter {
  if (!isRecord(predicate)) throw refusal(predicate);
  const all = Object.entries(predicate).map(([key, value]): Filter => {
    if (key === '$not') return { not: parsePredicate(value) };
    if (key === '$all' && Array.isArray(value)) return { all: value.map(parsePredicate) };
    if (key === '$any' && Array.isArray(value)) return { any: value.map(parsePredicate) };
    if (key.startsWith('$')) throw refusal(key);
    return parseTest(key.toLowerCase(), value);
  });
  return { all };
}

function parseTest(key: string, test: unknown): Filter {
  if (typeof test === 'string' || typeof test === 'number' || typeof test === 'boolean')
    return { key, value: String(test) };
  if (!isRecord(test)) throw refusal(test);
  const { $exists, $in, $hasPrefix, $contains } = test;
  if (typeof $exists === 'boolean') return $exists ? { key } : { not: { key } };
  if (Array.isArray($in)) return { any: $in.map((value) => parseTest(key, value)) };
  if (typeof $hasPrefix === 'string') return { key, prefix: $hasPrefix };
  if (key === 'relations' && isRecord($contains) && typeof $contains.type === 'string') {
    return parseTest(`relations.${$contains.type.toLowerCase()}`, $contains.targetRef ?? { $exists: true });
  }
  if ($contains === undefined) throw refusal(test);
  return parseTest(key, $contains);
}

/** Of the branches of an `any`: the values that each key may have, which are one test together, and all else. */
export function choicesIn(branches: Filter[]): { values: Map<string, string[]>; others: Filter[] } {
  const values = new Map<string, string[]>();
  const others: Filter[] = [];
  function sort(branch: Filter): void {
    if ('any' in branch) branch.any.forEach(sort);
    else if ('all' in branch && branch.all.length === 1) branch.all.forEach(sort);
    else if ('key' in branch && branch.value !== undefined) addTo(values, branch.key, branch.value);
    else others.push(branch);
  }
  branches.forEach(sort);
  return { values, others };
}

/** Gives the filter back, unless it asks for too much. */
export function boundFilter(filter: Filter, limits: RequestLimits): Filter {
  let terms = 0;
  let items = 0;
  function count(part: Filter): void {
    if ('any' in part) {
      const { values, others } = choicesIn(part.any);
      for (const list of values.values()) refuseOver(limits, 'listItems', 'The filter', (items += list.length));
      terms += others.length === 0 ? Math.max(values.size, 1) : values.size;
      others.forEach(count);
    } else if ('all' in part && part.all.length > 0) part.all.forEach(count);
    else terms++;
    if ('not' in part) count(part.not);
    refuseOver(limits, 'requestTerms', 'The filter', terms);
  }
  count(filter);
  return filter;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function refusal(part: unknown): InputError {
  return new InputError(`The query cannot hold ${shorten(JSON.stringify(part), 200)}`, {
    fix: 'Use $all, $any and $not, and on a field a value, $in, $exists, $hasPrefix or $contains.',
  });
}
