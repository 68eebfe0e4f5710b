import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { issuesIn } from '../../../adapters/postgres/guardian/check.js';
import { runChecks } from '../../../adapters/postgres/guardian/runChecks.js';
import { judgePromises } from '../../../core/contracts/judgePromises.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { newDatabase } from '../../support/backends.js';

const schema = [
  { name: 'id', dataType: 'INT', constraint: 'UNIQUE' },
  { name: 'state', dataType: 'TEXT', constraint: 'NOT_NULL', allowedValues: ['new', "it's"] },
  { name: 'day', dataType: 'DATE' },
];
const dataContract = {
  schema,
  SLA: { timeliness: '2 days' },
  quality: [{ metric: 'rowCount', mustBeBetween: [1, 2] }],
};
const component = { id: 'urn:dmb:cmp:a:b:1:c', name: 'c', kind: 'storage', specific: { table: 't' }, dataContract };

test('the guardian finds each kind of fault, and quotes no data', async (t) => {
  const db = new pg.Client(await newDatabase());
  await db.connect();
  t.after(() => db.end());
  await db.query("CREATE TABLE t (id int, state text, day date); INSERT INTO t VALUES (1, 'it''s', now())");
  assert.deepEqual(issuesIn(await runChecks(db, component, 'day')), []);

  const notKept = async (checked, freshnessColumn?) => {
    await db.query('BEGIN');
    const details = { results: { root: await runChecks(db, checked, freshnessColumn) } };
    await db.query('ROLLBACK');
    const descriptor = descriptorOf({ id: 'urn:dmb:dp:a:b:1', components: [checked] });
    return judgePromises(descriptor, checked.id, [{ details, isOverdue: false }])
      .filter(({ status }) => status !== 'kept')
      .map(({ id, status }) => `${status} ${id}`);
  };
  assert.deepEqual(await notKept(component, 'day'), []);
  assert.deepEqual(await notKept(component), ['not-checked sla:latency:2 days']);
  const properties = [
    { name: 'id', logicalType: 'integer', physicalType: 'int', primaryKey: true, logicalTypeOptions: { minimum: 1 } },
    { name: 'state', physicalType: 'text', quality: [{ metric: 'nullValues', mustBe: 1 }] },
  ];
  const odcs = {
    kind: 'DataContract',
    schema: [
      { name: 't', properties, quality: [{ type: 'sql', name: 'Sums', query: 'SELECT 0', mustBe: 0 }] },
      { name: 'u', properties: [{ name: 'id', physicalType: 'int' }] },
    ],
    slaProperties: [{ property: 'latency', value: 2, unit: 'd', element: 't.day' }],
  };
  assert.deepEqual(await notKept({ ...component, dataContract: odcs }), [
    'broken quality:t.state:nullValues mustBe 1',
    'not-checked column:u.id:int',
  ]);

  for (const [change, issue] of [
    ["INSERT INTO t VALUES (1, 'new')", /^Uniqueness › id: Repeated values: 1, where there must be at most 0$/],
    ['UPDATE t SET state = NULL', /^Nulls › state/],
    ["UPDATE t SET state = 'secret'", /^Allowed values › state: (?!.*secret)/],
    ["INSERT INTO t VALUES (2, 'new'), (3, 'new')", /^Row count.* 3, where there must be at most 2$/],
    ['UPDATE t SET day = day - 3', /^Freshness/],
    ['ALTER TABLE t DROP state', /^Schema › state: The column is missing$/],
    ['ALTER TABLE t ALTER id TYPE text', /^Schema › id: It is text/],
    ['DROP TABLE t', /does not exist$/],
  ]) {
    await db.query(`BEGIN; ${change}`);
    const issues = issuesIn(await runChecks(db, component, 'day'));
    await db.query('ROLLBACK');
    assert.equal(issues.length, 1, change);
    assert.match(issues[0], issue);
  }

  await db.query("INSERT INTO t VALUES (1, 'new'), (1, 'new')");
  const keyed = schema.slice(0, 2).map(({ name, dataType }) => ({ name, dataType, constraint: 'PRIMARY_KEY' }));
  assert.match(
    issuesIn(await runChecks(db, { ...component, dataContract: { schema: keyed } })).join(),
    /^Uniqueness › id, state: Repeated values: 1,/,
  );
});

test('the guardian checks bounds, patterns, lengths, relationships and SQL rules, and names each promise', async (t) => {
  const db = new pg.Client(await newDatabase());
  await db.connect();
  t.after(() => db.end());
  await db.query(`CREATE TABLE t (n int, word text, day date, list int[]); CREATE TABLE u (id int, code text); CREATE SEQUENCE s;
    INSERT INTO t VALUES (4711, 'a secret', '2026-01-02', '{1,2}'), (NULL, NULL, NULL, NULL); INSERT INTO u VALUES (4711, 'x')`);
  const option = (name, logicalTypeOptions) => ({ properties: [{ name, logicalTypeOptions }] });
  const ofWord = (rule) => ({ properties: [{ name: 'word', quality: [rule] }] });
  const query = (text, bounds: object = { mustBe: 0 }) => ({
    quality: [{ type: 'sql', name: 'R', query: text, ...bounds }],
  });
  const related = (from, to) => ({ relationships: [{ from, to }] });

  for (const [stated, status, issue = /^$/] of [
    [option('n', { minimum: 4711 }), 'kept'],
    [option('n', { minimum: 4711.5 }), 'broken', /Rows that break it: 1$/],
    [option('n', { exclusiveMaximum: 4711 }), 'broken', /: 1$/],
    [option('n', { maximum: 4711, exclusiveMaximum: true }), 'broken,not-checked', /: 1$/],
    [option('n', { multipleOf: 7 }), 'kept'],
    [option('day', { maximum: '2026-01-01' }), 'broken', /: 1$/],
    [option('word', { minLength: 8, maxLength: 7 }), 'kept,broken', /maxLength 7: .*1$/],
    [option('word', { pattern: '\\bs\\w+$' }), 'kept'],
    [option('word', { pattern: "^it's" }), 'broken', /: 1$/],
    [option('word', { pattern: '(', minLength: 1 }), 'not-checked,kept', /cannot read its pattern$/],
    [option('word', { format: 'email' }), 'not-checked'],
    [option('list', { minItems: 3 }), 'broken', /: 1$/],
    [ofWord({ metric: 'missingValues', mustBeLessThan: 50, unit: 'percent' }), 'broken', /50%, where it must be less/],
    [ofWord({ metric: 'invalidValues', arguments: { pattern: '^a' }, mustBe: 0 }), 'kept'],
    [ofWord({ type: 'sql', query: 'SELECT count(${property}) FROM ${object};', mustNotBe: 0 }), 'kept'],
    [{ quality: [{ metric: 'duplicateValues', arguments: { properties: ['n', 'word'] }, mustBe: 0 }] }, 'kept'],
    [related('t.n', 'u.id'), 'kept'],
    [related(['t.n', 't.word'], ['u.id', 'u.code']), 'broken', /refer to nothing: 1$/],
    [related('t.n', 'elsewhere.id'), 'not-checked'],
    [query('SELECT count(*) FROM {object}'), 'broken', /counts 2, where it must be 0$/],
    [
      query('SELECT max(n) FROM t', { mustBeBetween: [1, 2] }),
      'broken',
      /: Its query's result must be between 1 and 2, and is not$/,
    ],
    [query('SELECT max(word)::int FROM t'), 'not-checked', /: it fails with SQLSTATE 22P02$/],
    [query('SELECT max(word) FROM t'), 'not-checked', /gives no number$/],
    [query('SELECT n FROM t'), 'not-checked', /more than one row$/],
    [query('SELECT count(nope) FROM t'), 'not-checked', /column "nope" does not exist$/],
    [query('DELETE FROM t'), 'not-checked', /not one SELECT$/],
    [query('SELECT count(*) FROM pg_sleep(60)'), 'not-checked', /takes too long$/],
    [query("SELECT nextval('s')"), 'not-checked', /read-only/],
  ]) {
    const checked = { ...component, dataContract: { kind: 'DataContract', schema: [{ name: 't', ...stated }] } };
    await db.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = ${/too long/.test(issue.source) ? 500 : 0}`);
    const root = (await runChecks(db, checked, undefined)).filter(({ key }) => key !== 'schema');
    await db.query('ROLLBACK');
    const descriptor = descriptorOf({ id: 'urn:dmb:dp:a:b:1', components: [checked] });
    const promises = judgePromises(descriptor, checked.id, [{ details: { results: { root } }, isOverdue: false }]);
    const found = promises.filter(({ kind }) => kind !== 'schema').map((it) => it.status);
    assert.equal(found.join(), status, JSON.stringify([stated, issuesIn(root)]));
    assert.match(promises.flatMap(({ text, issues }) => issues.map((it) => `${text}: ${it}`)).join(), issue);
    assert.equal(issuesIn(root).length > 0, status.includes('broken'), 'Only a broken promise violates a contract');
  }
});
