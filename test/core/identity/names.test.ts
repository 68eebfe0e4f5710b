import assert from 'node:assert/strict';
import { test } from 'node:test';
import { groupRefOf, principalOf, userRefOf } from '../../../core/identity/names.js';

for (const [read, text, expected] of [
  [principalOf, 'User:Kim@Example.com', 'user:default/kim_example.com'],
  [principalOf, 'service:ci', 'service:default/ci'],
  [userRefOf, 'Kim@Example.com', 'user:default/kim_example.com'],
  [userRefOf, 'admin', undefined],
  [userRefOf, 'a@b@example.com', undefined],
  [userRefOf, 'group:admins@example.com', undefined],
  [userRefOf, 'other/kim@example.com', undefined],
  [groupRefOf, ' Finance  Team ', 'group:default/finance-team'],
  [groupRefOf, '/finance/team', 'group:default/finance.team'],
  [groupRefOf, 'group:default/finance', 'group:default/finance'],
  [groupRefOf, 'user:admin', 'group:default/user.admin'],
]) {
  test(`${read.name} takes "${text}" for ${expected ?? 'nobody'}`, () => assert.equal(read(text), expected));
}

for (const text of ['kim', 'domain:sales', '']) {
  test(`"${text}" is no principal`, () => assert.throws(() => principalOf(text), /names nobody/));
}
