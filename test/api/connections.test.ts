import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import * as modern from '@modelcontextprotocol/client';
import { StdioClientTransport as ModernStdioTransport } from '@modelcontextprotocol/client/stdio';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { openShop, PORT } from '../support/access.js';
import { eventually, sql } from '../support/backends.js';
import { startFakeService } from '../support/fakeService.js';
import { actAs } from '../support/people.js';
import { problem, startPlatform } from '../support/platform.js';
import { BIN, meshwright } from '../support/program.js';

const platform = await startPlatform();
const { api, url } = platform;
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const newToken = (scope) => api('POST /tokens', { body: { name: 'test', scope } });

const TRANSPORTS = {
  http: (token) => new StreamableHTTPClientTransport(new URL('/mcp', url), { requestInit: { headers: bearer(token) } }),
  stdio: (token) =>
    new StdioClientTransport({
      command: process.execPath,
      args: [BIN, 'mcp'],
      env: { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: token },
    }),
};

async function assistant(t, { token }, transport = 'http') {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(TRANSPORTS[transport](token));
  t.after(() => client.close());
  async function call(name, input) {
    const { isError, structuredContent, content } = await client.callTool({ name, arguments: input });
    assert.deepEqual(JSON.parse(content[0].text), structuredContent);
    assert.equal(isError ?? false, 'error' in structuredContent);
    return structuredContent;
  }
  return { client, call };
}

test('the client takes a route alone', async () => {
  assert.deepEqual(await api('GET /me'), await api('GET /me', {}));
});

describe('MCP', { concurrency: true }, () => {
  for (const transport of Object.keys(TRANSPORTS)) {
    test(`over ${transport}, a consumer finds a product, reads it and asks for access`, async (t) => {
      const column = `${transport}column`;
      const port = { ...PORT, dataContract: { schema: [{ name: column, dataType: 'INT' }] } };
      const shop = await openShop(t, platform, { sketch: { port } });
      const consumer = await actAs(platform);
      const { client, call } = await assistant(t, consumer, transport);
      const id = shop.product.idOf('port');
      const environment = 'development';

      const { tools } = await client.listTools();
      const changing = tools.filter(({ annotations }) => !annotations.readOnlyHint).map(({ name }) => name);
      assert.deepEqual(changing, ['plan', 'deploy', 'request_access']);
      assert((await call('search', { search: column })).items.some((it) => it.id === id));
      assert.equal((await call('get_product', { environment, id: shop.product.id })).parts[0].id, id);
      const { items } = await call('get_contract', { environment, id: shop.product.id });
      assert.equal(items[0].contract.schema[0].properties[0].name, column);
      assert.deepEqual((await call('get_lineage', { environment, id })).items, []);
      const columns = await call('get_column_lineage', { environment, id, direction: 'upstream' });
      assert.match(columns.unknown[0].reason, /reported no lineage/);
      const request = await call('request_access', { target: id, environment, reason: 'For a report' });
      assert.deepEqual([request.status, request.identities], ['pending', [consumer.ref]]);
      assert.match((await call('plan', { environment, product: shop.product.id })).error, /may not make plans/);

      const query = `ASK { ?thing ?property "${column}" }`;
      assert.equal((await call('sparql', { query })).boolean, true);
      await platform.operate('undeploy', shop.product);
      assert.equal((await call('sparql', { query })).boolean, false);
      assert.deepEqual((await call('search', { search: column })).items, []);
    });
  }

  const env = { MESHWRIGHT_URL: url, MESHWRIGHT_TOKEN: platform.token };
  const modernTransports = {
    http: () =>
      new modern.StreamableHTTPClientTransport(new URL('/mcp', url), {
        requestInit: { headers: bearer(platform.token) },
      }),
    stdio: () => new ModernStdioTransport({ command: process.execPath, args: [BIN, 'mcp'], env }),
  };
  for (const [name, transport] of Object.entries(modernTransports)) {
    test(`over ${name}, the 2026-07-28 revision is spoken`, async (t) => {
      const client = new modern.Client(
        { name: 'test', version: '1' },
        { versionNegotiation: { mode: { pin: '2026-07-28' } } },
      );
      await client.connect(transport());
      t.after(() => client.close());
      assert.equal((await client.listTools()).tools[0].name, 'search');
      const { structuredContent } = await client.callTool({ name: 'search', arguments: { search: 'nothingatall' } });
      assert.deepEqual([client.getNegotiatedProtocolVersion(), structuredContent.items], ['2026-07-28', []]);
    });
  }

  test('a lone call of an earlier revision is answered in JSON, even after the input has ended', async () => {
    const call = {
      jsonrpc: '2.0',
      id: 1,
      method: 'tools/call',
      params: { name: 'search', arguments: { search: 'nothingatall' } },
    };
    const program = spawn(process.execPath, [BIN, 'mcp'], { env });
    program.stdin.end(`${JSON.stringify(call)}\n`);
    const headers = { accept: 'application/json, text/event-stream', 'mcp-protocol-version': '2025-03-26' };
    const replies = [(await platform.http('POST', '/mcp', call, headers)).body, JSON.parse(await text(program.stdout))];
    for (const { result } of replies) assert.deepEqual(result.structuredContent.items, []);
  });

  test('deploying needs a token that names that scope', async (t) => {
    const { adapter, product } = await platform.scene(t);
    const everyday = await assistant(t, platform);
    const descriptor = JSON.stringify(product.version({ a: {} }));
    const { id: planId, status } = await everyday.call('plan', { environment: 'development', descriptor });
    assert.deepEqual([status, (await everyday.call('get_plan', { id: planId })).status], ['ready', 'ready']);
    assert.match((await everyday.call('deploy', { planId })).error, /scope names "deployments.run"/);
    assert.deepEqual(adapter.got('provision'), []);

    const deployer = await assistant(t, await newToken(['deployments.read', 'deployments.run']));
    const { id } = await deployer.call('deploy', { planId });
    assert.equal((await deployer.call('get_deployment', { id })).status, 'succeeded');
  });

  test('bad input is explained, and a stranger is refused', async (t) => {
    const { client, call } = await assistant(t, platform);
    const { status, findings } = await call('check_descriptor', { descriptor: 'id: a\nname: [' });
    assert.deepEqual([status, findings[0].line], ['invalid', 2]);
    assert.equal((await call('search', { serch: 'a' })).findings[0].fix, 'Did you mean "search"?');
    await assert.rejects(client.callTool({ name: 'nothing' }), /no tool "nothing"/);
    await assert.rejects(assistant(t, { token: 'wrong' }), { code: 401 });
  });
});

describe('events', { concurrency: true }, () => {
  async function* streamed(t, query, headers) {
    const response = await fetch(`${url}/api/v1/events/stream?${query}`, { headers, signal: t.signal });
    assert.equal(response.headers.get('content-type'), 'text/event-stream');
    for await (const line of createInterface(Readable.fromWeb(response.body))) {
      if (line.startsWith('data: ')) yield JSON.parse(line.slice(6));
    }
  }
  async function nextAbout(events, subject) {
    for (;;) {
      const { value } = await events.next();
      if (value.subject === subject) return value;
    }
  }

  test('a stream goes on from its last id, and ends with its token', async (t) => {
    const { product } = await platform.scene(t);
    const reader = await newToken(['events.read']);
    const first = await platform.deploy(product.version({ a: {} }));
    const event = await nextAbout(streamed(t, 'cursor=0&type=deployment.ended', bearer(reader.token)), first.id);
    assert.deepEqual(
      [event.specversion, event.type, event.authid, event.data.status, Number(event.sequence)],
      ['1.0', 'io.meshwright.deployment.ended', 'user:admin', 'succeeded', Number(event.id)],
    );

    const second = await platform.operate('undeploy', product);
    const resumed = streamed(t, 'cursor=0&type=deployment.ended', {
      ...bearer(reader.token),
      'last-event-id': event.id,
    });
    assert(Number((await resumed.next()).value.id) > Number(event.id));
    await api('DELETE /tokens/:id', { id: reader.id });
    await assert.rejects(nextAbout(resumed, `after ${second.id}`), /terminated/);
    assert.equal((await platform.http('GET', '/api/v1/events/stream?cursor=99999999')).status, 400);
  });

  test('a webhook gets each event signed and in order, through an outage, and again from a cursor', async (t) => {
    const receiver = await startFakeService(t, () => [503, {}]);
    const { value } = await meshwright(['events', 'subscribe', `${receiver.url}/hook`, '--type', 'role.', '--json'], {
      MESHWRIGHT_URL: url,
      MESHWRIGHT_TOKEN: platform.token,
    });
    const { id, secret, cursor } = value;
    const subjects = ['user:one', 'user:two', 'user:three'];
    for (const subject of subjects) await api('POST /role-assignments', { body: { subject, role: 'consumer' } });
    const listed = async () => (await api('GET /subscriptions', {})).items.find((it) => it.id === id);
    const failing = await eventually(() => listed().then((it) => it.status === 'failing' && it));
    assert.deepEqual([failing.secret, failing.error.endsWith('It answered 503')], [undefined, true]);

    const accepted = [];
    receiver.answer = (call) => (accepted.push(call), {});
    await eventually(() => accepted.length === 3);
    assert.deepEqual(
      accepted.map(({ body }) => body.subject),
      subjects,
    );
    const [{ headers, raw }] = accepted;
    const signature = createHmac('sha256', Buffer.from(secret.slice('whsec_'.length), 'base64'))
      .update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${raw}`)
      .digest('base64');
    assert.deepEqual(
      [headers['webhook-signature'], headers['content-type'], headers['webhook-id']],
      [`v1,${signature}`, 'application/cloudevents+json; charset=utf-8', receiver.calls[0].headers['webhook-id']],
    );

    await api('POST /subscriptions/:id/resume', { id, body: { cursor } });
    await eventually(() => accepted.length === 6);
    assert.equal(accepted[3].raw, raw);
    const stored = JSON.stringify(await sql(platform.databaseUrl, 'SELECT * FROM "Subscription", "Event"'));
    assert(!stored.includes(secret) && !stored.includes('/hook'));
    await api('DELETE /subscriptions/:id', { id });
    await assert.rejects(api('POST /subscriptions/:id/resume', { id, body: {} }), problem(404, /no subscription/));
  });
});
