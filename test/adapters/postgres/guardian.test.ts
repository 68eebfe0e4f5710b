import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { issuesIn, runChecks } from '../../../adapters/postgres/guardian/runChecks.js';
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
    'not-checked constraint:t.id:minimum 1',
    'broken quality:t.state:nullValues mustBe 1',
    'not-checked quality:t:Sums mustBe 0',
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
