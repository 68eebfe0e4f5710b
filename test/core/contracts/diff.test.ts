import assert from 'node:assert/strict';
import { test } from 'node:test';
import { nextVersion } from '../../../core/contracts/changes.js';
import { contractOf } from '../../../core/contracts/contractOf.js';
import { diffContracts } from '../../../core/contracts/diffContracts.js';
import { diffComponents, diffPorts } from '../../../core/contracts/diffPorts.js';

const table = (...properties) => ({ schema: [{ name: 't', properties }] });
const column = (fields) => table({ name: 'a', ...fields });
const options = (logicalTypeOptions) => column({ logicalTypeOptions });
const allowing = (...validValues) => ({
  quality: [{ metric: 'invalidValues', arguments: { validValues }, mustBe: 0 }],
});
const nested = (fields) => column({ items: { properties: [{ name: 'b', ...fields }] } });
const rule = (fields) => column({ quality: [{ metric: 'nullValues', ...fields }] });
const level = (property, value, unit?) => ({ slaProperties: [{ property, value, unit }] });
const keyed = (...names) =>
  table(...['a', 'b', 'c'].map((name) => ({ name, required: true, primaryKey: names.includes(name) })));
const directions = (before, after) => [...new Set(diffContracts(before, after).map(({ direction }) => direction))];
const OPPOSITES = { tightens: 'loosens', loosens: 'tightens' };

for (const [what, before, after, direction] of [
  ['a required column is added', table(), column({ required: true }), 'tightens'],
  ['required is turned on', column({}), column({ required: true }), 'tightens'],
  ['unique is turned off', column({ unique: true }), column({ unique: false }), 'loosens'],
  ['a bound is narrowed', options({ maxLength: 9 }), options({ maxLength: 8 }), 'tightens'],
  ['a lower bound goes', options({ minimum: 0 }), options({}), 'loosens'],
  ['a nested allowed value is dropped', nested(allowing('x', 'y')), nested(allowing('x')), 'tightens'],
  ['a rule is weakened', rule({ mustBe: 0 }), rule({ mustBeLessThan: 5 }), 'loosens'],
  ['a rule goes', rule({ mustBe: 0 }), column({}), 'loosens'],
  ['latency grows across units', level('latency', 90, 'm'), level('ly', 2, 'h'), 'loosens'],
  ['availability grows', level('availability', '99%'), level('availability', '99.9%'), 'tightens'],
  ['a type changes', column({ logicalType: 'integer' }), column({ logicalType: 'string' }), 'both'],
  ['a column is renamed', column({ id: '1' }), column({ id: '1', name: 'b' }), 'both'],
  ['a composite key changes', keyed('a', 'b'), keyed('a', 'c'), 'both'],
  ['a pattern changes', options({ pattern: 'a' }), options({ pattern: 'b' }), 'undetermined'],
  ['a constraint without a rule changes', options({ novel: 1 }), options({ novel: 2 }), 'undetermined'],
  [
    'a classification changes',
    column({ classification: 'public' }),
    column({ classification: 'secret' }),
    'undetermined',
  ],
  [
    'a server moves',
    { servers: [{ server: 's', host: 'a' }] },
    { servers: [{ server: 's', host: 'b' }] },
    'undetermined',
  ],
  ['items need not be there', column({ items: { required: true } }), column({ items: { required: false } }), 'loosens'],
  ['a scale changes', options({ scale: 2 }), options({ scale: 0 }), 'both'],
  ['M is no known unit', level('retention', '6M'), level('retention', '1d'), 'undetermined'],
  ['what should be a list changes', { slaProperties: { a: 1 } }, { slaProperties: { a: 2 } }, 'undetermined'],
  ['a description changes', column({ description: 'x' }), column({ description: 'y' }), 'none'],
]) {
  test(`${what}: ${direction}, and the opposite when undone`, () =>
    assert.deepEqual(
      [directions(before, after), directions(after, before)],
      [[direction], [OPPOSITES[direction] ?? direction]],
    ));
}

for (const [before, after, direction] of [
  ['int', 'INTEGER'],
  ['int8', 'bigint'],
  ['character varying(3)', 'VARCHAR (3)'],
  ['decimal(10)', 'numeric(10, 0)'],
  ['timestamp(3) with time zone', 'timestamptz(3)'],
  ['int4[]', 'integer ARRAY'],
  ['varchar(3)', 'varchar(4)', 'loosens'],
  ['varchar(3)', 'text', 'loosens'],
  ['int', 'bigint', 'loosens'],
  ['numeric(10,2)', 'decimal(12,3)', 'loosens'],
  ['numeric(10,2)', 'numeric(10,3)', 'both'],
  ['timestamp', 'timestamptz', 'both'],
  ['int', 'int[]', 'both'],
  ['char(3)', 'varchar(3)', 'both'],
]) {
  test(`${before} to ${after}: ${direction ?? 'no change'}`, () => {
    const [old, fresh] = [before, after].map((physicalType) => column({ physicalType }));
    assert.deepEqual(
      [directions(old, fresh), directions(fresh, old)],
      direction ? [[direction], [OPPOSITES[direction] ?? direction]] : [[], []],
    );
  });
}

test('a size is the same inside its type and beside it, and a list of columns has spellings too', () => {
  const beside = column({ physicalType: 'VARCHAR', logicalTypeOptions: { maxLength: 3 } });
  assert.deepEqual(directions(beside, column({ physicalType: 'varchar(3)' })), []);
  assert.deepEqual(directions(beside, column({ physicalType: 'varchar(4)' })), ['loosens']);
  const listed = (dataType) => contractOf({ dataContract: { schema: [{ name: 'a', dataType }] } });
  assert.deepEqual(directions(listed('FLOAT8'), listed('DOUBLE')), []);
});

test('order, absent flags and units are no change', () => {
  const before = {
    ...table({ name: 'a', logicalType: 'date', required: false }, { name: 'b' }),
    ...level('latency', 1, 'd'),
  };
  const after = { ...level('latency', 24, 'hours'), ...table({ name: 'b' }, { logicalType: 'date', name: 'a' }) };
  assert.deepEqual(diffContracts(before, after), []);
});

test('a dotted name is not a nested column', () => {
  const changes = diffContracts(
    table({ name: 'a.b' }, { name: 'a' }),
    table({ name: 'a', properties: [{ name: 'b' }] }),
  );
  assert.deepEqual(
    changes.map(({ type, path, consumer, producer }) => [type, path, consumer, producer]),
    [
      ['column-removed', ['t', 'a.b'], 'breaking', 'safe'],
      ['column-added', ['t', 'a', 'b'], 'safe', 'safe'],
    ],
  );
  assert.equal(new Set(changes.map(({ message }) => message.split(':')[0])).size, 2);
});

test("Witboost's form gets the same grades, and a next version", () => {
  const port = (child, SLA = {}) => ({
    id: 'p',
    dataContract: {
      SLA,
      schema: [{ name: 'a', dataType: 'STRUCT', children: [{ name: 'b', dataType: 'INT', ...child }] }],
    },
  });
  const next = (before, after) => nextVersion('1.2.3', diffComponents(before, after));
  assert.deepEqual(
    [{ dataType: 'TEXT' }, { constraint: 'NOT_NULL' }, { description: 'New' }, {}].map((child) =>
      next(port({}), port(child)),
    ),
    ['2.0.0', '1.3.0', '1.2.4', undefined],
  );
  assert.equal(next(port({}, { timeliness: '1 hour' }), port({}, { timeliness: '1 day' })), '2.0.0');
});

for (const [before, after, grade] of [
  [{}, { specific: { view: 'secret' } }, 'review'],
  [{ __dataContractEnabled: true }, {}, 'review'],
  [{ dataContract: 'a.yaml' }, { dataContract: 'b.yaml' }, 'review'],
  [{ dataContract: { schema: ['a', 'b'] } }, { dataContract: { schema: ['a'] } }, 'review'],
  [{ dataContract: { SLA: { retention: '1y' } } }, { dataContract: { SLA: { retention: '1d' } } }, 'breaking'],
  [{}, { consumable: false }, 'breaking'],
]) {
  test(`a port that becomes ${JSON.stringify(after)}: ${grade}`, () => {
    const changes = diffPorts([{ key: 'p', fields: before }], [{ key: 'p', fields: after }]);
    assert.deepEqual(
      changes.map(({ consumer }) => consumer),
      [grade],
    );
    assert.doesNotMatch(JSON.stringify(changes), /secret/);
  });
}
