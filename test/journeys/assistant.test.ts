import assert from 'node:assert/strict';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { get } from 'node:http';
import { after, test } from 'node:test';
import { Client, StreamableHTTPClientTransport, UnauthorizedError } from '@modelcontextprotocol/client';
import { sql } from '../support/backends.js';
import { openBrowser } from '../support/browser.js';
import { startFakeService } from '../support/fakeService.js';
import { problem, startPlatform } from '../support/platform.js';

/** Stands for an assistant's own site: its metadata, and the page that takes the answer. */
const site = await startFakeService({ after }, ({ path }) => ({
  client_id: `${site.url}/client.json`,
  client_name: `Described at ${path}`,
  redirect_uris: [`${site.url}/back`],
}));
const redirectUri = `${site.url}/back`;
const mcp = { allowedOrigins: ['https://chat.example.com'], privateClientOrigins: [site.url] };
const { api, http, url, databaseUrl, token } = await startPlatform({}, { mcp });

const signedIn = await fetch((await api('POST /sign-in/link', {})).url, { redirect: 'manual' });
const [cookie] = signedIn.headers.get('set-cookie').split(';');
const { csrfToken } = (await http('GET', '/api/v1/me', undefined, { authorization: '', cookie })).body;
const session = { authorization: '', cookie, 'x-csrf-token': csrfToken };

/** What an assistant keeps between the steps of OAuth. */
function newProvider() {
  const kept = {};
  return {
    kept,
    redirectUrl: redirectUri,
    clientMetadata: { client_name: 'Ask Ada', redirect_uris: [redirectUri], token_endpoint_auth_method: 'none' },
    state: () => 'a state',
    clientInformation: () => kept.client,
    saveClientInformation: (client) => void (kept.client = client),
    tokens: () => kept.tokens,
    saveTokens: (tokens) => void (kept.tokens = tokens),
    codeVerifier: () => kept.verifier,
    saveCodeVerifier: (verifier) => void (kept.verifier = verifier),
    discoveryState: () => kept.discovery,
    saveDiscoveryState: (discovery) => void (kept.discovery = discovery),
    redirectToAuthorization: (address) => void (kept.address = address.href),
  };
}

const ping = (bearer, headers = {}) =>
  fetch(`${url}/mcp`, {
    method: 'POST',
    headers: {
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      accept: 'application/json, text/event-stream',
      'content-type': 'application/json',
      ...headers,
    },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'ping' }),
  });
const works = async ({ access_token: bearer }) => (await ping(bearer)).status === 200;

test("the SDK's client registers, is let in by a person, refreshes, asks for data, and is revoked", async (t) => {
  const { page, look, press } = await openBrowser(t, url);
  const [name, value] = cookie.split('=');
  await page.context().addCookies([{ name, value, url }]);
  const authProvider = newProvider();
  const { kept } = authProvider;
  const newTransport = () => new StreamableHTTPClientTransport(new URL('/mcp', url), { authProvider });
  const client = new Client({ name: 'test', version: '1' }, { versionNegotiation: { mode: { pin: '2026-07-28' } } });
  t.after(() => client.close());
  const call = async (tool, input) => (await client.callTool({ name: tool, arguments: input })).structuredContent;
  async function allow(text) {
    await page.goto(kept.address);
    await look(text);
    await press('Allow');
    await page.waitForURL(`${redirectUri}?*`);
    const answer = new URL(page.url()).searchParams;
    assert.equal(answer.get('state'), 'a state');
    await newTransport().finishAuth(answer);
  }

  await assert.rejects(client.connect(newTransport()), UnauthorizedError);
  await allow('Ask Ada wants to act as admin for 30 days');
  await client.connect(newTransport());
  assert.deepEqual([(await call('search', {})).items, kept.tokens.scope], [[], 'catalog.read']);
  const elsewhere = await http('GET', '/api/v1/me', undefined, { authorization: `Bearer ${kept.tokens.access_token}` });
  assert.equal(elsewhere.status, 401);

  const first = kept.tokens;
  await sql(databaseUrl, `UPDATE "OAuthSecret" SET "expiresAt" = now() WHERE kind = 'access'`);
  assert.deepEqual((await call('search', {})).items, []);
  assert.notEqual(kept.tokens.refresh_token, first.refresh_token);

  const query = { id: 'urn:dmb:cmp:a:b:0:port', environment: 'qa', sql: 'SELECT 1' };
  await assert.rejects(call('query', query), UnauthorizedError);
  await allow('It asks to read your data');
  assert.match((await call('query', query)).error, /urn:dmb:cmp:a:b:0:port/);

  const [listed] = (await api('GET /tokens', {})).items;
  assert.deepEqual([listed.kind, listed.name, listed.scope], ['assistant', 'Ask Ada', ['catalog.read', 'data.read']]);
  await api('DELETE /tokens/:id', { id: listed.id });
  assert.deepEqual(
    [await works(kept.tokens), (await refresh(kept.tokens, kept.client)).error],
    [false, 'invalid_grant'],
  );
});

const described = { client_id: `${site.url}/client.json` };
const verifier = randomBytes(32).toString('base64url');
const requestWith = (changes) =>
  String(
    new URLSearchParams({
      ...described,
      response_type: 'code',
      redirect_uri: redirectUri,
      code_challenge: createHash('sha256').update(verifier).digest('base64url'),
      code_challenge_method: 'S256',
      resource: `${url}/mcp`,
      ...changes,
    }),
  );
const preview = (changes) => http('POST', '/api/v1/consents/preview', { request: requestWith(changes) }, session);

async function consent(changes = {}, scope = ['catalog.read']) {
  const { body } = await http('POST', '/api/v1/consents', { request: requestWith(changes), scope }, session);
  return Object.fromEntries(new URL(body.url).searchParams);
}
async function exchange(form, headers = {}) {
  return (await fetch(`${url}/oauth/token`, { method: 'POST', body: new URLSearchParams(form), headers })).json();
}
const redeem = ({ code }, changes = {}, headers = {}) =>
  exchange({ ...described, grant_type: 'authorization_code', code, code_verifier: verifier, ...changes }, headers);
const refresh = ({ refresh_token }, { client_id } = described, more = {}) =>
  exchange({ client_id, grant_type: 'refresh_token', refresh_token, ...more });

test("a client's id can be the URL of its metadata, but not one that leads into a private network", async (t) => {
  const { body } = await preview({ scope: 'openid data.read' });
  assert.deepEqual(
    [body.client, body.publisher, body.asked],
    ['Described at /client.json', new URL(site.url).host, ['data.read']],
  );

  const inner = await startFakeService(t);
  const { port } = new URL(inner.url);
  for (const [client_id, reason] of [
    [`${site.url}/copy.json`, /names another client_id/],
    [`${inner.url}/client.json`, /must be an https URL/],
    [`https://127.0.0.1:${port}/client.json`, /not public/],
    [`https://localhost:${port}/client.json`, /not public/],
    ['unknown', /not registered/],
  ]) {
    assert.match((await preview({ client_id })).body.detail, reason);
  }
  assert.deepEqual(inner.calls, []);
});

test('an answer goes only to a registered address, and is a code only if a person agreed to a sound request', async () => {
  for (const redirect_uri of [`${redirectUri}/more`, 'https://elsewhere.example/back'])
    assert.match((await preview({ redirect_uri })).body.detail, /has not registered/);
  assert.equal((await preview({ redirect_uri: 'http://127.0.0.1:1/back' })).body.redirectHost, '127.0.0.1:1');
  const body = { request: requestWith({}), scope: ['catalog.read'] };
  await assert.rejects(api('POST /consents', { body }), problem(403, /from a browser/));

  assert.deepEqual(await consent({ state: 's' }, []), { error: 'access_denied', state: 's', iss: url });
  for (const [changes, error] of [
    [{ code_challenge_method: 'plain' }, 'invalid_request'],
    [{ code_challenge: '' }, 'invalid_request'],
    [{ response_type: 'token' }, 'unsupported_response_type'],
    [{ resource: 'https://elsewhere.example/mcp' }, 'invalid_target'],
  ]) {
    const answer = await consent(changes);
    assert.deepEqual([answer.error, answer.code], [error, undefined]);
  }
});

test('a code needs its own client and verifier, and a second use revokes what the first gave', async () => {
  const answer = await consent();
  for (const [changes, error] of [
    [{ code_verifier: 'x'.repeat(43) }, 'invalid_grant'],
    [{ client_id: `${site.url}/copy.json` }, 'invalid_grant'],
    [{ redirect_uri: `${redirectUri}/more` }, 'invalid_grant'],
    [{ resource: 'https://elsewhere.example/mcp' }, 'invalid_target'],
    [{ grant_type: 'password' }, 'unsupported_grant_type'],
  ]) {
    assert.equal((await redeem(answer, changes)).error, error);
  }
  const tokens = await redeem(answer);
  assert.deepEqual([await works(tokens), await works({ access_token: tokens.refresh_token })], [true, false]);
  assert.deepEqual([(await redeem(answer)).error, await works(tokens)], ['invalid_grant', false]);
});

test('a refresh never widens, and a refresh token that comes again later ends the consent', async () => {
  const first = await redeem(await consent());
  assert.equal((await refresh(first, described, { scope: 'data.read' })).error, 'invalid_scope');
  const both = await Promise.all([refresh(first), refresh(first, described, { scope: 'catalog.read data.read' })]);
  for (const tokens of both) assert.deepEqual([tokens.scope, await works(tokens)], ['catalog.read', true]);

  await sql(databaseUrl, `UPDATE "OAuthSecret" SET "usedAt" = "usedAt" - interval '1 minute'`);
  assert.deepEqual([(await refresh(first)).error, await works(both[0])], ['invalid_grant', false]);
});

test('an access token counts only at the resource that it was given for', async () => {
  const tokens = await redeem(await consent());
  await sql(databaseUrl, `UPDATE "OAuthSecret" SET resource = 'https://elsewhere.example/mcp'`);
  assert.match((await ping(tokens.access_token)).headers.get('www-authenticate'), /error="invalid_token"/);
});

test('a client with a secret must show it, and can give its token up', async () => {
  const register = async (...redirect_uris) => (await http('POST', '/oauth/register', { redirect_uris })).body;
  for (const uri of ['http://elsewhere.example/back', 'javascript:alert(1)', `${redirectUri}#part`])
    assert.equal((await register(uri)).error, 'invalid_redirect_uri');
  const { client_id, client_secret } = await register(redirectUri);
  const answer = await consent({ client_id });
  assert.equal((await redeem(answer, { client_id })).error, 'invalid_client');
  const tokens = await redeem(
    answer,
    { client_id },
    { authorization: `Basic ${btoa(`${client_id}:${client_secret}`)}` },
  );
  assert(await works(tokens));

  const body = new URLSearchParams({ client_id, client_secret, token: tokens.refresh_token });
  await fetch(`${url}/oauth/revoke`, { method: 'POST', body });
  assert.equal(await works(tokens), false);
});

test('a stranger is told where to ask, and a web page gets in only from an allowed origin', async () => {
  assert.equal(
    (await ping()).headers.get('www-authenticate'),
    `Bearer resource_metadata="${url}/.well-known/oauth-protected-resource/mcp", scope="catalog.read"`,
  );
  const origins = [url, 'https://chat.example.com', 'https://elsewhere.example', site.url, 'null'];
  const replies = await Promise.all(origins.map((origin) => ping(token, { origin })));
  assert.deepEqual(
    replies.map(({ status }) => status),
    [200, 200, 403, 403, 403],
  );
  assert.equal(replies[1].headers.get('access-control-allow-origin'), origins[1]);
  const renamed = { host: 'elsewhere.example', origin: 'http://elsewhere.example' };
  const [refusal] = await once(get(`${url}/mcp`, { headers: renamed }), 'response');
  assert.equal(refusal.resume().statusCode, 403);
  const preflight = await fetch(`${url}/mcp`, {
    method: 'OPTIONS',
    headers: { origin: origins[1], 'access-control-request-headers': 'authorization' },
  });
  assert.deepEqual([preflight.status, preflight.headers.get('access-control-allow-headers')], [204, 'authorization']);
});
