import assert from 'node:assert/strict';
import { test } from 'node:test';
import { authorize, authorizeSomewhere, isAllowed } from '../../../core/identity/rights.js';
import { builtInRoles } from '../../../core/identity/roles.js';

const ORDERS = 'urn:dmb:dp:sales:orders:1';
const WAGES = 'urn:dmb:dp:people:wages:1';
const RUN = 'deployments.run';
const holderOf = (limits, permissions = [RUN]) => ({ ref: 'user:kim', grants: [{ permissions, ...limits }] });

for (const [grant, scope, expected] of [
  [{}, { product: ORDERS, environment: 'qa' }, true],
  [{ product: ORDERS }, { product: ORDERS.toUpperCase() }, true],
  [{ product: ORDERS }, { product: WAGES }, false],
  [{ product: ORDERS }, { product: `${ORDERS}0` }, false],
  [{ product: ORDERS }, {}, false],
  [{ domain: 'sales' }, { product: ORDERS }, true],
  [{ domain: 'sales' }, { product: WAGES }, false],
  [{ domain: 'sales' }, { product: 'sales' }, false],
  [{ domain: 'sales' }, { product: 'urn:dmb:cmp:sales:orders:1:port' }, false],
  [{ domain: 'sales', except: [ORDERS] }, { product: ORDERS.toUpperCase() }, false],
  [{ environment: 'qa' }, { product: ORDERS, environment: 'qa' }, true],
  [{ environment: 'qa' }, { product: ORDERS, environment: 'production' }, false],
  [{ environment: 'qa' }, { product: ORDERS }, false],
]) {
  test(`a grant on ${JSON.stringify(grant)} ${expected ? 'covers' : 'leaves out'} ${JSON.stringify(scope)}`, () => {
    assert.equal(isAllowed(holderOf(grant), RUN, scope), expected);
  });
}

test('two grants do not add up to a third', () => {
  const grants = [
    { permissions: [RUN], product: ORDERS, environment: 'qa' },
    { permissions: [RUN], product: WAGES, environment: 'production' },
  ];
  assert.equal(isAllowed({ grants }, RUN, { product: ORDERS, environment: 'production' }), false);
});

test("an administrator of one product reads the catalog, but does not manage the platform's roles", () => {
  const actor = holderOf({ product: ORDERS }, 'all');
  assert.deepEqual([isAllowed(actor, 'catalog.read'), isAllowed(actor, 'identity.manage')], [true, false]);
});

test('a refusal names who may not do what and where, and whether the role or the token is at fault', () => {
  const actor = holderOf({}, ['catalog.read']);
  const scope = { product: ORDERS, environment: 'qa' };

  assert.throws(() => authorize(actor, RUN, scope), {
    message: `user:kim may not run and cancel deployments of "${ORDERS}" in qa`,
    fix: 'Ask an administrator for a role with "deployments.run".',
    scope,
  });
  assert.throws(() => authorizeSomewhere({ ...actor, credential: { scope: ['catalog.read'] } }, RUN), {
    fix: 'Use a token whose scope has "deployments.run".',
  });
});

for (const permission of [
  'identity.manage',
  'catalog.trust',
  'catalog.disk',
  'adapters.manage',
  'access.self-approve',
]) {
  test(`of the built-in roles, only the administrator has ${permission}`, () => {
    const holders = [...builtInRoles].filter(([, given]) => given.includes(permission)).map(([name]) => name);
    assert.deepEqual(holders, ['administrator']);
  });
}
