import assert from 'node:assert/strict';
import { test } from 'node:test';
import { contractOf } from '../../../core/contracts/contractOf.js';
import { judgePromises } from '../../../core/contracts/judgePromises.js';
import { promisesOf } from '../../../core/contracts/promisesOf.js';
import { descriptorOf } from '../../../core/descriptors/descriptor.js';
import { formatEnd } from '../../../core/endDates.js';
import { parseTime } from '../../../core/parseTime.js';

test('a contract is taken apart into its promises', () => {
  const dataContract = {
    schema: [
      { name: 'id', dataType: 'INT', constraint: 'PRIMARY_KEY' },
      { name: 'state', dataType: 'VARCHAR', dataLength: 3, allowedValues: ['new', 'old'], pattern: '^\\w+$' },
      { name: 'address', dataType: 'STRUCT', children: [{ name: 'city', dataType: 'TEXT' }] },
    ],
    tableConstraints: [{ constraintType: 'UNIQUE', columns: ['id', 'state'] }],
    quality: [{ metric: 'rowCount', mustBeGreaterThan: 0 }],
    SLA: { timeliness: '1d', upTime: '99.9%' },
  };

  assert.deepEqual(
    promisesOf(contractOf({ name: 'port', dataContract })).map(({ id, text }) => [id, text]),
    [
      ['column:id:INT', 'id is a column of type INT'],
      ['required:id', 'id is never null'],
      ['unique:id', 'id is unique'],
      ['column:state:VARCHAR(3)', 'state is a column of type VARCHAR(3)'],
      ['values:state:new, old', 'state is one of new, old'],
      ['constraint:state:pattern ^\\w+$', 'state: pattern ^\\w+$'],
      ['column:address:STRUCT', 'address is a column of type STRUCT'],
      ['column:address.city:TEXT', 'address.city is a column of type TEXT'],
      ['quality:rowCount mustBeGreaterThan 0', 'rowCount must be greater than 0'],
      ['constraint:UNIQUE id, state', 'UNIQUE id, state'],
      ['sla:latency:1d', 'latency (timeliness): 1d'],
      ['sla:availability:99.9%', 'availability (uptime): 99.9%'],
    ],
  );
});

const ID = 'urn:dmb:cmp:a:b:1:port';
const promises = ['sla:latency:1d'];
const report = (check, { isOverdue = false, section = 'root' } = {}) => ({
  details: { results: { [section]: [{ key: 'all', children: [check] }] } },
  isOverdue,
});
const passed = { compliant: true, promises };
const failed = { compliant: false, promises };

for (const [what, reports, status] of [
  ['no report', [], 'not-checked'],
  ['a check that passed', [report(passed)], 'kept'],
  ['a check that names no promise', [report({ name: 'latency', compliant: true })], 'not-checked'],
  ['a check with no verdict', [report({ promises })], 'not-checked'],
  ['a check of other terms', [report({ compliant: true, promises: ['sla:latency:2d'] })], 'not-checked'],
  ['a check of a subcomponent', [report(passed, { section: `${ID}:inner` })], 'not-checked'],
  ['a pass that is overdue', [report(passed, { isOverdue: true })], 'not-checked'],
  ['two guardians that disagree', [report(passed), report(failed)], 'broken'],
] as const) {
  test(`after ${what}, a promise is ${status}`, () => {
    const port = { id: ID, name: 'port', dataContract: { SLA: { timeliness: '1d' } } };
    const descriptor = descriptorOf({ id: 'urn:dmb:dp:a:b:1', components: [port] });

    assert.deepEqual(
      judgePromises(descriptor, ID, reports).map((it) => it.status),
      [status],
    );
  });
}

test('the end of a deprecation is read and shown alike in every time zone', (t) => {
  const { TZ } = process.env;
  t.after(() => (TZ === undefined ? delete process.env.TZ : (process.env.TZ = TZ)));
  for (const zone of ['America/Los_Angeles', 'Pacific/Auckland']) {
    process.env.TZ = zone;
    const written = ['2030-06-30', '2030-06-30T00:00', '2030-06-30T00:00:00+02:00', '2030-02-31', '2030-6-30'];
    assert.deepEqual(
      written.map(parseTime).map((end) => end && formatEnd(end)),
      ['2030-06-30', '2030-06-30', '2030-06-29 22:00 UTC', undefined, undefined],
    );
  }
});
