import pg from 'pg';
import {
  type Component,
  type Expectation,
  expectationsOfObject,
  freshnessOf,
  freshnessPromiseOf,
  type Promised,
  promisesIn,
} from '../../../adapters-sdk/index.js';
import { queryRows, Text, TextArray, TextOrNull } from '../../queryRows.js';
import type { Db } from '../database/connect.js';
import { promisedColumnsOf } from '../describe/contractOf.js';
import { fromOdcs, isOdcs } from '../describe/fromOdcs.js';
import type { ListedColumn } from '../describe/listedTable.js';
import { homeOf } from '../describe/storage.js';
import { defaultNameOf, qualified, quote } from '../names.js';
import { findMisfits, hasType, spell } from '../port/fit.js';
import { type Check, leaf, type Subject } from './check.js';
import { checkRules } from './checkRules.js';

const SECTIONS = {
  nullValues: 'Nulls',
  duplicateValues: 'Uniqueness',
  invalidValues: 'Allowed values',
  rowCount: 'Row count',
};
const NOUNS = {
  nullValues: 'Nulls',
  duplicateValues: 'Repeated values',
  invalidValues: 'Values that are not allowed',
  rowCount: 'Rows',
};

/** Compares a component's view or table with its contract. */
export async function runChecks(db: Db, component: Component, freshnessColumn: string | undefined): Promise<Check[]> {
  const name = await relationOf(db, component);
  const relation = qualified(homeOf(component), name);
  if ((await db.query('SELECT WHERE to_regclass($1) IS NOT NULL', [relation])).rowCount)
    return checkRelation({ db, component, name, relation, read: (sql) => sql }, freshnessColumn);
  const ofColumns = promisesAbout(component, name).filter(({ aspect }) => aspect === 'column');
  return [leaf('schema', 'Schema', `${relation} does not exist`, ofColumns)];
}

export async function checkRelation(subject: Subject, freshnessColumn?: string): Promise<Check[]> {
  const { db, component, name, relation, isAudit } = subject;
  const types = await typesOf(subject);
  const promises = promisesAbout(component, name);
  const ofColumns = promises.filter(({ aspect }) => aspect === 'column');

  const columns: Check[] = [];
  for (const column of promisedColumnsOf(component, name)) {
    const found = types.get(column.name);
    const issue = found === undefined ? 'The column is missing' : await issueOfType(db, found, column.type);
    if (issue && isAudit && found !== undefined && (await isAccepted(db, column, found))) continue;
    const own = ofColumns.filter((it) => it.column === column.name);
    const isTested = issue !== false || (await isComparable(db, found, column.type));
    columns.push(leaf(column.name, column.name, issue, isTested ? own : own.filter(hasNoType)));
  }
  const expectations = expectationsOfObject(component, name).filter(({ column, key = column ? [column] : [] }) =>
    key.every((name) => types.has(name)),
  );
  const counted = await countAll(subject, expectations, promises);
  const sections = Object.entries(SECTIONS).map(([key, name]) => ({
    key,
    name,
    children: counted.filter(({ metric }) => metric === key).map(({ check }) => check),
  }));
  const rules = { key: 'rules', name: 'Rules', children: await checkRules(subject, promises, types) };
  const all = [{ key: 'schema', name: 'Schema', children: columns }, ...sections, rules].filter(
    ({ children }) => children.length > 0,
  );
  return isAudit ? all : [...all, ...(await checkFreshness(db, relation, { component, types, freshnessColumn }))];
}

async function typesOf({ db, relation, read }: Subject): Promise<Map<string, string>> {
  const { fields } = await db.query(read(`SELECT * FROM ${relation} LIMIT 0`));
  const rows = await queryRows(
    db,
    { name: Text, type: Text },
    'SELECT name, format_type(type, modifier) AS type FROM unnest($1::text[], $2::oid[], $3::int[]) field (name, type, modifier)',
    [fields.map((it) => it.name), fields.map((it) => it.dataTypeID), fields.map((it) => it.dataTypeModifier)],
  );
  return new Map(rows.map(({ name, type }) => [name, type]));
}

/** Whether a plan lets the column pass with this type, at most with a warning. */
async function isAccepted(db: Db, column: ListedColumn, type: string): Promise<boolean> {
  return (await findMisfits(db, [column], [{ name: column.name, type }])).every(({ isClose }) => isClose);
}

/** Of several objects in a contract, only one is read: that with the relation's name, or else the first. */
function promisesAbout(component: Component, name: string): Promised[] {
  const all = promisesIn(component);
  const object = all.some((it) => it.object === name) ? name : all[0]?.object;
  return all.filter((it) => it.object === object);
}

async function isComparable(db: Db, found: string | undefined, promised: string | undefined): Promise<boolean> {
  if (found === undefined || promised === undefined) return false;
  return hasType(found, promised) || (await spell(db, promised)) !== undefined;
}

function hasNoType({ source }: Promised): boolean {
  return (source?.physicalType ?? source?.logicalType) === undefined;
}

/** The table of a contract in ODCS is named after its first object, or else after its component. */
async function relationOf(db: Db, component: Component): Promise<string> {
  const { view, table } = (component.specific ?? {}) as Partial<Record<string, string>>;
  if (component.kind !== 'storage') return view ?? defaultNameOf(component);
  const object = table === undefined && isOdcs(component) ? fromOdcs(component)[0]?.name : undefined;
  const sql = 'SELECT WHERE to_regclass($1) IS NOT NULL';
  if (object && (await db.query(sql, [qualified(homeOf(component), object)])).rowCount) return object;
  return table ?? defaultNameOf(component);
}

async function issueOfType(db: Db, found: string, promised: string | undefined): Promise<string | false> {
  if (promised === undefined || hasType(found, promised)) return false;
  const wanted = (await spell(db, promised))?.type;
  const real = (await spell(db, found))?.type ?? found;
  return wanted !== undefined && !hasType(real, wanted) && `It is ${found}, and should be ${wanted}`;
}

/** One pass over the data gives all counts. */
async function countAll({ db, relation, read }: Subject, expectations: Expectation[], promises: Promised[]) {
  if (expectations.length === 0) return [];
  const counts = expectations.map(({ metric, column = '', key, allowed = [] }) => {
    const name = key ? `(${key.map(quote).join(', ')})` : quote(column);
    const values = allowed.map(pg.escapeLiteral);
    if (metric === 'rowCount') return 'count(*)';
    if (metric === 'nullValues') return `count(*) - count(${name})`;
    if (metric === 'duplicateValues') return `count(${name}) - count(DISTINCT ${name})`;
    return values.length > 0 ? `count(*) FILTER (WHERE ${name} NOT IN (${values.join(', ')}))` : `count(${name})`;
  });
  const rows = await queryRows(
    db,
    { counts: TextArray },
    read(`SELECT ARRAY[count(*), ${counts.join(', ')}] AS counts FROM ${relation}`),
  );
  const [total = 0, ...found] = rows[0]?.counts.map(Number) ?? [];

  return expectations.map(
    ({ metric, key, column = key?.join(', ') ?? 'rows', least, most, isPercent, promise }, index) => {
      const count = found[index] ?? 0;
      const [value, unit] = isPercent ? [total && (100 * count) / total, '%'] : [count, ''];
      const show = (amount: number) => `${Number(amount.toFixed(2))}${unit}`;
      const bound =
        value < least
          ? `at least ${show(isPercent ? least : Math.ceil(least))}`
          : `at most ${show(isPercent ? most : Math.floor(most))}`;
      return {
        metric,
        check: leaf(
          `${column}-${index}`,
          column,
          (value < least || value > most) && `${NOUNS[metric]}: ${show(value)}, where there must be ${bound}`,
          promises.filter(({ id }) => id === promise),
        ),
      };
    },
  );
}

async function checkFreshness(
  db: Db,
  relation: string,
  {
    component,
    types,
    freshnessColumn,
  }: { component: Component; types: Map<string, string>; freshnessColumn: string | undefined },
): Promise<Check[]> {
  const { seconds, column = freshnessColumn } = freshnessOf(component) ?? {};
  if (seconds === undefined || column === undefined) return [];
  if (!/^(?:date|timestamp)/.test(types.get(column) ?? ''))
    return [leaf('freshness', 'Freshness', `There is no column of dates or times "${column}"`)];
  const rows = await queryRows(
    db,
    { age: TextOrNull },
    `SELECT extract(epoch FROM now() - max(${quote(column)}))::text AS age FROM ${relation}`,
  );
  const hours = (time: number) => `${Number((time / 3600).toPrecision(3))} hours`;
  const age = rows[0]?.age == null ? undefined : Number(rows[0].age);
  const promised = freshnessPromiseOf(component);
  return [
    leaf(
      'freshness',
      'Freshness',
      age === undefined
        ? 'It has no row'
        : age > seconds && `Its newest row is ${hours(age)} old, and may be ${hours(seconds)}`,
      promised && [promised],
    ),
  ];
}
