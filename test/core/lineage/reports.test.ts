import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readFacet } from '../../../core/lineage/facets.js';
import { readLineage } from '../../../core/lineage/readLineage.js';

const redact = (text) => text.replaceAll('hunter2', '***');

test("an adapter's lineage may have nulls, and loses its secrets and control characters", () => {
  const columns = [{ name: 'a\0', type: null, from: null, unknown: 'no login with hunter2' }];

  assert.deepEqual(readLineage({ relations: [{ table: 't', port: null, columns }], unknown: null }, redact), {
    relations: [{ table: 't', columns: [{ name: 'a\uFFFD', unknown: 'no login with ***' }] }],
    unknown: undefined,
  });
});

for (const given of ['text', [], {}, { relations: [null] }, { relations: [{ table: 't', columns: [{}] }] }]) {
  test(`the lineage ${JSON.stringify(given)} is unknown`, () => {
    const { relations, unknown } = readLineage(given, redact) ?? {};

    assert.deepEqual(relations, []);
    assert.match(String(unknown), /lineage cannot be read: ./);
  });
}

test("a facet's inputs give values or decide rows, and one that names nothing makes its column unknown", () => {
  const input = (name, field, type, subtype) => ({ namespace: 'n', name, field, transformations: [{ type, subtype }] });
  const fields = {
    id: { inputFields: [input('orders', 'id', 'DIRECT', 'IDENTITY'), input('orders', 'day', 'INDIRECT', 'FILTER')] },
    rank: { inputFields: [input('raw.scores', 'score', 'INDIRECT', 'WINDOW'), null] },
  };

  const { columns, uses } = readFacet({ fields }, ({ name }) => (name === 'orders' ? { port: 'p' } : undefined));

  assert.deepEqual(columns, [
    { name: 'id', from: [{ port: 'p', column: 'id', copied: true }], unknown: undefined },
    {
      name: 'rank',
      from: [{ table: 'raw.scores', column: 'score', copied: false }],
      unknown: 'an input in its event has no name or no field',
    },
  ]);
  assert.deepEqual(
    uses?.map(({ port, table, column }) => `${port ?? table}.${column}`),
    ['p.day', 'p.*', 'raw.scores.*'],
  );
});
