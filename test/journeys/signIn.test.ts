import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { after, test } from 'node:test';
import Provider from 'oidc-provider';
import { createOidcClient } from '../../clients/oidc/createOidcClient.js';
import { eventually, newFolder } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { catalogOf, newTeam, writeFiles } from '../support/entities.js';
import { actAs } from '../support/people.js';
import { startPlatform } from '../support/platform.js';
import { BIN, meshwright } from '../support/program.js';

const ACCOUNTS = {
  lead: {
    email: 'Lead@example.com',
    email_verified: true,
    name: 'Platform lead',
    access: { roles: ['Platform Team'] },
  },
  twin: { email: 'lead@example.com', email_verified: true },
  unverified: { email: 'new@example.com', email_verified: false },
  leaver: { email: 'leaver@example.com', email_verified: true },
  rehired: { email: 'leaver@example.com', xms_edov: true },
  outsider: { email: 'kim@elsewhere.example', email_verified: true },
  mailless: { upn: 'Ana@example.com' },
  nameless: {},
  married: { email: 'new.name@example.com', email_verified: true, access: { roles: ['Web-Team'] } },
  early: { email: 'early@example.com', email_verified: true },
};

const server = createServer();
await once(server.listen(0, '127.0.0.1'), 'listening');
after(() => server.close().closeAllConnections());
const issuer = `http://127.0.0.1:${server.address().port}`;
const oidc = {
  issuer,
  clientId: 'meshwright',
  clientSecret: 'a secret',
  scope: 'openid email profile groups',
  groupsClaim: 'access.roles',
  allowedDomains: ['Example.com'],
  fallbackEmailClaim: 'upn',
};
const auth = { oidc, administrators: ['group:platform-team'], domainOwnersReachSubdomains: true };
const platform = await startPlatform({}, { auth });
const { url, api, http, token } = platform;

const provider = new Provider(issuer, {
  clients: [{ client_id: oidc.clientId, client_secret: oidc.clientSecret, redirect_uris: [`${url}/auth/callback`] }],
  pkce: { required: () => true },
  claims: { email: ['email', 'email_verified', 'xms_edov'], profile: ['name', 'upn'], groups: ['access'] },
  findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...ACCOUNTS[sub] }) }),
});
// The provider's own pages would fetch a font from the web.
provider.use(async (context, next) => {
  await next();
  if (typeof context.body === 'string') context.body = context.body.replace(/@import url\(.*?\);/, '');
});
server.on('request', provider.callback());

async function signIn(t, login, path = '/') {
  const browser = await openBrowser(t, url);
  const { page } = browser;
  await page.goto(path);
  await browser.follow('Continue with your company account');
  await page.fill('[name=login]', login);
  await page.fill('[name=password]', 'any');
  await browser.press('Sign-in');
  await browser.press('Continue');
  await page.waitForURL(`${url}/**`);
  browser.faults.length = 0;
  return browser;
}

/** The same steps with no browser, which is far quicker. Gives where they end, and a way to ask who is signed in. */
async function signInQuickly(login) {
  const cookies = new Map();
  const headers = () => ({ cookie: [...cookies.values()].join('; ') });
  let address = new URL('/auth/oidc', url);
  let form;
  while (address.origin !== url || address.pathname.startsWith('/auth/')) {
    const reply = await fetch(address, {
      method: form ? 'POST' : 'GET',
      body: form,
      headers: headers(),
      redirect: 'manual',
    });
    for (const cookie of reply.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    const prompt = /name="prompt" value="(\w+)"/.exec(await reply.text())?.[1];
    form = prompt && new URLSearchParams({ prompt, login, password: 'any' });
    if (!form) address = new URL(reply.headers.get('location') ?? assert.fail(`${address} is a dead end`), address);
  }
  const me = async () => (await (await fetch(`${url}/api/v1/sign-in`, { headers: headers() })).json()).me;
  return { error: address.searchParams.get('error'), me };
}

const setEmail = (id, value) => http('PUT', `/scim/v2/Users/${id}`, { userName: id, emails: [{ value }] });
const deactivate = (id) =>
  http('PATCH', `/scim/v2/Users/${id}`, { Operations: [{ op: 'replace', path: 'active', value: false }] });

test('a person signs in, arrives where they wanted to go with the roles of their groups, and signs out', async (t) => {
  const { page, look, press } = await signIn(t, 'lead', '/settings/audit');
  await page.getByRole('row').filter({ hasText: 'Signed in' }).getByText('Platform lead').first().waitFor();
  await look('Signed in');
  const cookie = (await page.context().cookies()).find(({ name }) => name.startsWith('meshwright_session'));
  assert.deepEqual([cookie.httpOnly, cookie.sameSite], [true, 'Lax']);
  assert.match(
    (await page.reload({ waitUntil: 'networkidle' })).headers()['content-security-policy'],
    /default-src 'none'; script-src 'self';/,
  );
  assert.match(await (await page.request.post('/api/v1/tokens', { data: { name: 'forged' } })).text(), /CSRF/);

  await press('Sign out');
  await look('Continue with your company account');
  const [response] = await once(
    get(`${url}/api/v1/me`, { headers: { cookie: `${cookie.name}=${cookie.value}` } }),
    'response',
  );
  assert.match(await text(response), /not valid/);
});

test('an unverified address is refused, and so is a second account with the same name', async (t) => {
  await (await signIn(t, 'unverified')).look('no verified e-mail address');
  await (await signIn(t, 'twin')).look('Another account already has the name');
  assert.equal((await api('GET /audit', { type: 'sign-in.refused', outcome: 'denied' })).items.length, 2);
});

test('only the allowed domains get in, and another claim can stand for a missing address', async () => {
  assert.equal((await signInQuickly('outsider')).error, 'not-allowed');
  assert.equal((await signInQuickly('nameless')).error, 'no-email');
  assert.equal((await (await signInQuickly('mailless')).me()).ref, 'user:ana_example.com');
  const { items } = await api('GET /diagnosis', {});
  assert.equal(items.find(({ name }) => name === 'sign-in').detail, 'Limited to example.com');
});

test('somebody whose address changed before their first sign-in has one account, and their own groups', async () => {
  const { id } = (await http('POST', '/scim/v2/Users', { userName: 'old.name@example.com' })).body;
  await setEmail(id, 'new.name@example.com');
  for (const displayName of ['Web Team', 'Web-Team']) await http('POST', '/scim/v2/Groups', { displayName });

  const { me } = await signInQuickly('married');
  const { ref, groups } = await me();
  assert.equal(ref, 'user:old.name_example.com');
  assert.match(groups.join(), /^group:web-team-\w{6}$/);
  await deactivate(id);
  assert.deepEqual([await me(), (await signInQuickly('married')).error], [undefined, 'deactivated']);
});

test('deactivation also ends an account that was made by signing in before SCIM knew the address', async () => {
  const { id } = (await http('POST', '/scim/v2/Users', { userName: 'stale@example.com' })).body;
  const { me } = await signInQuickly('early');
  await setEmail(id, 'early@example.com');
  assert.equal((await me()).ref, 'user:early_example.com');
  await deactivate(id);
  assert.deepEqual([await me(), (await signInQuickly('early')).error], [undefined, 'deactivated']);
});

test("a setting gives a domain's owner its subdomains", async () => {
  const head = await actAs(platform);
  const top = newTeam().domain({ owner: head.ref });
  const below = newTeam().domain({ subDomainOf: top.metadata.name });
  await catalogOf(platform).add(writeFiles({ 'catalog-info.yaml': [top, below] }));
  assert.deepEqual(
    (await head.api('GET /me', {})).grants.flatMap(({ domain }) => domain ?? []),
    [top, below].map(({ metadata }) => metadata.name.toLowerCase()),
  );
});

test('a callback that this browser did not ask for signs nobody in', async () => {
  const response = await fetch(`${url}/auth/callback?code=x&state=y`, { redirect: 'manual' });
  assert.deepEqual(
    [response.headers.get('location'), response.headers.get('set-cookie')],
    ['/sign-in?error=failed', null],
  );
});

test("a refusal has the provider's own words, and a client's id is sent as it is", async () => {
  const client = createOidcClient({ ...oidc, clientId: 'my-client.id', trustEmail: false });
  const { checks } = await client.begin(`${url}/auth/callback`);
  const finish = (query) =>
    client.finish(new URL(`${url}/auth/callback?state=${checks.expectedState}&iss=${issuer}&${query}`), checks);
  await assert.rejects(finish('error=access_denied&error_description=Not+assigned'), /access_denied: Not assigned/);
  const asked = once(server, 'request');
  await assert.rejects(finish('code=x'), /invalid_client/);
  assert.equal((await asked)[0].headers.authorization, `Basic ${btoa('my-client.id:a%20secret')}`);
});

test('a command line signs in through the browser, and deactivation ends both', async (t) => {
  const { id } = (await http('POST', '/scim/v2/Users', { userName: 'leaver@example.com' })).body;
  const env = { XDG_CONFIG_HOME: newFolder() };
  const login = spawn(process.execPath, [BIN, 'login', url], { env: { ...process.env, ...env } });
  t.after(() => login.kill());
  const exited = once(login, 'exit');
  const [code] = /\w{4}-\w{4}$/m.exec(String(await once(login.stderr, 'data')));

  const { page, press, look, see } = await signIn(t, 'leaver', '/device');
  await page.getByLabel('Code').fill(code);
  await press('Confirm');
  await look('You can return to your terminal');
  await exited;
  assert.equal((await meshwright(['whoami', '--json'], env)).value.ref, 'user:leaver_example.com');
  assert.equal((await meshwright(['role', 'list'], env)).code, 1);

  await http('PATCH', `/scim/v2/Users/${id}`, { Operations: [{ op: 'replace', path: 'active', value: false }] });
  await eventually(async () => (await meshwright(['whoami'], env)).code === 2);
  await page.getByRole('link', { name: 'Marketplace' }).click();
  await see('Continue with your company account');
  await (await signIn(t, 'leaver')).see('has been deactivated');

  await fetch(`${url}/scim/v2/Users/${id}`, { method: 'DELETE', headers: { authorization: `Bearer ${token}` } });
  await http('POST', '/scim/v2/Users', { userName: 'leaver@example.com' });
  const me = await (await signIn(t, 'rehired')).page.request.get('/api/v1/me');
  assert.equal((await me.json()).ref, 'user:leaver_example.com');
});
