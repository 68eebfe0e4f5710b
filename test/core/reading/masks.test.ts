import assert from 'node:assert/strict';
import { test } from 'node:test';
import { withMaskedSample } from '../../../core/reading/masks.js';

const dataContract = { schema: [{ name: 'id' }, { name: 'email', mask: 'hash' }, { name: 'phone' }] };
const HIDDEN = '(masked)';

for (const [form, sampleData, expected] of [
  ['lists', { columns: ['id', 'Email', 'phone'], rows: [[1, 'a@b', '555']] }, [[1, HIDDEN, HIDDEN]]],
  ['mappings', { rows: [{ id: 1, email: 'a@b' }] }, [{ id: 1, email: HIDDEN }]],
  ['more values than columns', { columns: ['id'], rows: [[1, 'a@b']] }, [[1, HIDDEN]]],
  ['a form of its own', [{ id: 1, email: 'a@b' }], undefined],
]) {
  test(`sample data as ${form} obeys the contract's masks and the adapter's`, () => {
    const port = withMaskedSample({ dataContract, sampleData }, { masks: { phone: 'hide' } });
    assert.deepEqual(port.sampleData?.rows, expected);
    assert.doesNotMatch(JSON.stringify(port), /a@b|555/);
  });
}
