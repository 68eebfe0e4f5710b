import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { createRemoteJWKSet, jwtVerify, SignJWT } from 'jose';
import { applyMigrations, knownMigrations } from '../../../services/database/migrate.js';
import { openClient } from '../../../services/database/openClient.js';
import { sql } from '../../support/backends.js';
import { catalogOf, newTeam, writeFiles } from '../../support/entities.js';
import { actAs } from '../../support/people.js';
import { driverOf, problem, startPlatform } from '../../support/platform.js';

const keys = [randomBytes(32), randomBytes(32)];
const platform = await startPlatform(
  {},
  {
    backend: { auth: { keys: keys.map((key) => ({ secret: key.toString('base64') })) } },
    governance: { anonymousMay: ['read'] },
  },
);
const { api, http, url, databaseUrl } = platform;

const using = (token) => driverOf({ url, token });
const works = async (token) => (await using(token).http('GET', '/api/auth/v1/userinfo')).status === 200;
const create = (body = {}, who = platform) => who.api('POST /tokens', { body: { name: 'test', ...body } });
const exchange = (token, wishes = {}) =>
  http('POST', '/api/auth/access-tokens/jwt', { access_token: token, ...wishes }, { authorization: '' });

test('a token is shown once, stored as a hash, and ends when it expires or is revoked', async () => {
  const first = await create();
  const second = await create();
  assert(first.token.startsWith('wbat-') && (await works(first.token)));
  const kept = [
    await api('GET /tokens', {}),
    await sql(databaseUrl, 'SELECT t::text FROM "Token" t UNION SELECT data::text FROM "Event"'),
  ];
  assert(!JSON.stringify(kept).includes(first.token));

  await assert.rejects((await actAs(platform)).api('DELETE /tokens/:id', { id: first.id }), problem(404, /no token/));
  await api('DELETE /tokens/:id', { id: first.id });
  await sql(databaseUrl, `UPDATE "Token" SET "expiresAt" = now() - interval '1 second' WHERE id = $1`, [second.id]);
  assert.deepEqual([await works(first.token), await works(second.token)], [false, false]);
});

test('a token cannot outdo its scope, nor make one that does', async () => {
  const parent = await create({ scope: ['catalog.read', 'tokens.own'], ttl: '1h' });
  const narrow = using(parent.token);
  await assert.rejects(narrow.api('GET /adapters', {}), problem(403, /scope/));
  await assert.rejects(create({ scope: ['adapters.manage'] }, narrow), problem(403, /scope/));
  const child = await create({ ttl: 'never' }, narrow);
  assert.deepEqual([child.scope, child.expiresAt], [parent.scope, parent.expiresAt]);
  const { jwt } = (await exchange(parent.token, { scope: 'adapters.read' })).body;
  await assert.rejects(using(jwt).api('GET /adapters', {}), problem(403, /scope/));
});

test('a token is exchanged for a JWT, which ends with it', async () => {
  const { id, token } = await create({ ttl: '1h' });
  const { jwt } = (await exchange(token, { scope: 'service:computational-governance' })).body;
  const { payload } = await jwtVerify(jwt, createRemoteJWKSet(new URL(`${url}/api/auth/.well-known/jwks.json`)));
  assert.deepEqual([payload.exp - payload.iat, payload.scope], [300, 'service:computational-governance']);
  assert.equal((await using(jwt).http('GET', '/api/auth/v1/userinfo')).body.claims.sub, 'user:default/admin');
  assert(
    await works((await using(token).http('POST', '/api/auth/session-tokens/jwt', { duration_seconds: 60 })).body.jwt),
  );
  assert.equal((await exchange(token, { duration_seconds: 7200 })).status, 400);
  await api('DELETE /tokens/:id', { id });
  assert.deepEqual([await works(jwt), (await exchange(token)).status], [false, 401]);
});

test('revoking a token ends all that were made with it, and no others', async () => {
  const parent = await create();
  const child = await create({}, using(parent.token));
  const sibling = await create({}, using(parent.token));
  const service = await create({ service: 'nightly' }, using(child.token));
  const { jwt } = (await exchange(child.token)).body;
  const byJwt = await create({}, using(jwt));
  const all = [parent.token, sibling.token, child.token, service.token, jwt, byJwt.token];

  assert.equal((await api('DELETE /tokens/:id', { id: child.id })).alsoRevoked, 2);
  assert.deepEqual(await Promise.all(all.map(works)), [true, true, false, false, false, false]);
  const [event] = (await api('GET /audit', { type: 'token.revoked', subject: 'service:nightly' })).items;
  assert.deepEqual([service.parentId, event.data.endedWith], [child.id, child.id]);
  await assert.rejects(api('DELETE /tokens/:id', { id: parent.parentId }), problem(404, /no token/));
});

test("an administrator's token that has been replaced can be revoked, with what was made with it", async () => {
  const old = await create();
  const made = await create({}, using(old.token));
  await sql(databaseUrl, `UPDATE "Token" SET kind = 'admin', "revokedAt" = now() WHERE id = $1`, [old.id]);
  assert(await works(made.token));
  await api('DELETE /tokens/:id', { id: made.parentId });
  assert.equal(await works(made.token), false);
});

test('no token that is being made escapes the revocation of an ancestor', async () => {
  const root = await create();
  const child = using((await create({}, using(root.token))).token);
  const making = Promise.allSettled(Array.from({ length: 12 }, () => create({}, child)));
  await api('DELETE /tokens/:id', { id: root.id });
  const made = (await making).flatMap(({ value }) => value?.token ?? []);
  assert(!(await Promise.all([child.token, ...made].map(works))).includes(true));
});

test('a caller with no token may do in governance just what the setting names', async () => {
  const base = `${url}/governance-platform/v1/computational-governance`;
  const calls = [
    fetch(`${base}/policies`),
    fetch(`${base}/evaluate`, { method: 'POST' }),
    fetch(`${base}/policies/any/evaluation-results?environment=qa`, { method: 'POST' }),
    fetch(`${url}/api/v1/policies`),
  ];
  assert.deepEqual(
    (await Promise.all(calls)).map(({ status }) => status),
    [200, 401, 401, 401],
  );
});

test('signing keys rotate, gently or at once', async () => {
  const { jwt } = (await exchange(platform.token)).body;
  await api('POST /signing-keys', { body: {} });
  assert(await works(jwt));
  await api('POST /signing-keys', { body: { revoke: true } });
  assert.deepEqual([await works(jwt), await works((await exchange(platform.token)).body.jwt)], [false, true]);
});

test('a server token counts with any configured key, its subject and an expiry', async () => {
  const exp = Math.floor(Date.now() / 1000) + 3600;
  const sign = (key, claims = {}) =>
    new SignJWT({ sub: 'backstage-server', exp, ...claims }).setProtectedHeader({ alg: 'HS256' }).sign(key);
  for (const key of keys) assert(await works(await sign(key)));
  for (const bad of [
    sign(randomBytes(32)),
    sign(keys[0], { sub: 'user:admin' }),
    sign(keys[0], { exp: undefined }),
    sign(keys[0], { exp: 1 }),
  ]) {
    assert.equal(await works(await bad), false);
  }
  const server = using(await sign(keys[0]));
  await assert.rejects(server.api('GET /adapters', {}), problem(403, /service:backstage-server/));
  assert.match(JSON.stringify((await server.http('POST', '/api/auth/session-tokens/jwt', {})).body), /cannot be exch/);
});

test('no token makes one for a service unless it is unlimited, and a service makes none', async () => {
  const limited = using((await create({ scope: ['identity.manage', 'tokens.own'] })).token);
  await assert.rejects(create({ service: 'ci' }, limited), problem(400, /cannot make that one/));
  const service = using((await create({ service: 'ci' })).token);
  const { id } = await api('POST /role-assignments', { body: { subject: 'service:ci', role: 'consumer' } });
  await assert.rejects(create({}, service), problem(400, /cannot make that one/));
  await api('DELETE /role-assignments/:id', { id });
});

test('a token with an empty scope or a senseless lifetime is refused', async () => {
  await assert.rejects(create({ scope: [] }), problem(400, /scope/));
  for (const ttl of ['soon', '0s', '99999d']) await assert.rejects(create({ ttl }), problem(400, /is no lifetime/));
});

test("people list their own tokens with their state, and only an administrator lists everybody's", async () => {
  const kim = await actAs(platform);
  const revoked = await create({}, kim);
  const expired = await create({}, kim);
  await kim.api('DELETE /tokens/:id', { id: revoked.id });
  assert.equal((await kim.api('DELETE /tokens/:id', { id: revoked.id })).status, 'revoked');
  await sql(databaseUrl, `UPDATE "Token" SET "expiresAt" = now() - interval '1 second' WHERE id = $1`, [expired.id]);

  const statuses = ({ items }) => items.map(({ status }) => status).sort();
  assert.deepEqual(statuses(await kim.api('GET /tokens', {})), ['active', 'expired', 'revoked']);
  await assert.rejects(kim.api('GET /tokens', { all: true }), problem(403, /identity.manage/));
  assert((await api('GET /tokens', { all: true, limit: 1000 })).items.some(({ id }) => id === revoked.id));
});

test("a guardian's token that we did not seal is not valid", async () => {
  const claims = 'guardian {"unitId":"a","key":"b","product":"c","environment":"qa"}';
  assert.equal(await works(`mwg-${Buffer.from(claims).toString('base64url')}`), false);
});

const follow = (link) => fetch(link, { redirect: 'manual' });

/** The headers with which the administrator's browser would make a change. */
async function newSession() {
  const reply = await follow((await api('POST /sign-in/link', {})).url);
  const [cookie] = reply.headers.get('set-cookie').split(';');
  const { body } = await http('GET', '/api/v1/me', undefined, { authorization: '', cookie });
  return { authorization: '', cookie, 'x-csrf-token': body.csrfToken };
}

test("a sign-in link is only for the data folder's token, and works once and within its time", async () => {
  await assert.rejects(using((await create()).token).api('POST /sign-in/link', {}), problem(403, /data folder/));
  const used = await api('POST /sign-in/link', {});
  const late = await api('POST /sign-in/link', {});
  async function assertRefused(link) {
    const { headers } = await follow(link.url);
    assert.deepEqual([headers.get('location'), headers.get('set-cookie')], ['/sign-in?error=link-used', null]);
  }

  assert.equal((await follow(used.url)).headers.get('location'), '/');
  await assertRefused(used);
  await sql(databaseUrl, `UPDATE "SignIn" SET "expiresAt" = now() - interval '1 second'`);
  await assertRefused(late);
  assert.equal((await api('GET /audit', { type: 'sign-in.refused' })).items.length, 2);
});

test("a change by a session needs that session's own CSRF token", async () => {
  const session = await newSession();
  const other = await newSession();
  const statusWith = async (headers) => (await http('POST', '/api/v1/tokens', { name: 'test' }, headers)).status;

  assert.equal(await statusWith({ ...session, 'x-csrf-token': other['x-csrf-token'] }), 403);
  assert.equal(await statusWith(session), 201);
});

test("signing out ends a session's JWTs, and leaves the tokens that the person made in it", async () => {
  const session = await newSession();
  const { token } = (await http('POST', '/api/v1/tokens', { name: 'test' }, session)).body;
  const { jwt } = (await http('POST', '/api/auth/session-tokens/jwt', {}, session)).body;
  const byJwt = await create({}, using(jwt));
  await fetch(`${url}/api/v1/sign-out`, { method: 'POST', headers: session });
  assert.deepEqual(await Promise.all([token, jwt, byJwt.token].map(works)), [true, false, false]);
});

test("a command line's code is confirmed once and only in a browser, and gives one token", async () => {
  const { secret, userCode } = await api('POST /sign-in/device', {});
  const headers = { ...(await newSession()), 'content-type': 'application/json' };
  const body = JSON.stringify({ userCode: userCode.toLowerCase() });
  const confirm = async () =>
    (await fetch(`${url}/api/v1/sign-in/device/confirm`, { method: 'POST', headers, body })).status;
  const collect = () => api('POST /sign-in/device/token', { body: { secret } });

  await assert.rejects(api('POST /sign-in/device/confirm', { body: { userCode } }), problem(403, /in a browser/));
  assert.deepEqual([await confirm(), await confirm()], [204, 404]);
  assert(await works((await collect()).token));
  await assert.rejects(collect(), problem(401, /has expired/));
});

const scim = (method, path, body?) =>
  http(method, `/scim/v2${path}`, body, { 'content-type': 'application/scim+json' });
const patch = (path, ...Operations) => scim('PATCH', path, { Operations });

test('SCIM makes users and nested groups', async () => {
  const {
    status,
    type,
    body: user,
  } = await scim('POST', '/Users', { userName: 'Ada@example.com', externalId: 'e1', name: { givenName: 'A' } });
  assert.deepEqual([status, type.split(';')[0], user.active], [201, 'application/scim+json', true]);
  assert.equal((await scim('POST', '/Users', { userName: 'ada@example.com' })).body.scimType, 'uniqueness');
  for (const filter of ['userName eq "ada@example.com"', 'externalId eq "e1"']) {
    assert.deepEqual(
      (await scim('GET', `/Users?filter=${filter}`)).body.Resources.map(({ id }) => id),
      [user.id],
    );
  }
  assert.equal((await scim('GET', '/Users?filter=title is 1')).body.scimType, 'invalidFilter');
  assert.deepEqual((await patch(`/Users/${user.id}`, { op: 'Add', path: 'name.familyName', value: 'L' })).body.name, {
    givenName: 'A',
    familyName: 'L',
  });

  const inner = (await scim('POST', '/Groups', { displayName: 'Data Team' })).body;
  await scim('POST', '/Groups', { displayName: 'All', members: [{ value: inner.id }] });
  const ada = await actAs(platform, 'user:ada_example.com');
  await patch(`/Groups/${inner.id}`, { op: 'add', path: 'members', value: [{ value: user.id }] });
  assert.deepEqual((await ada.api('GET /me', {})).groups, ['group:data-team', 'group:all']);
  await patch(`/Groups/${inner.id}`, { op: 'remove', path: `members[value eq "${user.id}"]` });
  assert.deepEqual((await ada.api('GET /me', {})).groups, []);
  await fetch(`${url}/scim/v2/Users/${user.id}`, {
    method: 'DELETE',
    headers: { authorization: `Bearer ${platform.token}` },
  });
  assert.deepEqual([(await scim('GET', `/Users/${user.id}`)).status, await works(ada.token)], [404, false]);
});

test("SCIM takes Entra ID's filters and paths", async () => {
  const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
  const emails = [{ type: 'work', value: 'cy@example.com', primary: true }];
  const created = await fetch(`${url}/scim/v2/Users`, {
    method: 'POST',
    headers: { authorization: `Bearer ${platform.token}`, 'content-type': 'application/scim+json' },
    body: JSON.stringify({ userName: 'Cy.Ng', emails, roles: [{ primary: true, value: 'old' }] }),
  });
  const { id } = await created.json();
  assert.equal(created.headers.get('location'), `${url}/scim/v2/Users/${id}`);
  const filters = ['userName eq "cy.ng"', 'emails[type eq "work"].value eq "Cy@example.com"', 'userName eq "cy_ng"'];
  const found = await Promise.all(filters.map((filter) => scim('GET', `/Users?filter=${filter}`)));
  assert.deepEqual(
    found.map(({ body }) => body.totalResults),
    [1, 1, 0],
  );

  await patch(`/Users/${id}`, { op: 'Add', path: `${ENTERPRISE}:department`, value: 'Sales' });
  const { body } = await patch(`/Users/${id}`, { op: 'Replace', path: 'roles[primary eq "True"].value', value: 'new' });
  assert.deepEqual(
    [body[ENTERPRISE], body.schemas.at(-1), body.roles],
    [{ department: 'Sales' }, ENTERPRISE, [{ primary: true, value: 'new' }]],
  );
});

const idsOf = async (path) => (await scim('GET', path)).body.Resources.map(({ id }) => id);
const withEmail = (userName, value) => ({ userName, emails: [{ value }] });

test("SCIM refuses another user's userName or address, however it arrives", async () => {
  const first = (await scim('POST', '/Users', withEmail('dee', 'dee@example.com'))).body;
  const second = (await scim('POST', '/Users', withEmail('eli', 'eli@example.com'))).body;
  await scim('PUT', `/Users/${first.id}`, withEmail('dee', 'dee.new@example.com'));
  const replies = [
    await scim('POST', '/Users', withEmail('DEE', 'other@example.com')),
    await scim('POST', '/Users', withEmail('other', 'Dee.New@example.com')),
    await scim('PUT', `/Users/${second.id}`, withEmail('Dee', 'eli@example.com')),
    await patch(`/Users/${second.id}`, { op: 'replace', path: 'emails.value', value: 'dee.new@example.com' }),
  ];
  for (const { status, body } of replies) assert.deepEqual([status, body.scimType], [409, 'uniqueness']);
});

test("SCIM reads an attribute's name in any case, and keeps no password", async () => {
  const { body } = await scim('POST', '/Users', { USERNAME: 'fay@example.com', Password: 'hunter2', Active: 'False' });
  assert.deepEqual(
    [body.userName, body.active, JSON.stringify(body).includes('hunter2')],
    ['fay@example.com', false, false],
  );
  assert.equal(
    (await patch(`/Users/${body.id}`, { op: 'replace', path: 'active', value: 0 })).body.scimType,
    'invalidValue',
  );
});

test('groups whose names are spelt much the same stay apart', async () => {
  const user = (await scim('POST', '/Users', { userName: 'gus@example.com' })).body;
  const gus = await actAs(platform, 'user:gus_example.com');
  const spaced = (await scim('POST', '/Groups', { displayName: 'Risk Team' })).body;
  assert.deepEqual(await idsOf('/Groups?filter=displayName eq "Risk-Team"'), []);
  const dashed = (await scim('POST', '/Groups', { displayName: 'Risk-Team', members: [{ value: user.id }] })).body;

  assert.deepEqual(await idsOf('/Groups?filter=displayName eq "risk team"'), [spaced.id]);
  assert.match((await gus.api('GET /me', {})).groups.join(), /^group:risk-team-[\da-f]{6}$/);
  assert.equal((await scim('POST', '/Groups', { displayName: 'RISK TEAM' })).status, 409);
  const rename = (value) =>
    patch(`/Groups/${dashed.id}`, { op: 'replace', value: { id: dashed.id, displayName: value } });
  assert.deepEqual([(await rename('Risk Team')).status, (await rename('Audit')).status], [409, 200]);

  const isMember = (group) =>
    `/Groups?excludedAttributes=members&filter=id eq "${group.id}" and members eq "${user.id}"`;
  const [found] = (await scim('GET', isMember(dashed))).body.Resources;
  assert.deepEqual([Object.keys(found), await idsOf(isMember(spaced))], [['schemas', 'id', 'displayName', 'meta'], []]);
  assert.equal('members' in (await scim('GET', `/Groups/${dashed.id}?excludedAttributes=members`)).body, false);
});

test('SCIM searches page by page, describes itself, and says in its own form what it lacks', async () => {
  for (const name of ['a', 'b', 'c']) await scim('POST', '/Users', { userName: `${name}@paged.example` });
  const search = { filter: 'userName ew "@paged.example"', startIndex: 2, count: 1, attributes: ['userName'] };
  const {
    totalResults,
    Resources: [{ id, schemas, ...rest }],
  } = (await scim('POST', '/Users/.search', search)).body;
  assert.deepEqual([totalResults, rest], [3, { userName: 'b@paged.example' }]);
  assert.deepEqual(await idsOf('/Users?filter=id eq "none"'), []);
  assert.equal((await scim('GET', `/Schemas/${schemas[0]}`)).body.attributes[0].uniqueness, 'server');

  const replies = [
    await scim('POST', '/Bulk', {}),
    await scim('GET', '/Pets'),
    await scim('PATCH', `/Users/${id}`, '{'),
  ];
  assert.deepEqual(
    replies.map(({ body }) => [body.status, body.scimType]),
    [
      ['501', undefined],
      ['404', undefined],
      ['400', 'invalidSyntax'],
    ],
  );
});

test('deactivating somebody ends their tokens and roles for good, and flags what they own', async () => {
  const { id } = (await scim('POST', '/Users', { userName: 'bo@example.com' })).body;
  const bo = await actAs(platform, 'user:bo_example.com');
  const team = newTeam();
  const { add, codes } = catalogOf(platform);
  await add(
    writeFiles({ 'catalog-info.yaml': [team.domain({ owner: bo.ref }), team.system({ projectOwner: bo.ref })] }),
  );
  await api('POST /role-assignments', { body: { subject: bo.ref, role: 'governance' } });

  await patch(`/Users/${id}`, { op: 'Replace', path: 'active', value: 'False' });
  for (const ref of [team.id, `domain:${team.domain().metadata.name}`])
    assert.deepEqual(await codes(ref), ['ownership.abandoned']);
  assert.equal((await api('GET /products/:product/owner', { product: team.id })).status, 'abandoned');
  const handover = { product: team.id, body: { owner: bo.ref } };
  await assert.rejects(api('PUT /products/:product/owner', handover), problem(400, /has been deactivated/));
  await patch(`/Users/${id}`, { op: 'replace', value: { active: true } });
  assert.deepEqual([await works(bo.token), (await api('GET /role-assignments', {})).items], [false, []]);
});

test("an upgrade ends the second account of somebody deactivated, and widens nobody's access", async (t) => {
  const client = await openClient(databaseUrl);
  t.after(() => client.end());
  await client.query('BEGIN; CREATE SCHEMA earlier; SET LOCAL search_path = earlier');
  await applyMigrations(
    client,
    (await knownMigrations()).filter((name) => name < '0018'),
  );
  await client.query(`
    INSERT INTO "Account" (id, ref, email, subject, active, scim) VALUES
      (gen_random_uuid(), 'user:default/old', 'new@example.com', NULL, false, '{}'),
      (gen_random_uuid(), 'user:default/new', 'new@example.com', 'a', true, NULL),
      (gen_random_uuid(), 'user:default/other', 'other@example.com', 'b', true, NULL);
    INSERT INTO "Token" (id, hash, name, subject) VALUES
      (gen_random_uuid(), 'a', 'a', 'user:new'), (gen_random_uuid(), 'b', 'b', 'user:other');
    INSERT INTO "RoleAssignment" VALUES (gen_random_uuid(), 'user:default/other', 'developer', 'sales', '', ''),
      (gen_random_uuid(), 'user:default/new', 'developer', 'sales', '', '');
    ALTER TABLE "Grant" DISABLE TRIGGER ALL;
    INSERT INTO "Grant" (id, "aclId", identity, status, source, reason)
      SELECT gen_random_uuid(), gen_random_uuid(), unnest('{user:New,user:other}'::text[]), 'active', 'request', ''`);
  await applyMigrations(client);

  const { rows } = await client.query(`
    SELECT ref, subject, subdomains, identity, "teamReads" FROM "Installation", (SELECT ref FROM "Account" WHERE active) accounts,
      (SELECT subject FROM "Token" WHERE "revokedAt" IS NULL) tokens, (SELECT subdomains FROM "RoleAssignment") roles,
      (SELECT identity FROM "Grant" WHERE status = 'active') grants`);
  assert.deepEqual(rows, [
    { ref: 'user:default/other', subject: 'user:other', subdomains: false, identity: 'user:other', teamReads: false },
  ]);
});
