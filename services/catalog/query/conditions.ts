import { choicesIn, type Filter } from '../../../core/catalog/filter.js';
import { catalogWordsIn } from '../../../core/catalog/indexEntity.js';
import { INVERSES } from '../../../core/catalog/links.js';
import { Prisma } from '../../../prisma/client/client.js';

const { sql, join } = Prisma;

/** Which of the served entities, called `e` in the SQL, a query is about. */
export interface Selection {
  filter?: Filter;
  search?: string;
  invalid?: boolean;
}

const MOST_WORDS = 12;
const MOST_BY_INDEX = 100;
const INVERSES_BY_KEY = new Map([...INVERSES].map(([type, inverse]) => [`relations.${type.toLowerCase()}`, inverse]));

export function conditionOf({ filter = { all: [] }, search, invalid }: Selection): Prisma.Sql {
  const words = wordsOf(search);
  const conditions = [sql`e.active`, sqlOf(filter)];
  if (search?.trim())
    conditions.push(words.length > 0 ? sql`e.words @@ ${queryOf(words, ':*', ' & ')}::tsquery` : sql`false`);
  if (invalid) {
    conditions.push(
      sql`(e.violates OR (e.digest = '') OR e.ref IN (SELECT ref FROM "Entity" WHERE NOT active AND standing = 'defined'))`,
    );
  }
  return join(conditions, ' AND ');
}

/** Higher is better: the very title first, and whole words before beginnings. Absent if there is nothing to rank by. */
export function rankOf(search: string | undefined): Prisma.Sql | undefined {
  const words = wordsOf(search);
  if (words.length === 0) return undefined;
  const rank = (suffix: string) => sql`ts_rank(e.words, ${queryOf(words, suffix, ' | ')}::tsquery)`;
  return sql`((${rank(':*')} + ${rank('')} + (e.title = ${words.join(' ')})::int) * 10000)::int`;
}

export function wordsOf(search = ''): string[] {
  return catalogWordsIn(search).slice(0, MOST_WORDS);
}

function queryOf(words: string[], suffix: string, operator: string): string {
  return words.map((word) => `'${word}'${suffix}`).join(operator);
}

function sqlOf(filter: Filter): Prisma.Sql {
  if ('all' in filter) return filter.all.length > 0 ? join(filter.all.map(sqlOf), ' AND ', '(', ')') : sql`true`;
  if ('any' in filter) {
    const { values, others } = choicesIn(filter.any);
    const tests = [...[...values].map(([key, list]) => hasOneOf(key, list)), ...others.map(sqlOf)];
    return tests.length > 0 ? join(tests, ' OR ', '(', ')') : sql`false`;
  }
  if ('refs' in filter) return sql`(e.ref = ANY(${filter.refs}::text[]))`;
  if ('not' in filter) return sql`NOT ${sqlOf(filter.not)}`;

  const { key } = filter;
  const value = filter.value?.toLowerCase();
  const part = (filter.prefix ?? filter.contains)?.toLowerCase();
  if (part !== undefined) {
    const test = filter.prefix === undefined ? sql`strpos(value, ${part}) > 0` : sql`starts_with(value, ${part})`;
    return sql`EXISTS (SELECT FROM jsonb_array_elements_text(e.fields -> ${key}::text) value WHERE ${test})`;
  }
  if (key === 'metadata.uid') return value === undefined ? sql`true` : sql`(e.id::text = ${value})`;
  if (key === 'kind' && value !== undefined) return sql`(e.kind = ${value})`;
  const own =
    value === undefined
      ? sql`(e.fields -> ${key}::text IS NOT NULL)`
      : sql`(e.fields @> ${JSON.stringify({ [key]: [value] })}::jsonb)`;

  // A relation can have been written at either of its ends.
  const inverse = INVERSES_BY_KEY.get(key);
  if (inverse === undefined) return own;
  if (value === undefined) return sql`(${own} OR e.ref IN (SELECT target FROM "Relation" WHERE type = ${inverse}))`;
  return sql`(${own} OR e.ref = ANY(ARRAY(SELECT target FROM "Relation" WHERE source = ${value} AND type = ${inverse})))`;
}

/** One test with one list, however many values there are. */
function hasOneOf(key: string, list: string[]): Prisma.Sql {
  const values = [...new Set(list.map((value) => value.toLowerCase()))];
  if (values.length === 1) return sqlOf({ key, value: values[0] });
  if (key === 'metadata.uid') return sql`(e.id::text = ANY(${values}::text[]))`;
  if (key === 'kind') return sql`(e.kind = ANY(${values}::text[]))`;
  // The index finds a few values. Many are quicker to look up in a hash, once for each entity.
  const own =
    values.length <= MOST_BY_INDEX
      ? sql`(e.fields @> ANY(${values.map((value) => JSON.stringify({ [key]: [value] }))}::text[]::jsonb[]))`
      : sql`EXISTS (SELECT FROM jsonb_array_elements_text(e.fields -> ${key}::text) value WHERE value = ANY(${values}::text[]))`;
  const inverse = INVERSES_BY_KEY.get(key);
  if (inverse === undefined) return own;
  return sql`(${own} OR e.ref = ANY(ARRAY(
    SELECT target FROM "Relation" WHERE source = ANY(${values}::text[]) AND type = ${inverse})))`;
}
