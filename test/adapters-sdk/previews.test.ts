import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineHandler, serveAdapter } from '../../adapters-sdk/index.js';
import { parseDescriptor } from '../../adapters-sdk/parseDescriptor.js';

const PRODUCT = `dataProduct:
  id: shop
  name: Shop
  components:
    - { id: a, name: A, kind: storage, specific: { size: 1 } }
    - { id: b, name: B, kind: storage }
`;
const about = (id) => ({ descriptor: `${PRODUCT}componentIdToProvision: ${id}\n` });

async function serve(t, functions) {
  const adapter = await serveAdapter([defineHandler({ kind: 'storage', ...functions })], { port: 0 });
  t.after(adapter.close);
  return async (route, body, headers = {}) => {
    const response = await fetch(adapter.url + route, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
    return response.json();
  };
}

test('a preview with errors is invalid, and still shows its steps', async (t) => {
  const steps = [{ statement: 'ALTER TABLE a ALTER b SET NOT NULL', hazards: [], violations: 3 }];
  const errors = [{ message: '3 rows are null', solution: 'Backfill them' }];
  const post = await serve(t, { preview: () => ({ summary: 'One change', steps, errors }) });

  const { valid, error, preview, additions } = await post('/v1/validate', about('a'));

  assert.deepEqual([valid, preview.steps, additions], [false, steps, ['preview']]);
  assert.deepEqual(error.moreInfo, { problems: ['3 rows are null'], solutions: ['Backfill them'] });
});

test('a removal is validated and previewed as one, and is told of its plan', async (t) => {
  const validate = t.mock.fn();
  const post = await serve(t, {
    validate,
    preview: assert.fail,
    previewRemoval: ({ planId, action, removing }) => ({ summary: `${planId} ${action} ${removing}` }),
  });
  const headers = { 'Meshwright-Plan': 'p1', 'Meshwright-Action': 'remove' };

  const answer = await post('/v1/validate', { ...about('a'), operation: 'unprovision', removing: ['a', 'b'] }, headers);

  assert.deepEqual(answer, { valid: true, preview: { summary: 'p1 remove a,b' }, additions: ['preview'] });
  assert.equal(validate.mock.calls[0].arguments[0].operation, 'unprovision');
});

test('provision learns what was reviewed, and what the product was before', async (t) => {
  const post = await serve(t, {
    preview: () => undefined,
    provision: ({ reviewed, mendDrift, previousProduct }) => ({ publicInfo: { reviewed, mendDrift, previousProduct } }),
  });
  const reviewed = { drops: ['column a.b'] };
  const latestEnrichedDescriptor = 'id: shop\nname: Old\n';

  const answer = await post('/v1/provision', { ...about('a'), reviewed, mendDrift: true, latestEnrichedDescriptor });

  assert.deepEqual(answer.info.publicInfo, { reviewed, mendDrift: true, previousProduct: { id: 'shop', name: 'Old' } });
  assert.deepEqual(answer.additions, ['preview']);
});

test('requests that differ in their last line share one parse, and no handler sees what another has changed', async (t) => {
  assert.equal(parseDescriptor(about('a').descriptor).descriptor, parseDescriptor(about('b').descriptor).descriptor);
  const post = await serve(t, {
    preview({ product, component }) {
      product.components.pop();
      return { summary: `${component.id} ${product.components.length}` };
    },
  });

  assert.equal((await post('/v1/validate', about('a'))).preview.summary, 'a 1');
  assert.equal((await post('/v1/validate', about('b'))).preview.summary, 'b 1');
});

test('a last line that does not stand alone is read with the rest', () => {
  assert.equal(parseDescriptor('dataProduct:\n  id: &it shop\ncomponentIdToProvision: *it\n').componentId, 'shop');
  assert.equal(parseDescriptor(`${about('a').descriptor}componentIdToProvision: b\n`).componentId, 'b');
});
