import assert from 'node:assert/strict';
import { it } from 'node:test';
import { checkRows } from '../../core/checkRows.js';
import { Int, Text, TextOrNull, Timestamp } from '../../services/database/queryRows.js';

const columns = { name: Text, note: TextOrNull, count: Int, at: Timestamp };
const fitting = { name: 'orders', note: null, count: 3, at: new Date(0) };

it('gives back the rows that fit', () => {
  assert.deepEqual(checkRows(columns, [fitting]), [fitting]);
});

const misfits = [
  { what: 'a null', column: 'name', value: null },
  { what: 'a column that was not selected', column: 'note', value: undefined },
  { what: 'a bigint in place of a number', column: 'count', value: 3n },
  { what: 'text in place of a time', column: 'at', value: 'a secret' },
];
for (const { what, column, value } of misfits) {
  it(`refuses ${what} in any row, and names the column without its value`, () => {
    assert.throws(() => checkRows(columns, [fitting, { ...fitting, [column]: value }]), {
      message: `The column "${column}" does not fit its type, in a query for name, note, count, at`,
    });
  });
}
