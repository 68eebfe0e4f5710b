import { InputError } from '../errors.js';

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
    byKey.set(key, [...(byKey.get(key) ?? []), { key, value: rest.length > 0 ? rest.join('=').trim() : undefined }]);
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

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function refusal(part: unknown): InputError {
  return new InputError(`The query cannot hold ${JSON.stringify(part)}`, {
    fix: 'Use $all, $any and $not, and on a field a value, $in, $exists, $hasPrefix or $contains.',
  });
}
