import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defaultLimits } from '../../core/limits.js';
import { matches } from '../../core/scim/matches.js';
import { parseFilter } from '../../core/scim/parseFilter.js';
import { patched } from '../../core/scim/patch.js';
import { selectAttributes } from '../../core/scim/selectAttributes.js';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const work = { type: 'work', value: 'kim@example.com', primary: true };
const home = { type: 'home', value: 'kim@home.example' };
const user = {
  id: 'a1',
  externalId: 'Ext',
  userName: 'CORP\\kim',
  active: true,
  name: { givenName: 'Kim', familyName: "O'Neil" },
  emails: [work, home],
  meta: { created: '2026-01-02T03:04:05.000Z' },
  [ENTERPRISE]: { manager: { value: 'b2' } },
};

for (const [filter, expected] of [
  [String.raw`USERNAME Eq "corp\\KIM"`, true],
  [String.raw`name.familyName eq "O\u0027Neil"`, true],
  ['externalId eq "ext"', false],
  ['externalId eq "Ext" and active eq true', true],
  ['externalId eq "Ext" and active eq false', false],
  ['active eq true or title pr and nickName pr', true],
  ['(active eq true or title pr) and nickName pr', false],
  ['not (title pr) and title eq null and title ne "a"', true],
  ['emails co "HOME.example" and name.givenName sw "k" and name.familyName ew "neil"', true],
  ['emails[type eq "work" and value co "home"]', false],
  ['emails[type eq "work"].value eq "kim@example.com"', true],
  ['emails[type eq "work"].value eq "kim@home.example"', false],
  ['meta.created ge "2026-01-02T04:04:05+01:00" and meta.created lt "2027-01-01T00:00:00Z"', true],
  ['urn:ietf:params:scim:schemas:core:2.0:User:name.givenName gt "Kim"', false],
  [`${ENTERPRISE}:manager.value eq "b2"`, true],
  ['id eq "a1" and manager eq "b2"', true],
]) {
  test(`the filter ${filter} gives ${expected}`, () => assert.equal(matches(user, parseFilter(filter)), expected));
}

for (const filter of ['a', 'a eq b', 'a eq "b', 'a eq 1 b', '(a pr', 'a gt true', 'a pr and', '('.repeat(5000)]) {
  test(`the filter ${filter.slice(0, 20)} is refused`, () =>
    assert.throws(() => parseFilter(filter), { code: 'invalidFilter' }));
}

const other = { type: 'other', value: 'k@other.example' };
for (const [operation, changes] of [
  [{ op: 'Replace', path: 'NAME', value: { givenname: 'K' } }, { name: { ...user.name, givenName: 'K' } }],
  [{ op: 'replace', value: { 'name.givenName': 'K', id: 'a1' } }, { name: { ...user.name, givenName: 'K' } }],
  [{ op: 'add', path: 'emails', value: [home] }, {}],
  [{ op: 'add', path: 'emails[type eq "other"].value', value: other.value }, { emails: [work, home, other] }],
  [{ op: 'remove', path: 'emails[type eq "other"].value' }, {}],
  [{ op: 'remove', path: 'emails[type eq "home" or type eq "work"]' }, { emails: [] }],
  [{ op: 'Remove', path: 'emails', value: [{ value: home.value }] }, { emails: [work] }],
  [{ op: 'remove', path: 'emails', value: [] }, {}],
  [{ op: 'remove', path: 'emails' }, { emails: [] }],
  [
    { op: 'replace', path: 'emails[type eq "home"].primary', value: true },
    {
      emails: [
        { ...work, primary: false },
        { ...home, primary: true },
      ],
    },
  ],
  [{ op: 'add', value: { [ENTERPRISE]: { division: 'A' } } }, { [ENTERPRISE]: { ...user[ENTERPRISE], division: 'A' } }],
]) {
  test(`the operation ${JSON.stringify(operation)} is applied`, () =>
    assert.deepEqual(patched(user, [operation], defaultLimits), { ...user, ...changes }));
}

for (const [operation, code] of [
  [{ op: 'move', path: 'title', value: 'a' }, 'invalidSyntax'],
  [{ op: 'remove' }, 'noTarget'],
  [{ op: 'replace', path: 'emails[type sw "x"].value', value: 'a' }, 'noTarget'],
  [{ op: 'replace', path: 'emails' }, 'invalidValue'],
  [{ op: 'add', path: 'name..givenName', value: 'a' }, 'invalidPath'],
  [{ op: 'replace', path: 'id', value: 'b2' }, 'mutability'],
]) {
  test(`the operation ${JSON.stringify(operation)} is refused`, () =>
    assert.throws(() => patched(user, [operation], defaultLimits), { code }));
}

test('attributes are selected and excluded by their paths, and the id always stays', () => {
  const selection = { attributes: 'NAME, emails.type', excludedAttributes: 'id,name.familyName' };
  assert.deepEqual(selectAttributes(user, selection), {
    id: 'a1',
    name: { givenName: 'Kim' },
    emails: [{ type: 'work' }, { type: 'home' }],
  });
});
