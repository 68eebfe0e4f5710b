import assert from 'node:assert/strict';
import { test } from 'node:test';
import { reasonToRefuse } from '../../../core/identity/admission.js';

const google = { issuer: 'https://accounts.google.com' };
const ours = { allowedDomains: ['example.com'] };
const staff = { allowedGroups: ['group:default/staff'] };

for (const [who, rules, visitor, reason] of [
  ["anybody at the company's own issuer", {}, {}, undefined],
  ['a stranger at Google, with no rule', google, {}, /nobody new is let in.*allowedDomains/],
  [
    'a stranger at any tenant of Entra ID',
    { issuer: 'https://login.microsoftonline.com/common/v2.0' },
    {},
    /nobody new/,
  ],
  ['somebody with an account, at Google with no rule', google, { isKnown: true }, undefined],
  ['a stranger at Google, where all are welcome', { ...google, allowedDomains: ['*'] }, {}, undefined],
  ["a member of the company's Workspace", { ...google, ...ours }, { hostedDomain: 'Example.com' }, undefined],
  ["a private Google account with the company's address", { ...google, ...ours }, {}, /no Google Workspace/],
  ['a member of another Workspace', { ...google, ...ours }, { hostedDomain: 'b.example', isKnown: true }, /b\.example/],
  ['an address that only ends alike', ours, { email: 'kim@notexample.com' }, /notexample\.com is not/],
  ['a member of an allowed group', { ...ours, ...staff }, { groups: ['group:default/staff'] }, undefined],
  ['somebody in no allowed group', { ...ours, ...staff }, { isKnown: true }, /allowedGroups/],
]) {
  test(`${who} is ${reason ? 'refused' : 'let in'}`, () => {
    const found = reasonToRefuse(
      { issuer: 'https://login.example.com', allowedDomains: [], allowedGroups: [], ...rules },
      { email: 'kim@example.com', groups: [], isKnown: false, ...visitor },
    );
    assert.match(found ?? 'none', reason ?? /^none$/);
  });
}
