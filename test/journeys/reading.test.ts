import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { limitsOf } from '../../core/access/limitsOf.js';
import { nameIn } from '../../core/catalog/refs.js';
import { eventually, sql } from '../support/backends.js';
import { openBrowserAs } from '../support/browser.js';
import { catalogOf, entity, writeFiles } from '../support/entities.js';
import { actAs } from '../support/people.js';
import { problem } from '../support/platform.js';
import { connect } from '../support/postgres.js';
import { meshwright } from '../support/program.js';
import { startReading } from '../support/reading.js';

const { platform, newPerson, newGroup, openCustomers } = await startReading();
const { url, databaseUrl } = platform;
const EMAILS = 'SELECT email FROM customers ORDER BY id';
const emailsIn = ({ view }) => `SELECT email FROM ${view} ORDER BY id`;
const MASKED = [{ email: null }, { email: null }];
const CLEAR = [{ email: 'ada@example.com' }, { email: 'bo@example.com' }];

const pageOf = ({ port }) => `/marketplace/${port.environment}/${port.id}`;
const isCutOff = (client) =>
  eventually(
    () =>
      client.query('SELECT 1').then(
        () => false,
        () => true,
      ),
    'the cut-off',
  );
const cliOf =
  ({ token }) =>
  (...words) =>
    meshwright(words, { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token });

/** A table that scrolls sideways hides its buttons. */
async function assertFits({ page }, name) {
  assert(await page.getByRole('group', { name }).evaluate((it) => it.scrollWidth <= it.clientWidth), name);
}

/** Presses Connect, and reads the login off the page. */
async function loginFrom({ page, press, look }) {
  await press('Connect');
  await look('The password is shown only now');
  const fact = (label) => page.getByRole('dialog').locator(`dt:text-is("${label}") + dd`).innerText();
  const [host, port, database, user, password] = await Promise.all(
    ['Host', 'Port', 'Database', 'User', 'Password'].map(fact),
  );
  await press('Close');
  return { host, port: Number(port), database, user, password };
}

describe('from a grant to rows', { concurrency: true }, () => {
  test('an analyst connects with what the page shows, sees masked and then unmasked values, and is cut off', async (t) => {
    const customers = await openCustomers();
    const analyst = await newPerson();
    const mine = await openBrowserAs(t, analyst);
    const owners = await openBrowserAs(t, customers.owner);

    await mine.page.goto(pageOf(customers));
    await mine.look('(masked)');
    await mine.look('masked: hide');
    assert.doesNotMatch(await mine.page.content(), /ada@example/);
    await mine.follow('Request access');
    await mine.page.getByLabel(/Why|Motivation|Reason/i).fill(`See https://example.com/${'a'.repeat(400)}`);
    await mine.press('Send the request');
    await mine.look('What is asked for');
    await mine.page.goto(pageOf(customers));
    await mine.look('waits for a decision');
    assert.equal(await mine.page.getByRole('link', { name: 'Request access' }).count(), 0);

    await owners.page.goto('/access/inbox');
    await owners.look(nameIn(analyst.ref));
    await assertFits(owners, 'Waiting for your decision');
    await owners.press('Approve');
    await mine.look('Masked: email.');
    const login = await loginFrom(mine);
    const client = await connect(t, login);
    assert.deepEqual((await client.query(emailsIn(customers))).rows, MASKED);

    await mine.follow('Request more access');
    await mine.page.getByLabel(/Why|Motivation|Reason/i).fill('To write to them');
    await mine.page.getByLabel('I need masked columns as they are: email').check();
    await mine.press('Send the request');
    await mine.see('It asks for unmasked data');
    await owners.page.reload();
    await owners.press('Approve');
    await owners.look('will see every masked column as it is');
    await owners.press('Approve');
    await mine.page.goto(`${pageOf(customers)}/query`);
    await mine.see('Unmasked: email.');
    assert.deepEqual((await client.query(emailsIn(customers))).rows, CLEAR);
    await mine.press('Run');
    await mine.look('bo@example.com');
    const [download] = await Promise.all([mine.page.waitForEvent('download'), mine.follow('CSV')]);
    assert.match(readFileSync(await download.path(), 'utf8'), /^"id","email","country"\r\n"1","ada@example.com","IT"/);

    await owners.page.goto(`${pageOf(customers)}/usage`);
    await owners.look(nameIn(analyst.ref));
    await owners.page.goto(`${pageOf(customers)}/access`);
    await owners.look('Who could read');
    await assertFits(owners, 'Who can read this');
    await owners.press('End all');
    await owners.page.getByRole('dialog').getByRole('button', { name: 'End all' }).click();
    await isCutOff(client);
    await assert.rejects(sql(login, `SELECT * FROM ${customers.view}`), /permission denied/);
    await mine.look('You cannot read this port');
    await mine.page.goto('/access');
    await mine.look(login.user);
    const { people } = await customers.owner.api('GET /ports/:environment/:id/usage', customers.port);
    assert.deepEqual(
      people.map(({ identity, hasLogin }) => [identity, hasLogin]),
      [[analyst.ref, true]],
    );
  });

  test("a group's member connects from the page, sees what the group and their own grant allow, and leaves", async (t) => {
    const [member, outer, inner] = await Promise.all([newPerson(), newGroup(), newGroup()]);
    const customers = await openCustomers({ rows: [{ for: inner.ref, where: "country = 'IT'" }] });
    await outer.add(inner);
    assert.deepEqual((await customers.grant(outer)).warnings, [
      `No row rule of customers names ${outer.ref}, so its members see rows only if a rule names them otherwise.`,
    ]);
    await assert.rejects(customers.connect(member), problem(403, /has no access/));

    await inner.add(member);
    const browser = await openBrowserAs(t, member);
    await browser.page.goto(pageOf(customers));
    await browser.look(`It is open to ${nameIn(outer.ref)}`);
    const login = await loginFrom(browser);
    const client = await connect(t, login);
    assert.deepEqual((await client.query(emailsIn(customers))).rows, MASKED.slice(0, 1));
    assert.equal((await customers.grant(inner, { unmasked: true, ttl: '1h' })).warnings, undefined);
    assert(limitsOf(await customers.accessOf(member)).includes('The masks return before the access ends.'));
    assert.deepEqual((await client.query(emailsIn(customers))).rows, CLEAR.slice(0, 1));

    const joined = new Date().toISOString();
    await inner.remove(member);
    await isCutOff(client);
    await customers.becomes(member, 'none');
    await assert.rejects(sql(login, `SELECT * FROM ${customers.view}`), /permission denied/);
    const audit = async (from) =>
      (await customers.owner.api('GET /readers', { target: customers.port.id, identity: member.ref, from })).items;
    assert.deepEqual(
      (await audit(joined)).map(({ through, unmasked }) => [through, unmasked]),
      [
        [outer.ref, false],
        [inner.ref, true],
      ],
    );
    assert.deepEqual(await audit(new Date().toISOString()), []);
  });

  test('a group in Git and a claim reach the engine too', async () => {
    const customers = await openCustomers();
    const [byGit, byClaim] = await Promise.all([actAs(platform), newPerson()]);
    const group = { ref: `group:of-${byGit.ref.slice(5)}` };
    await customers.grant(group);
    const spec = { type: 'team', children: [], members: [byGit.ref] };
    await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [entity('Group', group.ref.slice(6), spec)] }));
    const principal = (ref) => ref.replace(':', ':default/');
    await sql(databaseUrl, 'UPDATE "Account" SET "claimGroups" = $1 WHERE ref = $2', [
      [principal(group.ref)],
      principal(byClaim.ref),
    ]);

    for (const person of [byGit, byClaim]) {
      await customers.becomes(person, 'active');
      assert.deepEqual((await customers.query(person, 'SELECT count(*) FROM customers')).rows, [['2']]);
    }
  });

  test('an owner reads their new port by command, until the product is handed over', async () => {
    const customers = await openCustomers();
    const { owner, port } = customers;
    await customers.becomes(owner, 'active');
    const on = [port.id, '--env', 'development'];
    const [login, result, refusal] = await Promise.all([
      cliOf(owner)('access', 'connect', ...on, '--json'),
      cliOf(owner)('query', ...on, 'SELECT -id AS id, email FROM customers ORDER BY 1', '--csv', '--limit', '1'),
      cliOf(await actAs(platform))('query', ...on, 'SELECT 1'),
    ]);
    assert.deepEqual(await sql(login.value.url, emailsIn(customers)), MASKED);
    assert.deepEqual([result.stdout.trim(), result.code], ['"id","email"\r\n"-2",', 0]);
    assert.match(result.stderr, /Only the first 1 rows/);
    assert.deepEqual([refusal.code, /has no access/.test(refusal.stderr)], [1, true]);

    const [grant] = (await customers.accessOf(owner)).grants;
    await assert.rejects(owner.api('POST /grants/:id/revoke', { id: grant.id, body: {} }), problem(409, /own team/));
    const body = { product: customers.id, environment: port.environment, operation: 'undeploy' };
    const { findings } = await owner.api('POST /plans', { wait: 60, body });
    assert.deepEqual(
      findings.filter(({ code }) => code === 'contract.in-use'),
      [],
    );
    const heir = await actAs(platform);
    await platform.api('PUT /products/:product/owner', { product: customers.id, body: { owner: heir.ref } });
    await eventually(() => customers.query(heir, 'SELECT 1').catch(() => undefined), "the heir's access");
    await assert.rejects(sql(login.value.url, `SELECT * FROM ${customers.view}`), /permission denied/);
  });

  test('a service rotates its login with no gap, and each login ends with its connections', async (t) => {
    const customers = await openCustomers();
    const service = await actAs(platform, `service:s${Date.now()}`);
    await platform.api('POST /role-assignments', { body: { subject: service.ref, role: 'consumer' } });
    const person = await newPerson();
    await Promise.all([customers.grant(service), customers.grant(person)]);
    await assert.rejects(customers.connect(person, { ttl: '60d' }), problem(400, /at most 7d/));

    const logins = [
      await customers.connect(service, { ttl: '60d' }),
      await customers.connect(service),
      await customers.connect(person),
    ];
    const [old, fresh, personal] = await Promise.all(logins.map((login) => connect(t, login.url)));
    const revoke = ({ api }, { id }) => api('POST /logins/:id/revoke', { id, wait: 30 });
    await assert.rejects(revoke(person, logins[0]), problem(403, /may not/));
    assert.equal((await revoke(service, logins[0])).status, 'revoked');
    await isCutOff(old);
    assert.deepEqual((await fresh.query(emailsIn(customers))).rows, MASKED);

    await sql(
      databaseUrl,
      `UPDATE "Login" SET "expiresAt" = now(), "dueAt" = now() - interval '1 minute' WHERE id = $1`,
      [logins[1].id],
    );
    await person.deactivate();
    await Promise.all([isCutOff(fresh), isCutOff(personal)]);
    await eventually(
      async () =>
        (
          await sql(databaseUrl, 'SELECT FROM "Login" WHERE id = ANY($1) AND "endedAt" IS NULL', [
            logins.map(({ id }) => id),
          ])
        ).length === 0,
    );
    for (const login of logins) await assert.rejects(sql(login.url, 'SELECT 1'), /authentication failed/);

    const stored = await sql(
      databaseUrl,
      'SELECT e::text AS text FROM "Event" e UNION ALL SELECT l::text FROM "Login" l',
    );
    assert(!stored.some(({ text }) => logins.some(({ password }) => text.includes(password))));
  });

  test('each query is audited, an assistant queries as its holder, and the owner sees which grants lie unused', async (t) => {
    const customers = await openCustomers();
    const [busy, idle] = await Promise.all([actAs(platform), actAs(platform)]);
    await Promise.all([customers.grant(busy), customers.grant(idle)]);
    const assistant = new Client({ name: 'test', version: '1' });
    const requestInit = { headers: { authorization: `Bearer ${busy.token}` } };
    await assistant.connect(new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit }));
    t.after(() => assistant.close());

    const { structuredContent } = await assistant.callTool({
      name: 'query',
      arguments: { ...customers.port, sql: EMAILS },
    });
    assert.deepEqual(structuredContent.rows, [[null], [null]]);
    await assert.rejects(
      customers.query(busy, 'SELECT nothing FROM customers'),
      problem(400, /nothing.* does not exist/),
    );
    await assert.rejects(customers.query(busy, 'SELECT 1', { limit: 10_001 }), problem(400, /limits.sqlRows/));
    const audited = await sql(
      databaseUrl,
      `SELECT data->>'sql' AS sql FROM "Event" WHERE type = 'data.queried' AND actor = $1 ORDER BY id`,
      [busy.ref],
    );
    assert.deepEqual(audited, [{ sql: EMAILS }, { sql: 'SELECT nothing FROM customers' }]);

    await sql(databaseUrl, `UPDATE "Grant" SET "startedAt" = now() - interval '40 days' WHERE identity = ANY($1)`, [
      [busy.ref, idle.ref],
    ]);
    const { people, unused } = await customers.owner.api('GET /ports/:environment/:id/usage', customers.port);
    assert.deepEqual(
      people.map(({ identity, queries }) => [identity, queries]),
      [[busy.ref, 2]],
    );
    assert.deepEqual(
      unused.map(({ identity }) => identity),
      [idle.ref],
    );
    await assert.rejects(busy.api('GET /ports/:environment/:id/usage', customers.port), problem(403, /may not/));
  });
});
