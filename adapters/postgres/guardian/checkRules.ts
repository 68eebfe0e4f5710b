/** Checks a contract's bounds, patterns, lengths, relationships and SQL rules. */
import type pg from 'pg';
import { breachOfBounds, type Promised } from '../../../adapters-sdk/index.js';
import { oneRow, queryRows, TextArray, TextOrNull } from '../../queryRows.js';
import { hasCode, tentatively } from '../database/connect.js';
import { quote } from '../names.js';
import { namesIn, parseStatements, partsOf } from '../sql/parse.js';
import { type Check, isFaultOfSql, type Leaf, leaf, type Subject, untested } from './check.js';
import { type Measure, measureOf } from './measures.js';

type Count = Extract<Measure, { count: string }>;
type Query = Extract<Measure, { query: string }>;

/** `promises` are those about the subject. `db` must be in a transaction, if there is anything to check. */
export async function checkRules(subject: Subject, promises: Promised[], types: Map<string, string>): Promise<Check[]> {
  const measures = promises
    .flatMap((promise) => measureOf(promise, { ...subject, types, promises }) ?? [])
    .filter(({ bounds }) => breachOfBounds(bounds, 0) !== undefined);
  const counts = measures.filter((measure) => 'count' in measure);
  const ofRows = counts.filter(({ refersTo }) => refersTo === undefined);
  const leaves = await countAll(subject, ofRows);
  for (const count of counts.filter((it) => !ofRows.includes(it))) leaves.push(...(await countAll(subject, [count])));
  for (const query of measures.filter((measure) => 'query' in measure)) leaves.push(await runQuery(subject, query));
  return leaves;
}

/** One pass over the data gives all counts. If PostgreSQL refuses that, each is tried alone, to find the culprit. */
async function countAll(subject: Subject, counts: Count[]): Promise<Check[]> {
  const { db, relation } = subject;
  const [first, second] = counts;
  if (!first) return [];
  const list = counts.map(({ count }) => count).join(', ');
  const sql = `SELECT ARRAY[count(*), ${list}] AS counts FROM ${relation} checked`;
  try {
    const row = await tentatively(db, () => oneRow(db, { counts: TextArray }, readable(subject, first.promise, sql)));
    const [total = 0, ...found] = row.counts.map(Number);
    return counts.map((count, index) => judgeCount(count, found[index] ?? 0, total));
  } catch (error) {
    if (!isFaultOfSql(error)) throw error;
    // A relationship may lead to a table that is not this product's.
    if (first.refersTo !== undefined && error.code === '42P01') return [];
    if (!second) return [untested(first.promise, reasonOf(error))];
    const leaves: Check[] = [];
    for (const count of counts) leaves.push(...(await countAll(subject, [count])));
    return leaves;
  }
}

function judgeCount({ promise, bounds, noun }: Count, count: number, total: number): Leaf {
  const isPercent = bounds.unit === 'percent';
  const value = isPercent ? total && (100 * count) / total : count;
  const breach = breachOfBounds(bounds, value);
  const shown = `${Number(value.toFixed(2))}${isPercent ? '%' : ''}`;
  const issue = promise.aspect === 'quality' ? `${noun}: ${shown}, where it ${breach || ''}` : `${noun}: ${shown}`;
  return leaf(promise.id, promise.text, Boolean(breach) && issue, [promise]);
}

/** Its result could be a value of the data, such as the highest salary, so only a count is shown. */
async function runQuery(subject: Subject, { promise, bounds, query }: Query): Promise<Check> {
  const { db } = subject;
  const { statements, fault } = parseStatements(query);
  const [only, another] = statements;
  if (!only || another || !('SelectStmt' in only.tree))
    return untested(promise, fault ? `line ${fault.line}: ${fault.message}` : 'its query is not one SELECT');

  const sql = readable(subject, promise, `SELECT result::text FROM (${only.text}\n) rule (result) LIMIT 2`);
  const results = await tentatively(db, () => queryRows(db, { result: TextOrNull }, sql)).catch((error: unknown) => {
    if (isFaultOfSql(error)) return reasonOf(error);
    // One slow rule must not cost a guardian its whole report.
    if (hasCode(error, '57014') && !subject.isAudit) return 'its query takes too long';
    throw error;
  });
  if (typeof results === 'string') return untested(promise, results);
  if (results.length > 1) return untested(promise, 'its query gives more than one row');
  const result = results[0]?.result ?? null;
  if (result === null) return leaf(promise.id, promise.text, 'Its query gives no result', [promise]);
  const value = Number(result === 'true' || result === 'false' ? result === 'true' : result);
  if (Number.isNaN(value)) return untested(promise, 'its query gives no number');

  const [target] = only.tree.SelectStmt.targetList ?? [];
  const call = target && 'ResTarget' in target ? target.ResTarget.val : undefined;
  const isCount = call && 'FuncCall' in call && partsOf(call.FuncCall.funcname).join('.') === 'count';
  const breach = breachOfBounds(bounds, value);
  const issue = isCount
    ? `Its query counts ${value}, where it ${breach || ''}`
    : `Its query's result ${breach || ''}, and is not`;
  return leaf(promise.id, promise.text, Boolean(breach) && issue, [promise]);
}

/** A rule may call the relation what the contract calls its object. */
function readable({ name, relation, read }: Subject, { object = name }: Promised, sql: string): string {
  if (object === name || !namesIn(sql).has(object)) return read(sql);
  return read(`WITH ${quote(object)} AS NOT MATERIALIZED (SELECT * FROM ${relation}) ${sql}`);
}

/** Only an error at a place in the SQL's own text is sure to quote no row. */
function reasonOf({ message, position, where, code = '' }: pg.DatabaseError): string {
  const isAboutText = (position !== undefined && where === undefined) || code === '25006';
  if (isAboutText) return message;
  return code === '2201B' ? 'PostgreSQL cannot read its pattern' : `it fails with SQLSTATE ${code}`;
}
