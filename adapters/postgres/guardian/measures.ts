/** The SQL that measures a bound, a pattern, a length, a relationship or a rule of a contract. */
import type { Component, Fields, Promised } from '../../../adapters-sdk/index.js';
import { fieldsOf, listOf, textOf, textsOf } from '../describe/fields.js';
import { foreignKeyIn } from '../describe/fromOdcs.js';
import type { ForeignKey } from '../describe/listedTable.js';
import { literal, quote } from '../names.js';

export type Measure = {
  promise: Promised;
  /** What the number must be, in ODCS's operators. */
  bounds: Fields;
} &
  /** An aggregate on the relation, which goes by the name `checked`. */
  (
    | { count: string; noun: string; refersTo?: string }
    /** The team's own SQL. */
    | { query: string }
  );

interface Place {
  component: Component;
  relation: string;
  /** The types of the relation's columns. */
  types: Map<string, string>;
  promises: Promised[];
}

const NONE = { mustBe: 0 };
const OBJECT = /\$?\{(?:object|table|model)\}/g;
const PROPERTY = /\$?\{(?:property|column|field)\}/g;

/** Nothing, for a promise that is checked elsewhere, or that SQL cannot check. */
export function measureOf(promise: Promised, place: Place): Measure | undefined {
  const { aspect, column, source } = promise;
  if (!source || (column !== undefined && !place.types.has(column))) return undefined;
  if (aspect === 'quality') return ofRule(promise, source, place);
  if (aspect !== 'constraint') return undefined;
  if (source.relationship !== undefined) return ofRelationship(promise, place);
  const breach = breachOf(promise, place);
  return breach === undefined
    ? undefined
    : { promise, bounds: NONE, count: countOf(breach), noun: 'Rows that break it' };
}

/** The condition on a row that breaks a column's constraint. */
function breachOf({ column = '', source = {} }: Promised, { types, promises }: Place): string | undefined {
  const [name, given] = Object.entries(source)[0] ?? [];
  const text = textOf(given);
  if (text === undefined || typeof given === 'boolean') return undefined;
  const value = quote(column);
  const bound = typeof given === 'number' && Number.isFinite(given) ? text : literal(text);
  // ODCS 3.0 has exclusiveMinimum as a flag on minimum. Later versions have it as a bound of its own.
  const isSet = (flag: string) => promises.some((it) => it.column === column && it.source?.[flag] === true);
  const length = types.get(column) === 'bytea' ? `length(${value})` : `length(${value}::text)`;
  const items = `cardinality(${value})`;
  const isArray = types.get(column)?.endsWith('[]');
  const breaches = new Map([
    ['minimum', `${value} ${isSet('exclusiveMinimum') ? '<=' : '<'} ${bound}`],
    ['maximum', `${value} ${isSet('exclusiveMaximum') ? '>=' : '>'} ${bound}`],
    ['exclusiveMinimum', `${value} <= ${bound}`],
    ['exclusiveMaximum', `${value} >= ${bound}`],
    ['multipleOf', `${value}::numeric % ${bound} <> 0`],
    ['minLength', `${length} < ${bound}`],
    ['maxLength', `${length} > ${bound}`],
    ['minItems', isArray ? `${items} < ${bound}` : undefined],
    ['maxItems', isArray ? `${items} > ${bound}` : undefined],
    ['pattern', mismatchOf(value, text)],
  ]);
  return breaches.get(name ?? '');
}

function ofRelationship(promise: Promised, { component, types }: Place): Measure | undefined {
  const key = foreignKeyIn(component, promise);
  const isWhole = key && key.columns.length > 0 && key.columns.length === key.references.length;
  if (!isWhole || !key.columns.every((name) => types.has(name))) return undefined;
  return {
    promise,
    bounds: NONE,
    count: countOf(orphanOf(key)),
    noun: 'Rows that refer to nothing',
    refersTo: key.table,
  };
}

/** As with a foreign key, a row with a null in it refers to nothing, and need not. */
function orphanOf({ columns, table, references }: ForeignKey): string {
  const own = columns.map((name) => `checked.${quote(name)}`);
  const matches = references.map((name, index) => `target.${quote(name)} = ${own[index] ?? ''}`);
  return `(${own.join(', ')}) IS NOT NULL AND NOT EXISTS (SELECT FROM ${quote(table)} target WHERE ${matches.join(' AND ')})`;
}

function ofRule(promise: Promised, rule: Fields, { relation, types }: Place): Measure | undefined {
  const value = promise.column === undefined ? undefined : quote(promise.column);
  const query = textOf(rule.query);
  if (query !== undefined && (rule.type ?? 'sql') === 'sql') {
    const filled = query.replaceAll(OBJECT, () => relation).replaceAll(PROPERTY, (written) => value ?? written);
    return { promise, bounds: rule, query: filled };
  }

  const metric = rule.metric ?? rule.rule;
  const { pattern, validValues, missingValues = [null, ''], properties } = fieldsOf(rule.arguments);
  const measure = (count: string, noun: string) => ({ promise, bounds: rule, count, noun });
  if (value && metric === 'invalidValues' && typeof pattern === 'string' && validValues === undefined)
    return measure(countOf(mismatchOf(value, pattern)), 'Values that do not match');
  if (value && metric === 'missingValues') {
    const tests = listOf(missingValues).map((it) =>
      it === null ? `${value} IS NULL` : `${value}::text = ${literal(textOf(it) ?? '')}`,
    );
    return measure(countOf(tests.join(' OR ') || 'false'), 'Missing values');
  }
  const key = textsOf(properties);
  if (!value && metric === 'duplicateValues' && key.length > 0 && key.every((name) => types.has(name))) {
    const row = `(${key.map(quote).join(', ')})`;
    return measure(`count(${row}) - count(DISTINCT ${row})`, 'Repeated values');
  }
  return undefined;
}

/** Contracts have JavaScript's patterns, in which the edge of a word is `\b`. PostgreSQL's is `\y`. */
function mismatchOf(value: string, pattern: string): string {
  const edges: Partial<Record<string, string>> = { '\\b': '\\y', '\\B': '\\Y' };
  return `${value}::text !~ ${literal(pattern.replaceAll(/\\./g, (escape) => edges[escape] ?? escape))}`;
}

function countOf(condition: string): string {
  return `count(*) FILTER (WHERE ${condition})`;
}
